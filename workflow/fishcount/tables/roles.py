"""What a method asks of a column."""

from dataclasses import dataclass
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
