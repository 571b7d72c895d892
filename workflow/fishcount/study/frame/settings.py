"""The `frame` block of a study: the whole river, of which the sites are a sample."""

from typing import Self

from pydantic import Field, model_validator

from fishcount.core.strict import Strict
from fishcount.study.settings import StudySettings
from fishcount.tables.setting_types import Names
from fishcount.tables.steps.settings import Derived


class Frame(Strict):
    files: Names = Field(
        default=[],
        description="Tables with a row for every reach of the river, sampled or not: its size and "
        "any covariates, under the data's headers.",
    )
    sheet: str | None = Field(default=None, description="The sheet to read in a workbook.")
    columns: dict[str, str | list[str]] = Field(
        default={}, description="Role to header, where the frame's header is not the data's."
    )
    derive: dict[str, Derived] = Field(
        default={},
        description="New columns, as in `data.derive`. Those of the data are made here too, where "
        "the frame has what they need.",
    )
    length_m: float | None = Field(
        default=None,
        gt=0,
        description="In place of `files`, where the sites are a random sample: the river's length.",
    )
    area_m2: float | None = Field(default=None, gt=0, description="Or its wetted area.")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if sum(map(bool, (self.files, self.length_m, self.area_m2))) != 1:
            raise ValueError("give one of `files`, `length_m` and `area_m2`")
        return self


class FrameSettings(StudySettings):
    """For a method that can carry its sites' numbers to the whole river."""

    frame: Frame | None = Field(
        default=None,
        description="The [whole river](covariates.md#the-whole-river), for a total that includes "
        "the water that was not sampled.",
    )

    @property
    def other_files(self) -> list[str]:
        return self.frame.files if self.frame else []
