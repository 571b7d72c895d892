"""The index page, with the stamp by which the first release's rules know that it is done."""

from fishcount._compat.first_rules.stamps import index_is_intact, index_stamp, stamp_index
from fishcount.pipeline.cache import status

__all__ = ["index_is_intact", "index_stamp", "write_index"]


def write_index(listing: status.Listing, token: str | None = None) -> None:
    status.write_index(listing)
    if token:
        stamp_index(token)
