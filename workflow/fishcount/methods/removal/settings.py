"""Settings of the removal method."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fishcount.study.covariates.settings import CovariateModel, CovariateSettings
from fishcount.study.frame.settings import FrameSettings
from fishcount.study.settings import Name
from fishcount.study.totals.settings import Additive

CARLE_STRUB, ZIPPIN, LESLIE, DELURY = CLASSICAL = ("carle_strub", "zippin", "leslie", "delury")
MAX_PASSES = 30
MAX_PERIODS = 1_000
"""With a row and an effort for each, as in the daily catches of a fishery."""
MIN_CALIBRATION_SITES = 3


class Model(CovariateModel):
    pooling: Literal["none", "partial"] = Field(
        default="partial",
        description="`partial` lets sites inform each other; `none` fits each site alone.",
    )
    catchability: Literal["constant", "falling", "effort"] = Field(
        default="constant",
        description="`falling` lets later passes catch a smaller share of the fish left than the "
        "first pass does. It needs sites with three or more passes. `effort` has a pass catch "
        "1 - exp(-q effort) of them, and needs the role `effort` or `efforts`.",
    )
    index: bool | Literal["auto"] = Field(
        default=False,
        description="Whether to calibrate the rapid `index` against the passes. `auto` does so "
        "when some site has only an index.",
    )

    @model_validator(mode="after")
    def _shared_parameters_need_pooling(self) -> Self:
        is_shared = self.index or self.covariates or self.catchability == "falling"
        if self.pooling == "none" and is_shared:
            raise ValueError(
                "`index`, `covariates` and `catchability: falling` are learned across sites, so "
                "they need `pooling: partial`"
            )
        return self


DEFAULT_MODELS = {
    "hierarchical": Model(index="auto"),
    "falling": Model(catchability="falling", index="auto"),
}
EFFORT_MODEL = {"effort": Model(catchability="effort", index="auto")}


class Settings(CovariateSettings, FrameSettings):
    reserved_models: ClassVar[tuple[str, ...]] = (CARLE_STRUB, ZIPPIN)

    models: dict[Name, Model] = Field(
        default_factory=lambda: dict(DEFAULT_MODELS),
        description="Model name to its options. Default: `hierarchical`, with constant "
        "catchability, and `falling`, with `effort` too when `columns` names effort; all with "
        "`index: auto`.",
    )
    passes_fished: int | None = Field(
        default=None,
        ge=1,
        le=MAX_PASSES,
        description="The number of passes at every visit, so that a pass with no row or an empty "
        "cell caught nothing. For a `catch_list` or a tally with no efforts.",
    )
    retain: float = Field(
        default=0.8,
        ge=0,
        le=1,
        description="With years: the share of what earlier years showed about capture and the "
        "spread of density that each hand-off keeps. 0 fits every year alone.",
    )
    density_scale: float | None = Field(
        default=None,
        gt=0,
        allow_inf_nan=False,
        description="The prior mean of density, in fish per m², or without areas per m of "
        "stream or per site. Default: the first power of ten that is at least twice the density "
        "of the catch.",
    )
    index_scale: float | None = Field(
        default=None,
        gt=0,
        allow_inf_nan=False,
        description="The prior mean of the index per unit of density. Default: the first power "
        "of ten that is at least twice the ratio of the index to the density of the catch.",
    )

    @property
    def additive(self) -> list[Additive]:
        return [
            Additive("river_abundance", "Fish in the whole river", errs_together=True),
            Additive("river_density", "Density in the whole river", errs_together=True),
            Additive("total_abundance", "Fish in the fished sites"),
            Additive("overall_density", "Overall density, per unit of area or length"),
            Additive("abundance", "Fish"),
            Additive("density", "Density, per unit of area or length"),
        ]

    @model_validator(mode="before")
    @classmethod
    def _effort_joins_the_default_models(cls, given: Any) -> Any:
        if not isinstance(given, dict) or "models" in given:
            return given
        data = given.get("data")
        columns = data.get("columns") if isinstance(data, dict) else getattr(data, "columns", None)
        if isinstance(columns, dict) and {"effort", "efforts"} & set(columns):
            return given | {"models": DEFAULT_MODELS | EFFORT_MODEL}
        return given

    @model_validator(mode="after")
    def _effort_reserves_two_names(self) -> Self:
        for name in self.models:
            if self.reads_effort and name.casefold() in (LESLIE, DELURY):
                raise ValueError(f"the model name '{name}' is taken by fishcount; choose another")
        return self

    @model_validator(mode="after")
    def _a_frame_needs_pooling(self) -> Self:
        if self.frame and any(model.pooling == "none" for model in self.models.values()):
            raise ValueError(
                "a model with `pooling: none` says nothing of unfished water, so it cannot serve "
                "a `frame`; give it a study of its own"
            )
        return self

    @property
    def reads_effort(self) -> bool:
        named = bool({"effort", "efforts"} & set(self.data.columns))
        return named or any(model.catchability == "effort" for model in self.models.values())
