"""What the analysis hands to the page."""

from typing import NotRequired, TypedDict

from fishcount.inference.design import Profile
from fishcount.inference.power import Outlook
from fishcount.inference.predictive import Check
from fishcount.inference.summaries import Interval


class Residuals(TypedDict):
    predictor: list[float]
    median: list[float]


class Chances(TypedDict):
    falling: float
    rising: float


class Bands(TypedDict):
    """The mixture's curve and its predictions, on a grid across the predictor."""

    grid: list[float]
    fitted: Interval
    predicted: Interval
    medians: dict[str, list[float]]
    """Each fitted model's curve."""
    at_end: Chances


class Recent(Chances):
    """The trend of the last ten years."""

    first: str


class Programme(TypedDict):
    outlook: Outlook | None
    unit: str
    """What effort is counted in; empty for a single series."""
    notes: list[str]


class Standardising(TypedDict):
    link: str
    effects: list[Profile]
    influences: dict[str, list[float]]
    """By covariate, what it added to each year's rows, on the scale of the link."""
    confounded: list[str]


class Details(Bands):
    best: str
    groups: list[str]
    """The predictor's values that have rows in estimates.csv."""
    rise: float
    residuals: Residuals
    is_doubted: NotRequired[bool]
    """Only in format 2, where it stands for a `near_miss` caution."""
    recent: NotRequired[Recent]
    standardising: NotRequired[Standardising]
    programme: NotRequired[Programme]
    checks: NotRequired[list[Check]]
    """Where results from before `Analysis.checks` keep theirs."""
