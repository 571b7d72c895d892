"""What the analysis hands to the page."""

from typing import TypedDict


class Outlook(TypedDict):
    """Next year's run of a river, or of all."""

    low: float
    high: float
    """The 80% interval."""
    recent_mean: float
    recent_years: int


class Details(TypedDict):
    year: int
    models: list[str]
    """Those that were fitted."""
    predictors: list[str]
    """Those that these data give."""
    rivers: list[str]
    """Those that are forecast, largest first. Empty when the data name no river."""
    outlooks: dict[str, Outlook]
    ages: dict[str, list[str]]
    """Each of the outlooks' groups to the ages that it has had, youngest first."""
    correlation: float
    """Between the errors of two rivers in one year."""


def age_group(river: str, age: str) -> str:
    """The `group` of a row of `returns`."""
    return f"{river}, age {age}"
