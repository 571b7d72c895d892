"""Settings of the mark_recapture method."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, field_validator, model_validator

from fishcount.core.strict import Strict
from fishcount.study.settings import Name, StudySettings
from fishcount.study.totals.settings import Additive
from fishcount.tables.setting_types import Codes

CLASSICAL = "jolly_seber"
CHAPMAN, SCHNABEL, SCHUMACHER = "chapman", "schnabel", "schumacher_eschmeyer"
REFERENCE = "equal_chance"
"""M0, fitted beside a model with heterogeneity when `models` has no M0 of its own."""

Pooling = Literal["year", "month", "week", "day"]
Fate = Literal["removed", "returned_unmarked"]


class Model(Strict):
    survival: Literal["constant", "varying"] = Field(
        default="varying",
        description="Open populations: whether survival per unit of time differs between "
        "intervals, around a common mean.",
    )
    capture: Literal["constant", "varying"] = Field(
        default="varying",
        description="Whether the chance of capture differs between occasions, around a common "
        "mean. `constant` needs equal effort. In a closed population these are M0 and Mt.",
    )
    heterogeneity: bool = Field(
        default=False,
        description="Closed populations: some fish are easier to catch than others (Mh). Needs "
        "capture histories or tags, and three or more occasions.",
    )


class MarkLoss(Strict):
    mean: float = Field(ge=0, lt=1, description="The share of marks lost or overlooked.")
    sd: float = Field(default=0, ge=0, description="Its standard error.")

    @model_validator(mode="after")
    def _is_a_share(self) -> Self:
        if self.sd and self.sd**2 >= self.mean * (1 - self.mean):
            raise ValueError(f"a share with a mean of {self.mean} cannot have an sd of {self.sd}")
        return self


class Settings(StudySettings):
    reserved_models: ClassVar[tuple[str, ...]] = (CLASSICAL,)
    groups_may_be_years: ClassVar[bool] = True

    population: Literal["open", "closed"] = Field(
        default="open",
        description="`closed` if no fish arrive, die or leave between the samples, as over days "
        "or weeks in a lake. `open` also estimates survival, and needs three or more occasions.",
    )
    models: dict[Name, Model] = Field(
        default_factory=lambda: {
            "varying": Model(),
            "constant_survival": Model(survival="constant"),
        },
        description="Model name to its options. Default for an open population: varying capture, "
        "with varying and with constant survival. For a closed one: `constant` and `varying` "
        "capture.",
    )
    group: list[PositiveInt] | None = Field(
        default=None,
        min_length=1,
        description="The frequency column of a MARK file to analyse, counted from 1, or a list "
        "of columns to pool. Needed when the file has more than one.",
    )
    intervals: list[PositiveFloat] | None = Field(
        default=None,
        description="Open populations: the time from each occasion to the next, in any one unit. "
        "Default: from the dates or numbers of a tag list, else equal.",
    )
    occasion: Pooling | None = Field(
        default=None,
        description="For a row per fish with a `date`: the span of dates that makes one occasion. "
        "Weeks start on Monday. Default: each day.",
    )
    live_dead: bool | None = Field(
        default=None,
        description="`true` if histories have a live and a dead digit for each occasion (LDLD); "
        "only the live ones are used. `false` if they only look so.",
    )
    mark_loss: MarkLoss | None = Field(
        default=None,
        description="Closed populations: the share of marked fish whose mark is lost or "
        "overlooked, as a number or `{mean, sd}`. Default: none.",
    )
    not_released: Fate | None = Field(
        default=None,
        description="Closed populations: what became of fish that were caught but not released "
        "with a mark. Default: `removed`, unless a sample put back its recaptures alone.",
    )
    lost_tag: Codes = Field(
        default=[],
        description="Values of `tag` that mean: marked before, but the tag is gone or was not "
        "read. These fish count as recaptures.",
    )
    area_ha: PositiveFloat | None = Field(
        default=None,
        description="Closed populations: the area of the water in hectares, which adds `density`. "
        "For several waters, name a column as the role `area_ha`.",
    )

    @property
    def goal_quantities(self) -> tuple[str, ...]:  # type: ignore[override]
        return ("abundance",) if self.is_closed else ("superpopulation",)

    @property
    def additive(self) -> list[Additive]:
        share_loss = bool(self.mark_loss and self.mark_loss.sd)
        return [
            Additive("abundance", "Fish", share_loss),
            Additive("density", "Fish per hectare", share_loss),
            Additive("superpopulation", "Fish present at some time"),
        ]

    @property
    def is_closed(self) -> bool:
        return self.population == "closed"

    @property
    def has_heterogeneity(self) -> bool:
        return any(model.heterogeneity for model in self.models.values())

    @property
    def fitted_models(self) -> dict[str, Model]:
        """`models`, and M0 if it is needed for comparison. That one stays out of the average."""
        plain = Model(capture="constant")
        if self.has_heterogeneity and plain not in self.models.values():
            return self.models | {REFERENCE: plain}
        return self.models

    @model_validator(mode="before")
    @classmethod
    def _closed_default_models(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("population") == "closed":
            return {"models": {kind: {"capture": kind} for kind in ("constant", "varying")}} | given
        return given

    @field_validator("group", mode="before")
    @classmethod
    def _one_group_is_a_list(cls, group: Any) -> Any:
        return [group] if isinstance(group, int | str) else group

    @field_validator("mark_loss", mode="before")
    @classmethod
    def _a_number_is_the_mean(cls, loss: Any) -> Any:
        return {"mean": loss} if isinstance(loss, int | float | str) else loss

    @model_validator(mode="after")
    def _options_suit_the_population(self) -> Self:
        needs = {
            "heterogeneity": ("closed", self.has_heterogeneity),
            "mark_loss": ("closed", self.mark_loss),
            "not_released": ("closed", self.not_released),
            "area_ha": ("closed", self.area_ha or "area_ha" in self.data.columns),
            "intervals": ("open", self.intervals),
            "survival": ("open", any(m.survival == "constant" for m in self.models.values())),
        }
        for key, (population, is_used) in needs.items():
            if is_used and population != self.population:
                raise ValueError(f"`{key}` needs `population: {population}`; add that or remove it")
        if self.has_heterogeneity and self.not_released == "returned_unmarked":
            raise ValueError("`heterogeneity` needs every fish that is put back to have a tag")
        taken = {CHAPMAN, SCHNABEL, SCHUMACHER} if self.is_closed else set()
        if self.fitted_models is not self.models:
            taken.add(REFERENCE)
        for name in self.models:
            if name.casefold() in taken:
                raise ValueError(f"the model name '{name}' is taken by fishcount; choose another")
        return self
