"""The `data` block of a study."""

import codecs
import datetime
import io
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from fishcount.core.strict import Strict
from fishcount.tables.setting_types import Codes, Names, Text, as_list, as_text
from fishcount.tables.steps.settings import Derived, FileEntry

Bound = Annotated[float | datetime.date | None, Field(union_mode="left_to_right")]


class Range(Strict):
    min: Bound = Field(default=None, description="The lowest number or first date to keep.")
    max: Bound = Field(default=None, description="The highest number or last date to keep.")

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        low, high = self.min, self.max
        if low is None and high is None:
            raise ValueError("a range needs `min`, `max` or both")
        if low is not None and high is not None:
            if type(low) is not type(high):
                raise ValueError("`min` and `max` must both be numbers, or both dates")
            if low > high:  # type: ignore[operator]
                raise ValueError("`min` is above `max`")
        return self


Condition = Annotated[
    Annotated[str | list[str], BeforeValidator(as_text), Tag("values")]
    | Annotated[Range, Tag("range")],
    Discriminator(lambda given: "range" if isinstance(given, dict | Range) else "values"),
]
# A tag in brackets is left out of the key that an error names.
Entry = Annotated[
    Annotated[str, Tag("[plain]")] | Annotated[FileEntry, Tag("[map]")],
    Discriminator(lambda given: "[map]" if isinstance(given, dict | FileEntry) else "[plain]"),
]
Missing = Annotated[
    Annotated[Codes, Tag("[plain]")] | Annotated[dict[Text, Codes], Tag("[map]")],
    Discriminator(lambda given: "[map]" if isinstance(given, dict) else "[plain]"),
]


class Join(Strict):
    files: Names = Field(min_length=1, description="The table's files. Globs are allowed.")
    key: Annotated[list[str] | dict[str, str], BeforeValidator(as_list)] = Field(
        description="The headers on which rows are matched. Where the two tables name them "
        "differently, a map from the data's header to this table's."
    )
    events: bool = Field(
        default=False,
        description="The table lists every event fished, so that those with no fish count.",
    )
    sheet: str | None = Field(default=None, description="The sheet to read in a workbook.")

    @field_validator("key")
    @classmethod
    def _needs_a_header(cls, key: list[str] | dict[str, str]) -> list[str] | dict[str, str]:
        if not key:
            raise ValueError("name the headers on which rows are matched")
        return key

    @property
    def pairs(self) -> dict[str, str]:
        """Each header of the key in the data, to the same in this table."""
        return self.key if isinstance(self.key, dict) else {name: name for name in self.key}


class Wide(Strict):
    headers: str = Field(description="The role of what runs across the top, such as `date`.")
    cells: str = Field(description="The role of the cells below, such as `count`.")
    columns: Names = Field(
        default=[],
        description="The headers that run across the top. Default: all that fit the role.",
    )

    @model_validator(mode="after")
    def _two_roles(self) -> Self:
        if self.headers == self.cells:
            raise ValueError("`headers` and `cells` need different roles")
        return self


