"""What the analysis leaves for the page. The release stored only some of these keys."""

from typing import NotRequired, TypedDict

from fishcount.inference.forecasts import Skill
from fishcount.inference.predictive import Check
from fishcount.inference.summaries import Interval


class CurveBand(Interval):
    """Median recruits at each of these numbers of spawners."""

    spawners: list[float]


class OtherPrior(TypedDict):
    setting: str
    """The line under `priors` that asks for it."""
    median: float


class EscapementRange(TypedDict):
    """The escapements that are likely to yield at least `share` of the corrected MSY."""

    share: float
    best: float
    best_chance: float
    low: float | None
    high: float | None
    """None where no escapement is likely to."""
    at_goal: float | None
    """The chance at the `escapement_goal`, or at its lower end."""
    at_upper_end: NotRequired[float | None]


class Shift(TypedDict):
    year: int
    """The first brood of the later period."""
    ratio: float
    """Its productivity over that of the earlier broods."""
    beyond_spells: bool
    """Whether it is more than ordinary runs of good and bad broods would give."""


class Experience(TypedDict):
    """What the complete broods have shown."""

    fewest_spawners: float
    most_spawners: float
    recent: list[int]
    unreplaced: list[int]
    """The `recent` broods with fewer recruits than spawners."""
    recent_return: float
    """Their recruits over their spawners."""
    shift: Shift | None


class Details(TypedDict):
    weights: dict[str, float]
    curve: CurveBand
    observations: int
    skill: dict[str, Skill]
    forecast_80: NotRequired[Interval]
    forecast_weights: NotRequired[dict[str, float]]
    """Of the models together and of each simple rule, where hindcasts were run."""
    experience: NotRequired[Experience]
    ranges: NotRequired[list[EscapementRange]]
    other_priors: NotRequired[list[OtherPrior]]
    """The corrected spawners at MSY under each."""
    checks: NotRequired[list[Check]]
    """Where the release kept them."""
