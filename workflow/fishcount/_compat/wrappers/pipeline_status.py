"""The index page, with the stamp by which the first release's rules know that it is done."""

from fishcount._compat.first_rules.stamps import index_is_intact, index_stamp, stamp_index
from fishcount.pipeline.cache import status
from fishcount.pipeline.cache.survey import Survey

__all__ = ["index_is_intact", "index_stamp", "set_aside_stale", "write_index"]


def set_aside_stale(listing: status.Listing, *, knows_config_yaml: bool = True) -> None:
    Survey(listing, knows_config_yaml=knows_config_yaml).withdraw_stale()


def write_index(listing: status.Listing, token: str | None = None) -> None:
    status.write_index(listing)
    if token:
        stamp_index(token)
