"""The `data` block of a study."""

from typing import Any, Literal

from pydantic import Field, field_validator

from fishcount.strict import Strict


class DataSettings(Strict):
    files: list[str] = Field(
        min_length=1, description="Data files, relative to the study folder. Globs are allowed."
    )
    columns: dict[str, str | list[str] | dict[str, str]] = Field(
        default={},
        description="Role to header. A header that equals its role, ignoring case, spaces and "
        "punctuation, needs no entry.",
    )
    where: dict[str, str | list[str]] = Field(
        default={}, description="Header to the value, or list of values, of the rows to keep."
    )
    sheet: str | None = Field(default=None, description="The sheet to read in a workbook.")
    date_order: Literal["dmy", "mdy"] | None = Field(
        default=None, description="How to read dates such as 01/02/2024."
    )
    on_bad_rows: Literal["error", "skip"] = Field(
        default="error", description="`skip` leaves bad rows out and lists them in the report."
    )

    @field_validator("files", mode="before")
    @classmethod
    def _one_file_is_a_list(cls, files: Any) -> Any:
        return [files] if isinstance(files, str) else files
