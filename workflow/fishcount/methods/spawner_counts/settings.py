"""Settings of the spawner_counts method."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fishcount.core.caution import Caution
from fishcount.core.strict import Strict
from fishcount.study.frame.settings import FrameSettings
from fishcount.study.settings import MonthDay, Name
from fishcount.study.totals.settings import Additive

TOTAL = "total"
CLASSICAL = ("trapezoid", "gaussian_log", "gaussian_ls", "gaussian_glm", "peak")


class Model(Strict):
    pooling: Literal["none", "partial"] = Field(
        default="partial",
        description="`partial` borrows timing and spread from other rivers and years; `none` "
        "gives each river-year its own.",
    )
    effects: Literal["normal", "laplace"] = Field(
        default="normal",
        description="The prior of river and year effects; `laplace` shrinks small ones more.",
    )
    abundance: Literal["free", "shared"] = Field(
        default="free",
        description="`shared` assumes that each river takes the same share of every year's run.",
    )
    shape: Literal["gaussian", "skewed", "beta"] = Field(
        default="gaussian",
        description="`skewed` is a bell whose rise and fall may differ in length. `beta` leans "
        "late, and is bounded by the season.",
    )
    errors: Literal["square_root", "negative_binomial", "normal"] = Field(
        default="square_root",
        description="`square_root` lets the large counts decide the curve, so stragglers and a "
        "second peak do little harm. `negative_binomial` heeds the small counts too. `normal` "
        "gives every count the same error, in fish.",
    )
    season_days: tuple[float, float] | None = Field(
        default=None,
        description="The days of the year on which a `beta` curve starts and ends. Default: five "
        "days before the first survey and after the last.",
    )

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        if self.effects == "laplace" and self.pooling == "none":
            raise ValueError("`effects: laplace` needs `pooling: partial`")
        if self.season_days and self.shape != "beta":
            raise ValueError("`season_days` needs `shape: beta`")
        if self.season_days and self.season_days[0] >= self.season_days[1]:
            raise ValueError("`season_days` is the first day and then a later, last day")
        return self


class Uncertain(Strict):
    mean: float = Field(gt=0, description="The best estimate.")
    sd: float = Field(default=0, ge=0, description="Its standard error.")

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, given: Any) -> Any:
        is_number = isinstance(given, int | float | str) and not isinstance(given, bool)
        return {"mean": given} if is_number else given


def largest_efficiency_sd(mean: float) -> float:
    """The largest sd of an efficiency with this mean that gives spawners a finite variance."""
    return float(mean * ((1 - mean) / (2 + mean)) ** 0.5)


class Settings(FrameSettings):
    reserved_models: ClassVar[tuple[str, ...]] = CLASSICAL
    without_a_run: ClassVar[Caution] = Caution(
        "no_status",
        "There is no status against the `escapement_goal`, since the results are not in spawners. "
        "For counts of live fish add `residence_days`, and for redds `fish_per_redd`.",
    )

    models: dict[Name, Model] = Field(
        default_factory=lambda: {"pooled": Model()},
        description="Model name to its options. Default: one model, `pooled`.",
    )
    residence_days: Uncertain | None = Field(
        default=None,
        description="Days that a fish stays in the surveyed water: a number or `{mean, sd}`. "
        "A column of that role, named under `columns`, gives each river-year its own, and this "
        "then fills the gaps. With neither, the results are fish-days, not spawners.",
    )
    observer_efficiency: Uncertain = Field(
        default_factory=lambda: Uncertain(mean=1),
        description="The share of the fish present, or of the redds, that is counted: a number or "
        "`{mean, sd}`. It may be a column too, like `residence_days`. Default: 1.",
    )
    fish_per_redd: Uncertain | None = Field(
        default=None,
        description="With the role `new_redds`: the spawners for each redd, as a number or "
        "`{mean, sd}`. Without it the results are redds, not spawners.",
    )
    tails: Literal["none", "residence"] = Field(
        default="none",
        description="`residence` adds half a residence time of the first and last counts to the "
        "trapezoid.",
    )
    season_start: MonthDay | None = Field(
        default=None,
        description="The month and day, such as `07-01`, on which a spawning year starts. Default: "
        "1 January, or the quietest time of year if a run crosses New Year.",
    )

    @property
    def additive(self) -> list[Additive]:
        return [
            Additive("river_spawners", "Spawners in the whole river", errs_together=True),
            Additive("spawners", "Spawners", errs_together=True),
            Additive("river_redds", "Redds in the whole river", errs_together=True),
            Additive("redds", "Redds", errs_together=True),
            Additive("fish_days", "Fish-days", errs_together=True),
        ]

    @property
    def goal_quantities(self) -> tuple[str, ...]:  # type: ignore[override]
        return ("river_spawners",) if self.frame else ("spawners",)

    @property
    def gives_spawners(self) -> bool:
        return self.residence_days is not None or "residence_days" in self.data.columns

    @property
    def counts_redds(self) -> bool:
        return self.fish_per_redd is not None or "new_redds" in self.data.columns

    @model_validator(mode="after")
    def _check_expansion(self) -> Self:
        efficiency = self.observer_efficiency
        if efficiency.mean > 1:
            raise ValueError("`observer_efficiency` is a share, at most 1; write 80% as 0.8")
        most = largest_efficiency_sd(efficiency.mean)
        if efficiency.sd and efficiency.sd >= most:
            raise ValueError(
                f"the `sd` of `observer_efficiency` is too large for a share whose mean is "
                f"{efficiency.mean:g}; lower it below {most:.2g}, or move the mean"
            )
        if self.counts_redds:
            return self._without_settings_of_live_fish()
        if self.frame:
            raise ValueError("`frame` is for redds; name them, as `columns: {new_redds: HEADER}`")
        if self.gives_spawners:
            return self
        if self.tails == "residence":
            raise ValueError("`tails: residence` needs `residence_days`")
        if efficiency.mean != 1 or "observer_efficiency" in self.data.columns:
            raise ValueError("`observer_efficiency` has no effect without `residence_days`")
        if "reference_count" in self.data.columns:
            raise ValueError("`reference_count` is compared with spawners; give `residence_days`")
        return self

    def _without_settings_of_live_fish(self) -> Self:
        given = {
            "count": "count" in self.data.columns,
            "residence_days": self.gives_spawners,
            "tails": self.tails != "none",
            "reference_count": "reference_count" in self.data.columns,
            "models": self.models != {"pooled": Model()},
        }
        for key, is_given in given.items():
            if is_given:
                raise ValueError(
                    f"`{key}` is for counts of live fish, but `new_redds` and `fish_per_redd` are "
                    "for redds, which are added up; keep one kind, or make two studies"
                )
        return self
