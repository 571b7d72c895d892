"""What `add_up` may sum."""

from collections.abc import Sequence
from dataclasses import dataclass

from fishcount.core.strict import suggest
from fishcount.tables.advice import vocabulary
from fishcount.tables.values.cells import header_key

TOTAL = "total"
_COHORT = frozenset({"class", "cohort", "brood", "age", "run"})


@dataclass(frozen=True)
class Additive:
    """A quantity of a method whose sum over kinds of fish means something."""

    quantity: str
    measure: str
    """What it is, for a reader, in the unit of estimates.csv."""
    errs_together: bool = False
    """The parts share a doubtful assumption, such as detection, so their errors do not cancel."""


def check_add_up(add_up: Sequence[str], by: Sequence[str], additive: Sequence[Additive]) -> None:
    if add_up and not additive:
        raise ValueError(
            "`add_up` does not suit this method, since a sum of its estimates would mean nothing. "
            "To analyse the fish together, take the header out of `by`"
        )
    for name in add_up:
        if header_key(name) not in map(header_key, by):
            hint = suggest(name, list(by)) if by else f"add `by: [{name}]`"
            raise ValueError(f"`add_up` has '{name}', which is not in `by`; {hint}")
        if vocabulary.says(name, vocabulary.EVENT) and not vocabulary.says(
            name, vocabulary.FISH | _COHORT
        ):
            raise ValueError(
                f"`add_up` is for separate fish in the same water, such as size classes, and "
                f"'{name}' names a place, a time or a gear. Take it out of `add_up`"
            )
