"""What a year's analysis leaves for the page."""

from typing import TypedDict

from fishcount.inference.design import Profile
from fishcount.inference.summaries import Interval


class Details(TypedDict):
    running_total: Interval
    """The fish that had passed by each step of the season."""
    in_gaps: float
    """The share of the total that is on steps with no count, up to the last count."""
    after_counts: float
    """The share that is after the last count."""
    last_count: int
    """Its step."""
    lenders: list[int]
    """The other years that gave the run its usual shape."""
    odd_steps: list[int]
    """Those whose efficiency trial was set aside."""
    effects: list[Profile]
