"""What a method expects of its rows, for the checks of the columns that it does not read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fishcount.core.caution import Caution
from fishcount.tables.advice.catches import Catches
from fishcount.tables.advice.unread import Unread

Found = Iterator[tuple[Sequence[Unread], Caution]]
"""What a check yields: each caution, with the columns that no later check should name again."""


@dataclass(frozen=True)
class Expected:
    """See `Reader.check_unread`."""

    key: Sequence[str] = ()
    amounts: Sequence[str] = ()
    time: str | None = None
    effort: str | None = None
    effort_within: Sequence[str] = ()
    site: str | None = None
    new_roles: Sequence[str] = ()
    sets_apart: bool = False
    """Each row is a unit of effort, so several stations or nets in a day are no repeats."""
    catches: Catches | None = None
