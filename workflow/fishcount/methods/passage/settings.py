"""Settings of the passage method."""

from fractions import Fraction
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, StrictInt, field_validator, model_validator

from fishcount.study.covariates.settings import CovariateModel, CovariateSettings
from fishcount.study.settings import MonthDay, Name
from fishcount.study.totals.settings import Additive

ALL_TRIALS = "all_trials"
"""The model that keeps the efficiency trials that the estimate sets aside."""
RULES = LINEAR, AVERAGE_TIMING, POOLED, STRATIFIED = (
    "linear",
    "average_timing",
    "pooled_petersen",
    "stratified_petersen",
)


class Model(CovariateModel):
    retain: float = Field(
        default=0.9,
        ge=0,
        le=1,
        description="The share of what other years say that each year hands on. With 0, every "
        "year stands alone.",
    )
    odd_trials: Literal["set_aside", "keep"] = Field(
        default="set_aside",
        description="What to do with a trap's efficiency trial that is far from all the others.",
    )


class Settings(CovariateSettings):
    reserved_models: ClassVar[tuple[str, ...]] = (ALL_TRIALS, *RULES)
    goal_quantities: ClassVar[tuple[str, ...]] = ("total",)

    models: dict[Name, Model] = Field(
        default={"pulses": Model()}, description="The name of the one model, to its options."
    )
    season: tuple[MonthDay, MonthDay] | tuple[StrictInt, StrictInt] | None = Field(
        default=None,
        description="The first and last day of the run, as `[06-01, 09-30]`, or its first and "
        "last `period`. Default: from the earliest to the latest that was counted in any year.",
    )
    share_counted: float = Field(
        default=1.0,
        gt=0,
        le=1,
        description="The part of each day that was watched, such as `1/6` for ten minutes of "
        "each hour. A column of this name takes its place.",
    )
    absent_days: Literal["zero", "missed"] | None = Field(
        default=None,
        description="What a day with no row means. Default: `missed` in a table, and `zero`, "
        "with a warning, in a catch list.",
    )

    @property
    def additive(self) -> list[Additive]:
        # The parts were missed on the same days, and a pulse of one is often a pulse of all.
        return [Additive("total", "Fish that passed", errs_together=True)]

    @property
    def model_name(self) -> str:
        return next(iter(self.models))

    @property
    def model(self) -> Model:
        return self.models[self.model_name]

    @field_validator("season", mode="wrap")
    @classmethod
    def _one_message_for_both_forms(cls, given: Any, validate: Any) -> Any:
        try:
            season = validate(given)
        except ValueError:
            raise ValueError(
                "give the first and last day as month and day, such as [06-01, 09-30], or the "
                "numbers of the first and last period"
            ) from None
        if season and isinstance(season[0], int) and season[0] > season[1]:
            raise ValueError("give the first period first; after week 52 comes week 53")
        return season

    @field_validator("share_counted", mode="before")
    @classmethod
    def _read_a_fraction(cls, given: Any) -> Any:
        if not isinstance(given, str):
            return given
        try:
            return float(Fraction(given.rstrip("% ")) / (100 if "%" in given else 1))
        except (ValueError, ZeroDivisionError):
            raise ValueError("give a share of the day, such as 0.5, 50% or 1/6") from None

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        if len(self.models) > 1:
            raise ValueError("passage fits one model; to compare options, give each its own study")
        return self
