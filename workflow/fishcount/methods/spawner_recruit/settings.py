"""Settings of the spawner_recruit method."""

from typing import ClassVar, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from fishcount.core.caution import Caution
from fishcount.core.strict import Strict
from fishcount.study.goals.settings import ends_of
from fishcount.study.settings import Name, StudySettings, Weighting

NAIVE_MODELS = {"last_year": 1, "five_year_mean": 5}
"""Each naive forecast, to the number of recent runs that it averages."""
MODELS_ALONE = "models_alone"
"""The models' own average forecast, where hindcasts have let the simple rules join `average`."""


class Model(Strict):
    recruitment: Literal["beverton_holt", "ricker"] = Field(
        default="beverton_holt",
        description="As spawners rise, recruits level off (`beverton_holt`) or peak (`ricker`).",
    )
    errors: Literal["iid", "ar1", "ma1", "arma11"] = Field(
        default="ar1",
        description="How one brood's good or bad luck carries over to the next. `ma1` and "
        "`arma11` need ages by year of return.",
    )
    covariates: list[str] | None = Field(
        default=None, description="The covariates that this model uses. Default: all."
    )


class Priors(Strict):
    productivity_sd: PositiveFloat = Field(
        default=10,
        description="Half-normal scale of recruits per spawner at low density. Where recruits "
        "are given, the default is stretched to suit their unit.",
    )
    density_dependence: Literal["flat", "half_normal"] | None = Field(
        default=None,
        description="`flat` is the agencies' prior, even on 1 / half_saturation and on log "
        "productivity; `half_normal` is on the two themselves. Default: `flat` for recruits and "
        "brood tables, unless `half_saturation_sd` is set; else `half_normal`.",
    )
    half_saturation_sd: PositiveFloat | None = Field(
        default=None,
        description="Half-normal scale of the spawners that give half the capacity "
        "(Beverton-Holt) or the most recruits (Ricker). Default: three times `typical_run`.",
    )
    typical_run: PositiveFloat | None = Field(
        default=None,
        description="Centre of the wide priors on fish spawned before the data begin. Default: "
        "the mean of escapement plus catch.",
    )
    covariate_sd: PositiveFloat = Field(
        default=0.5, description="Normal scale of each standardised covariate's effect."
    )
    process_variance_sd: PositiveFloat = Field(
        default=1, description="Half-normal scale of the variance of log recruits' innovations."
    )
    observation_variance_sd: PositiveFloat = Field(
        default=0.2, description="Half-normal scale of the error variance of log escapement."
    )
    maturity: list[PositiveFloat] | None = Field(
        default=None,
        description="Dirichlet prior of the mean age shares, youngest first. Default: all 1.",
    )
    maturity_precision_sd: PositiveFloat = Field(
        default=50, description="Half-normal scale of how alike the broods' age shares are."
    )

    @model_validator(mode="after")
    def _a_flat_prior_has_no_scale(self) -> Self:
        if self.density_dependence == "flat" and self.half_saturation_sd:
            raise ValueError("`density_dependence: flat` has no `half_saturation_sd`; remove one")
        return self


class Settings(StudySettings):
    reserved_models: ClassVar[tuple[str, ...]] = (*NAIVE_MODELS, MODELS_ALONE)
    goal_quantities: ClassVar[tuple[str, ...]] = ("run", "spawners")
    without_a_run: ClassVar[Caution] = Caution(
        "no_status",
        "There is no status against the `escapement_goal`, since spawners and recruits give no "
        "forecast of the run. The goal is judged by its yield alone.",
        level="note",
    )

    models: dict[Name, Model] = Field(
        default_factory=lambda: {
            "beverton_holt": Model(recruitment="beverton_holt"),
            "ricker": Model(recruitment="ricker"),
        },
        description="Model name to its options. Default: both curves, with `ar1` errors.",
    )
    weighting: Literal[Weighting, "hindcast"] = Field(  # type: ignore[assignment]
        default="pseudo_bma_plus",
        description="How models are weighted in the average. `hindcast` uses their log scores in "
        "the hindcasts.",
    )
    ages_by: Literal["return_year", "brood_year"] | None = Field(
        default=None,
        description="`brood_year` reads a brood table: the fish that returned at each age from "
        "that year's spawners. Default: `return_year`, but a table shaped like a brood table is "
        "refused until this says which it is.",
    )
    age_at_return: int | None = Field(
        default=None,
        ge=1,
        le=30,
        description="For a stock whose fish all return at one age, such as 2 for pink salmon. It "
        "then needs no age columns. With `recruits_by: return_year`, the age of the recruits.",
    )
    recruits_by: Literal["brood_year", "return_year"] | None = Field(
        default=None,
        description="Whether a row's `recruits` came from that row's spawners, or returned in that "
        "row's year and so are moved back by `age_at_return`. Default: `brood_year`.",
    )
    priors: Priors = Field(default_factory=Priors, description="Scales of the priors.")
    catch_log_sd: PositiveFloat = Field(
        default=0.1,
        description="Error of log catch, or of the log odds of `harvest_rate`, in years with no "
        "`catch_cv`.",
    )
    hindcast_years: int = Field(
        default=0,
        ge=0,
        le=50,
        description="Forecast each of this many last years from the data before it, and score "
        "the forecasts. The simple rules then join the forecast, as far as they earn it. Each "
        "year costs one fit of every model.",
    )

    @property
    def goal_ends(self) -> tuple[float, ...]:
        """The one or two numbers of the `escapement_goal`. Empty if there is none."""
        return ends_of(self.escapement_goal)

    @property
    def least_goal(self) -> float | None:
        return min(self.goal_ends, default=None)

    @model_validator(mode="after")
    def _moved_recruits_need_an_age(self) -> Self:
        if self.recruits_by == "return_year" and not self.age_at_return:
            raise ValueError("`recruits_by: return_year` needs their age, as `age_at_return: 3`")
        if self.recruits_by == "return_year" and self.ages_by == "brood_year":
            raise ValueError("`recruits_by: return_year` contradicts `ages_by: brood_year`")
        return self

    @model_validator(mode="after")
    def _hindcast_weights_need_hindcasts(self) -> Self:
        if self.weighting == "hindcast" and not self.hindcast_years:
            raise ValueError("`weighting: hindcast` needs `hindcast_years`, such as 10")
        return self
