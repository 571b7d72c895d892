"""What the steps of the encounter method pass to one another."""

from typing import TYPE_CHECKING, NotRequired, TypedDict

if TYPE_CHECKING:
    from fishcount.inference.predictive import Check
    from fishcount.inference.summaries import Interval


class HandOff(TypedDict):
    """The typical density under the inherited prior, in this year's data, and in the posterior."""

    prior: "Interval"
    posterior: "Interval"
    found: "Interval"
    tail: float
    lower: bool
    conflict: bool


class Catch(TypedDict):
    """Sums over the events of each sampled segment and season, as one model sees them."""

    caught: list[float]
    expected: list[float]
    variance: list[float]


class Tally(TypedDict):
    """What a later year needs to compare itself with this one."""

    year: int | None
    segment: list[str]
    season: list[str]
    effort: list[float]
    models: dict[str, Catch]


class Change(TypedDict):
    """The ratio of one year to an earlier one."""

    since: int | None
    decline: float
    low: float
    median: float
    high: float
    too_few_fish: NotRequired[bool]
    left_out: NotRequired[list[str]]
    """The segments that the comparison does not cover."""
    seasons_moved: NotRequired[bool]
    """Whether effort moved between seasons enough to distort the two years' own estimates."""


class Details(TypedDict):
    year: int | None
    years: list[int]
    segments: list[str]
    weights: dict[str, float]
    on_captures: bool
    events: int
    scored_events: int
    caught: int
    exposure: float
    sampled: list[list[str]]
    """Pairs of segment and season."""
    handoff: dict[str, HandOff]
    change: NotRequired[Change]
    long_change: NotRequired[Change]
    """Since the first year, from the third year on."""
    not_comparable_with: NotRequired[int | None]
    tally: NotRequired[Tally]
    first_tally: NotRequired[Tally]
    log_rates: NotRequired[dict[str, list[float]]]
    """The mean and sd of the log catch rate of each segment that has ever been sampled."""
    checks: "NotRequired[list[Check]]"
    """Filled in by the report from `Analysis.checks`; older stored results have them here."""
