"""What the analysis of a spawner_counts study hands to its report."""

from typing import NotRequired, TypedDict

from fishcount.inference.predictive import Check
from fishcount.inference.summaries import Interval


class Run(TypedDict):
    river: str
    year: int


class Curve(Run):
    """A row of `coverage.curve_table`."""

    surveys: int
    peak: float
    gap: str


class Drawn(Run, Interval):
    """A run's counts, and the interval of its expected count on each of `days`."""

    gap: str
    days: list[float]
    day: list[int]
    count: list[float]


class Reference(Run):
    count: float


class Details(TypedDict):
    curves: list[Curve]
    drawn: list[Drawn]
    """The most worth showing come first."""
    scored: int
    references: NotRequired[list[Reference]]
    checks: NotRequired[list[Check]]
    """Only in results stored before `Analysis.checks`."""
