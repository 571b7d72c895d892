"""The config of the steps: an entry of `files`, and an entry of `derive`."""

from itertools import pairwise
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from fishcount.core.strict import Strict
from fishcount.tables.setting_types import Names, Text

STEPS = (
    "classes",
    "hours_between",
    "product",
    "ratio",
    "filled",
    "recode",
    "date_of",
    "year_of",
    "month_of",
)
UNKNOWN_CLASS = "unknown"


class FileEntry(Strict):
    path: str = Field(description="The file. A glob is allowed.")
    sheet: str | None = Field(default=None, description="Its sheet. Default: `data.sheet`.")
    set: dict[Text, Text] = Field(
        default={}, description="New header to the value that all rows of this file get."
    )
    rename: dict[Text, Text] = Field(
        default={}, description="A header in this file, to the header that the config uses."
    )


class Derived(Strict):
    classes: str | None = Field(
        default=None, description="The header of a measurement, to be cut into classes at `breaks`."
    )
    breaks: list[float] = Field(
        default=[], description="The lower limit of each class but the first, in rising order."
    )
    hours_between: list[Names] | None = Field(
        default=None,
        description="The headers of a start and an end. Each holds a time, or a date with a time, "
        "or is a pair of headers: `[date, time]`.",
    )
    product: list[float | str] | None = Field(
        default=None, description="Headers and numbers to multiply."
    )
    ratio: list[float | str] | None = Field(
        default=None, description="Two headers or numbers; the first is divided by the second."
    )
    filled: Names | None = Field(
        default=None, description="Headers; the result is how many of them have a value."
    )
    recode: str | None = Field(
        default=None, description="The header whose codes are replaced as `values` says."
    )
    values: dict[Text, Text | None] = Field(
        default={}, description="Each code, to the label or number that replaces it."
    )
    date_of: Names | None = Field(
        default=None,
        description="The headers of a year, a month and a day; or of a year and a day of the year.",
    )
    year_of: str | None = Field(default=None, description="The header of a date; gives its year.")
    month_of: str | None = Field(
        default=None, description="The header of a date; gives its month, from 1 to 12."
    )

    @property
    def step(self) -> str:
        return next(step for step in STEPS if getattr(self, step) is not None)

    @property
    def headers(self) -> list[str]:
        """The columns from which this one is made."""
        times = [name for names in self.hours_between or () for name in names]
        given = [
            self.classes,
            self.recode,
            self.year_of,
            self.month_of,
            *times,
            *(self.product or self.ratio or ()),
        ]
        given += self.filled or self.date_of or ()
        return [name for name in given if isinstance(name, str)]

    @field_validator("breaks", mode="before")
    @classmethod
    def _one_break_is_a_list(cls, breaks: Any) -> Any:
        return [breaks] if isinstance(breaks, int | float) else breaks

    @model_validator(mode="after")
    def _check_step(self) -> Self:
        if sum(getattr(self, step) is not None for step in STEPS) != 1:
            raise ValueError(f"give exactly one of {', '.join(f'`{step}`' for step in STEPS)}")
        if (self.classes is not None) != bool(self.breaks):
            raise ValueError("`classes` goes with `breaks`: {classes: Length, breaks: [100, 200]}")
        if any(low >= high for low, high in pairwise(self.breaks)):
            raise ValueError("each of `breaks` must be larger than the one before")
        if (self.recode is not None) != bool(self.values):
            raise ValueError("`recode` goes with `values`: {recode: Code, values: {F: fry}}")
        times = self.hours_between
        if times is not None and (len(times) != 2 or any(len(t) not in (1, 2) for t in times)):
            raise ValueError(
                "`hours_between` takes a start and an end: [Set, Lifted], or with dates in "
                "columns of their own, [[Set date, Set time], [Lift date, Lift time]]"
            )
        if self.ratio is not None and (len(self.ratio) != 2 or self.ratio[1] == 0):
            raise ValueError("`ratio` takes two headers or numbers, of which the second is not 0")
        if self.date_of is not None and len(self.date_of) not in (2, 3):
            raise ValueError("`date_of` takes [Year, Month, Day], or [Year, Day of the year]")
        if not self.headers:
            raise ValueError(f"`{self.step}` needs at least one header")
        return self
