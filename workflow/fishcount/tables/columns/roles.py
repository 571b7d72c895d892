"""What a method asks of a column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Kind = Literal["label", "text", "count", "integer", "number", "date"]


@dataclass(frozen=True)
class Role:
    """One column that a method reads, or several with `many`.

    label: a name; spellings that differ only in case or spaces are one label.
    text: kept as typed, leading zeros too.
    count: a whole number, zero or more. integer, number: as they say. All three are floats,
    so that a missing value is NaN.
    """

    name: str
    kind: Kind
    required: bool = True
    """Whether the column must exist."""
    missing: Literal["error", "keep", "drop"] = "error"
    """What an empty cell means: a bad row, a missing value, or a row to leave out and count."""
    minimum: float | None = None
    maximum: float | None = None
    positive: bool = False
    choices: tuple[str, ...] | None = None
    """The labels allowed, in the spelling to use."""
    choices_from: str = ""
    """The setting that lists the choices, named in the message about an unknown label."""
    many: bool = False
    """`columns` gives a list or a map of headers; each becomes a column `name:key`."""
    headers: tuple[str, ...] = ()
    """The header to look for when `columns` names none; several are added up."""
    summable: bool = False
    """Several headers may be added up. Counts, and numbers with a minimum of 0, always may."""
    only_order: bool = False
    """Dates with no year at all are given years that keep them in the file's order."""
    unit: Literal["", "share", "hours", "pass"] = ""
    """Other ways to write it: a `share` as 80% or 1/6, `hours` or any effort as 2:15, and a `pass`
    as Pass 2, P2, Run 2 or 2nd."""
    kinds: tuple[tuple[str, Kind], ...] | None = None
    """For covariates, whose columns differ in kind: each key whose kind is known. Any other holds
    numbers if most of its cells do, and else labels."""

    @property
    def takes_sum(self) -> bool:
        is_amount = self.kind == "count" or (self.kind == "number" and self.minimum == 0)
        return self.summable or is_amount


@dataclass(frozen=True)
class Tally:
    """How a method wants the rows of a catch list added up. Each name is that of a role."""

    count: str
    """The fish in a row. Where there is no such column, a row is one fish."""
    event: tuple[str, ...]
    """The roles that identify an event. With a table of events, each of its rows is one."""
    split: tuple[str, ...] = ()
    """The roles that divide an event's fish, such as the pass."""
    levels: Mapping[str, Sequence[float | str]] = field(default_factory=dict)
    """Values of `split` roles that every event has, whether or not a row shows them."""
    sets_apart: bool = False
    """Each event is a unit of effort, so unread columns that name a net or haul divide them."""
