"""The record of what was read, dropped and filled in."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field, PlainSerializer, PlainValidator

from fishcount.core.caution import Caution


class FileRecord(BaseModel):
    path: str
    encoding: str = ""
    separator: str = ""
    sheet: str = ""
    header_line: int | None = None
    roles: dict[str, str] = {}
    """Role to the header that filled it."""
    joined_on: list[str] = []
    """For a table in `join`, the headers of its key."""
    rows_kept: int = 0
    rows_dropped: dict[str, int] = {}
    """Reason to number of rows."""


class Problem(BaseModel):
    file: str
    line: int | None = None
    column: str = ""
    value: str = ""
    message: str
    """What is wrong and what to do."""
    kind: Literal["other", "totals_row", "no_column"] = Field(default="other", exclude=True)
    wanted: str = Field(default="", exclude=True)
    """The header that was not found, in a problem of the kind `no_column`."""


class Ledger(BaseModel):
    files: list[FileRecord] = []
    skipped: list[Problem] = []
    """Bad rows left out under `on_bad_rows: skip`."""
    warnings: list[Annotated[Caution, PlainValidator(Caution.of), PlainSerializer(str)]] = []
    """Suspicious but possible values; they open the report."""
    read_back: str = ""
    """What was understood, in fish, sites and dates. Empty before format 3."""
    notes: list[str] = []
    """Routine things done to the data, such as values filled in, each with its count."""
