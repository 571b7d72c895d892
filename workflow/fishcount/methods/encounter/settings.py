"""Settings of the encounter method."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from fishcount.core.strict import Strict
from fishcount.study.settings import Name, StudySettings
from fishcount.study.totals.settings import Additive
from fishcount.tables.values.cells import label_key

Likelihood = Literal["binary", "poisson", "negative_binomial"]
LIKELIHOODS: tuple[Likelihood, ...] = ("binary", "poisson", "negative_binomial")
Structure = Literal["segment", "season", "nested"]
TOTAL = "total"
COUNT_RETAIN = 0.2
Month = Annotated[int, Field(ge=1, le=12)]


class Model(Strict):
    likelihood: Likelihood = Field(
        default="poisson",
        description="`binary` uses only whether an event caught fish; `negative_binomial` suits "
        "fish that school.",
    )
    structure: Structure = Field(
        default="segment", description="What density varies by; `nested` is both."
    )
    handoff: Literal["hyper", "pooled", "none"] = Field(
        default="hyper", description="What the next year's prior is made from."
    )
    retain: float | None = Field(
        default=None, gt=0, le=1, description="Overrides the study's `retain` for this model."
    )

    @model_validator(mode="after")
    def _pooled_needs_nested(self) -> Self:
        if self.handoff == "pooled" and self.structure != "nested":
            raise ValueError("`handoff: pooled` needs `structure: nested`")
        return self


class Detection(Strict):
    a: PositiveFloat = Field(description="First shape of the Beta prior.")
    b: PositiveFloat = Field(description="Second shape of the Beta prior.")

    @property
    def mean(self) -> float:
        return self.a / (self.a + self.b)

    @property
    def relative_sd(self) -> float:
        return float((self.b / self.a / (self.a + self.b + 1)) ** 0.5)


class Baseline(Strict):
    years: list[int] | None = Field(
        default=None, min_length=1, description="Years pooled in the baseline. Default: the first."
    )
    distance_m: PositiveFloat | None = Field(
        default=None, description="Replaces every event's distance in the baseline fit."
    )


def default_models() -> dict[str, Model]:
    return {
        "segment": Model(structure="segment"),
        "season": Model(structure="season"),
        "nested": Model(structure="nested"),
        "segment_schooling": Model(structure="segment", likelihood="negative_binomial"),
        "nested_schooling": Model(structure="nested", likelihood="negative_binomial"),
    }


def baseline_name(likelihood: str) -> str:
    return f"baseline_{likelihood}"


class Settings(StudySettings):
    reserved_models: ClassVar[tuple[str, ...]] = tuple(map(baseline_name, LIKELIHOODS))

    models: dict[Name, Model] = Field(
        default_factory=default_models,
        description="Model name to its options. Default: the Poisson models `segment`, `season` "
        "and `nested`, and the negative binomial `segment_schooling` and `nested_schooling`.",
    )
    segments: dict[str, PositiveFloat] | None = Field(
        default=None,
        min_length=1,
        description="Segment name to its length in km. Without it there are no totals.",
    )
    detection: Detection | None = Field(
        default=None,
        description="Beta prior of the chance of catching a fish that is there, which is the "
        "same in every year. Without it the results are a catch-rate index.",
    )
    effective_fraction: float = Field(
        default=1.0, gt=0, description="Multiplies distance or effort to give exposure."
    )
    effort_unit: str = Field(
        default="unit of effort",
        description="The unit of an `effort` column. Totals from effort need it to be `km`.",
    )
    seasons: dict[str, list[Month]] = Field(
        default={"spring": [1, 2, 3, 4, 5, 6], "summer": [7, 8], "autumn": [9, 10, 11, 12]},
        min_length=1,
        description="Season name to its months.",
    )
    baseline: Baseline = Field(
        default_factory=Baseline, description="The fit that gives the first prior."
    )
    first_update: int | None = Field(
        default=None, description="The first year fitted alone. Default: after the baseline."
    )
    retain: float | None = Field(
        default=None,
        gt=0,
        le=1,
        description="The share of past information that each hand-off keeps. Default: "
        f"{COUNT_RETAIN} for counts, and 1 for `likelihood: binary`.",
    )

    def retained(self, model: Model) -> float:
        return (
            model.retain or self.retain or (1.0 if model.likelihood == "binary" else COUNT_RETAIN)
        )

    @property
    def additive(self) -> list[Additive]:
        return [
            Additive("abundance", "Fish", errs_together=True),
            Additive("density", "Fish per km", errs_together=True),
        ]

    @model_validator(mode="after")
    def _check_groups(self) -> Self:
        months = [month for season in self.seasons.values() for month in season]
        if repeated := sorted({month for month in months if months.count(month) > 1}):
            raise ValueError(f"`seasons` lists month {repeated[0]} twice")
        names = [label_key(name) for name in [TOTAL, *self.seasons, *(self.segments or ())]]
        if repeated_names := [name for name in names if names.count(name) > 1]:
            raise ValueError(
                f"'{repeated_names[0]}' names more than one group; segments and seasons need "
                f"different names, and neither may be '{TOTAL}'"
            )
        return self
