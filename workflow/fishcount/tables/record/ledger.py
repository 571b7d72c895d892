"""The record of what was read, dropped and filled in."""

from pydantic import BaseModel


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


class Ledger(BaseModel):
    files: list[FileRecord] = []
    skipped: list[Problem] = []
    """Bad rows left out under `on_bad_rows: skip`."""
    warnings: list[str] = []
    """Suspicious but possible values; they open the report."""
    notes: list[str] = []
    """Routine things done to the data, such as values filled in, each with its count."""
