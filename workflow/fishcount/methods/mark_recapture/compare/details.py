"""What the analysis hands to the page, and the plan to the likelihood."""

from typing import NotRequired, TypedDict

from fishcount.inference.predictive import Check
from fishcount.inference.summaries import Interval


class Details(TypedDict):
    weights: dict[str, float]
    recaptures: dict[str, Interval]
    """By model: the marked fish caught on each occasion, in simulations."""
    checks: NotRequired[list[Check]]
    """Only in results stored before `Analysis.checks` held them."""
