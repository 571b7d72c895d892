"""What a removal analysis tells its page, beyond the estimates."""

from typing import Literal, NotRequired, TypedDict

from fishcount.inference.design import Profile
from fishcount.inference.power import Outlook
from fishcount.inference.predictive import Check

CaptureSource = Literal["own", "earlier", "prior"]
"""What shows the share of fish caught: this year's passes, earlier years', or nothing."""


class LeastDepleted(TypedDict):
    site: int
    draws: dict[str, dict[str, list[float]]]
    """By model, then by quantity."""


class Compared(TypedDict):
    """What a year's change rests on."""

    year: int
    places: int
    caught_before: int
    caught_now: int


class Details(TypedDict):
    weights: dict[str, float]
    checks: list[Check]
    least_depleted: LeastDepleted | None
    capture_source: NotRequired[CaptureSource]
    compared: NotRequired[Compared]
    trend_decline: NotRequired[float]
    """The chance that the trend is downward."""
    outlook: NotRequired[Outlook]
    widening: NotRequired[dict[str, float]]
    """By model, the factor of those whose intervals were widened."""
    effects: NotRequired[dict[str, list[Profile]]]
    """By quantity."""