class DataSettings(Strict):
    files: list[Entry] = Field(
        min_length=1,
        description="Data files, relative to the study folder. Globs are allowed. An entry is a "
        "path, or a map with the keys below.",
    )
    columns: dict[str, str | list[str] | dict[str, str | list[str]]] = Field(
        default={},
        description="Role to header. A header that equals its role, ignoring case, spaces and "
        "punctuation, needs no entry. A list of headers for one count is their sum.",
    )
    where: dict[str, Condition] = Field(
        default={},
        description="Header to the value, list of values or range of the rows to keep.",
    )
    layout: Literal["table", "catch_list"] = Field(
        default="table",
        description="In a `catch_list` a row is one fish, or `count` fish. The rows of an event "
        "are added, and an event with no row for the species is a zero.",
    )
    join: list[Join] = Field(
        default=[], description="Tables of visits, effort or sites, whose columns the data gain."
    )
    event_columns: Names = Field(
        default=[],
        description="In a `catch_list`: further headers that tell events apart, such as a net's "
        "number. `where` and `by` on them select events.",
    )
    fish_columns: Names = Field(
        default=[],
        description="In a `catch_list`: headers that describe the fish and not the event. `where` "
        "and `by` on them keep every event.",
    )
    ignore: Names = Field(
        default=[],
        description="Headers that do not matter. There is no warning about them, and the report "
        "lists them.",
    )
    wide: Wide | None = Field(
        default=None, description="For dates, years, passes or rivers that run across the top."
    )
    derive: dict[str, Derived] = Field(
        default={},
        description="New columns by name, made in order. `columns`, `where` and `by` can use them.",
    )
    fill_down: Names = Field(
        default=[], description="Headers in which an empty cell takes the value above it."
    )
    zero_if_empty: Names = Field(
        default=[], description="Headers in which an empty cell or a `-` is 0."
    )
    missing: Missing = Field(
        default=[],
        description="Further codes for a missing value, such as `[999, -99]`; or, for some columns "
        "only, a map such as `{Tag: [NONE]}`.",
    )
    header: bool = Field(
        default=True,
        description="With `false` the files have no header row, and columns go by number from 1.",
    )
    encoding: str | None = Field(
        default=None,
        description="For text that is neither Unicode nor Windows-1252: any of Python's codecs, "
        "such as `cp1250` or `shift_jis`.",
    )
    sheet: str | None = Field(default=None, description="The sheet to read in a workbook.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        default=None, description="How to read dates such as 01/02/2024 or 23-06-10."
    )
    decimal: Literal["point", "comma"] | None = Field(
        default=None,
        description="The decimal mark, for files in which 1,234 or 1.234 could be read either way.",
    )
    on_bad_rows: Literal["error", "skip"] = Field(
        default="error", description="`skip` leaves bad rows out and lists them in the report."
    )

    @property
    def entries(self) -> list[FileEntry]:
        return [FileEntry(path=entry) if isinstance(entry, str) else entry for entry in self.files]

    @property
    def patterns(self) -> list[str]:
        """The file patterns of `files`, and then those of the joined tables."""
        own = [entry if isinstance(entry, str) else entry.path for entry in self.files]
        return [*own, *(pattern for join in self.join for pattern in join.files)]

    @property
    def missing_everywhere(self) -> list[str]:
        return self.missing if isinstance(self.missing, list) else []

    @property
    def missing_by_column(self) -> dict[str, list[str]]:
        return self.missing if isinstance(self.missing, dict) else {}

    @field_validator("files", mode="before")
    @classmethod
    def _one_file_is_a_list(cls, files: Any) -> Any:
        return [files] if isinstance(files, dict) else as_list(files)

    @field_validator("join", mode="before")
    @classmethod
    def _one_table_is_a_list(cls, join: Any) -> Any:
        return [join] if isinstance(join, dict) else join

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            io.TextIOWrapper(io.BytesIO(), encoding=codecs.lookup(encoding or "utf-8").name)
        except LookupError:
            raise ValueError(
                f"'{encoding}' is no text encoding that Python knows; examples are cp1250, "
                "cp1251, mac_roman and shift_jis"
            ) from None
        return encoding

    @model_validator(mode="after")
    def _check_catch_list(self) -> Self:
        event_tables = sum(join.events for join in self.join)
        if event_tables > 1:
            raise ValueError("only one table in `join` can have `events: true`")
        given = {
            "events: true": event_tables,
            "event_columns": self.event_columns,
            "fish_columns": self.fish_columns,
        }
        for key, value in given.items():
            if value and self.layout != "catch_list":
                raise ValueError(f"`{key}` needs `layout: catch_list`")
        if both := set(self.event_columns) & set(self.fish_columns):
            raise ValueError(f"'{min(both)}' is in both `event_columns` and `fish_columns`")
        return self
