"""Settings of the run_forecast method."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from fishcount.core.strict import Strict
from fishcount.study.settings import Name, StudySettings

TOTAL, ALL, PUBLISHED = "total", "all", "published"
LAST_GENERATION = "last_generation"
COVARIATE_LAG = 1
_Lag = Annotated[int, Field(ge=0, le=10)]

Predictor = Literal[
    "siblings",
    "earlier_siblings",
    "sea_mates",
    "last_year",
    "last_run",
    "parents",
    "cycle_line",
    "siblings_elsewhere",
    "last_year_elsewhere",
    "spawners",
    "crowding",
]


class Model(Strict):
    slopes: dict[Predictor, Annotated[float, Field(ge=-2, le=2)]] = Field(
        default={"siblings": 0.5},
        description="Each predictor to the slope that is expected before any data. The method's "
        "page lists the predictors.",
    )
    discount: float = Field(
        default=0.93,
        ge=0.7,
        le=1,
        description="The weight of a year against the next. With 1, nothing drifts.",
    )
    offset: float = Field(
        default=0.03,
        ge=0.001,
        le=1,
        description="Added to an age's returns before logs are taken, as a share of its usual "
        "returns. A larger one heeds the weak years less.",
    )
    prior_weight: float = Field(
        default=1, gt=0, le=1000, description="Its weight in the average before any score."
    )
    covariates: bool = Field(default=False, description="Whether the covariates are predictors.")
    subsets: int = Field(
        default=0,
        ge=0,
        le=8,
        description="Above 0, the model is of the whole run, and averages over the subsets of up "
        "to this many covariates.",
    )

    @property
    def needs_covariates(self) -> bool:
        return self.covariates or self.subsets > 0


_MODELS = ("sibling", "brood", "recent", "ocean", "cycle", "combined")
_SLOPES: dict[Predictor, tuple[float, ...]] = {
    "siblings": (0.5, 0.4, 0.2, 0.3, 0.3, 0.3),
    "earlier_siblings": (0, 0.1, 0, 0, 0, 0.1),
    "sea_mates": (0, 0.2, 0, 0.2, 0.1, 0.2),
    "last_year": (0, 0.1, 0.5, 0.2, 0, 0.1),
    "last_run": (0, 0, 0.2, 0.1, 0, 0.05),
    "parents": (0, 0, 0, 0, 0.25, 0.1),
    "cycle_line": (0, 0, 0, 0, 0.4, 0.2),
    "siblings_elsewhere": (0, 0, 0, 0.1, 0.05, 0.05),
    "last_year_elsewhere": (0, 0, 0, 0.1, 0.1, 0.05),
}
"""A column for each of the default models, which leaves out a predictor with 0."""
_DISCOUNTS = (0.93, 0.93, 0.85, 0.88, 0.97, 0.95)
_OFFSETS = (0.03, 0.05, 0.6, 0.6, 0.03, 0.6)
_PRIOR_WEIGHTS = (2, 2, 1, 1, 2, 4)
_STOCK_RECRUIT: dict[Predictor, float] = {"spawners": 0.7, "crowding": -0.1, "siblings": 0.2}


def _default_models() -> dict[str, Model]:
    models = {
        name: Model(
            slopes={predictor: row[column] for predictor, row in _SLOPES.items() if row[column]},
            discount=_DISCOUNTS[column],
            offset=_OFFSETS[column],
            prior_weight=_PRIOR_WEIGHTS[column],
        )
        for column, name in enumerate(_MODELS)
    }
    return models | {
        "covariates": models["combined"].model_copy(update={"covariates": True}),
        "subsets": Model(slopes={"last_run": 0.2}, discount=0.98, prior_weight=14, subsets=5),
        "stock_recruit": Model(slopes=_STOCK_RECRUIT, discount=0.9, prior_weight=8),
    }


class Settings(StudySettings):
    reserved_models: ClassVar[tuple[str, ...]] = (
        "last_year",
        "five_year_mean",
        LAST_GENERATION,
        PUBLISHED,
    )
    goal_quantities: ClassVar[tuple[str, ...]] = ("run",)

    models: dict[Name, Model] = Field(
        default_factory=_default_models,
        description="Model name to its options. Default: `sibling` (with ages), "
        "`brood`, `recent`, `ocean`, `cycle`, `combined`, `covariates` and "
        "`subsets` (with covariates), and `stock_recruit` (with `escapement`).",
    )
    weighting: Literal["hindcast", "equal"] = Field(  # type: ignore[assignment]
        default="hindcast",
        description="How models are weighted in the average. `hindcast` uses their log scores in "
        "the years before each forecast.",
    )
    simple_rule_weight: float = Field(
        default=0.45,
        ge=0,
        lt=1,
        description="The share of the average that the simple rules have before any score. With "
        "0, or with `weighting: equal`, they are only compared with it.",
    )
    hindcast_years: int = Field(
        default=20,
        ge=0,
        le=200,
        description="Report and score the forecasts of this many last years, each made from the "
        "data before it. It does not change next year's forecast.",
    )
    ages_by: Literal["return_year", "brood_year"] = Field(
        default="return_year",
        description="Whether `year` is the year in which the fish returned, or that in which "
        "their parents spawned, as in a brood table.",
    )
    generation: int | None = Field(
        default=None,
        ge=1,
        le=10,
        description="Years in the stock's cycle. Default: the commonest age, or with no ages the "
        "lag from 2 to 6 years at which earlier runs were most alike.",
    )
    covariate_lags: _Lag | dict[str, _Lag] = Field(
        default={},
        description="The years by which the covariates precede the run: one number, or a map by "
        "covariate. Default: 1. Use 0 only for a value that is known before the season.",
    )
    unit: str = Field(
        default="", description="What the returns count, for the report, such as `thousand fish`."
    )


def lag_of(covariate: str, lags: int | Mapping[str, int] | None) -> int:
    return lags if isinstance(lags, int) else (lags or {}).get(covariate, COVARIATE_LAG)
