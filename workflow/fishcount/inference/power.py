"""The chance that a yearly survey would detect a steady decline.

The test is a two-sided t test, at 5%, of the slope through the yearly means, weighted by their
covariance. Years are its evidence, so it has `years - 2` degrees of freedom.
"""

import math
from dataclasses import dataclass
from typing import Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

DECLINES = (0.1, 0.3, 0.5)
RISES = (0.1, 0.3, 0.5)
YEARS = (5, 10, 20)
FALSE_ALARMS = 0.05
MIN_YEARS = 5
"""With fewer years of data, the variation between years is mostly its prior."""
EXAMPLE_DECLINE, EXAMPLE_YEARS = 0.3, 10
_MAX_DRAWS = 200


@dataclass(frozen=True)
class Variation:
    """Scatter on the scale of the link. Each is a number, or posterior draws of one length."""

    process_sd: ArrayLike
    """Of the yearly deviations that all sites share."""
    sampling_sd: ArrayLike
    """Of one site in one year, around its own level and that year's deviation."""
    autocorrelation: ArrayLike = 0.0
    """Of the deviations of neighbouring years."""
    counting_sd: ArrayLike = 0.0
    """More scatter of one site, at today's level, whose variance grows as counts fall."""
    link: Literal["log", "identity", "logit"] = "log"
    level: float = 1.0
    """Today's mean or proportion. The log link does not need it."""
    unexplained_sd: ArrayLike = 0.0
    """More scatter of a whole year, which neither carries over nor shrinks with effort."""


class PowerRow(TypedDict):
    """A row of power.csv. `decline` is the share lost from the first year to the last.

    A rise is a negative decline.
    """

    years: int
    sites: float
    decline: float
    power: float


class Outlook(TypedDict):
    """The power table, and the example of a fall of 30% in ten years. Ready for JSON."""

    sites: float
    rows: list[PowerRow]
    example_range: list[float]
    """The example's power: a 90% interval, from the doubt about the variation."""
    example_for_longer: float
    """The power if the example's yearly fall went on, and was watched, for twice the years."""
    effort_may_help_more: bool
    """Whether some scatter is unexplained, and effort was given no credit for it."""


def outlook(variation: Variation, sites: float, *, vary_effort: bool = True) -> Outlook:
    """Median power with today's `sites`, and with half and twice as many if `vary_effort`."""
    half = math.ceil(sites / 2) if sites > 1 else sites / 2
    # A proportion cannot rise past 1.
    rises = [-r for r in RISES if variation.link != "logit" or variation.level * (1 + r) < 1]
    rows: list[PowerRow] = [
        {
            "years": years,
            "sites": effort,
            "decline": decline,
            "power": float(np.median(decline_power(variation, decline, years, effort))),
        }
        for changes in (DECLINES, rises)
        for years in YEARS
        for effort in ((half, sites, 2 * sites) if vary_effort else (sites,))
        for decline in changes
    ]
    example = decline_power(variation, EXAMPLE_DECLINE, EXAMPLE_YEARS, sites)
    longer = 2 * EXAMPLE_YEARS
    further = 1 - (1 - EXAMPLE_DECLINE) ** ((longer - 1) / (EXAMPLE_YEARS - 1))
    return {
        "sites": sites,
        "rows": rows,
        "example_range": np.quantile(example, [0.05, 0.95]).tolist(),
        "example_for_longer": float(np.median(decline_power(variation, further, longer, sites))),
        "effort_may_help_more": bool(np.any(variation.unexplained_sd)),
    }


def decline_power(variation: Variation, decline: float, years: int, sites: float) -> np.ndarray:
    """For each draw, the power against losing this share between the first and last year."""
    level = variation.level
    if variation.link == "log":
        path = np.linspace(0, np.log1p(-decline), years)
        counting_growth = np.exp(-path)
    elif variation.link == "logit":
        path = np.linspace(special.logit(level), special.logit(level * (1 - decline)), years)
        counting_growth = level * (1 - level) / (special.expit(path) * special.expit(-path))
    else:
        path, counting_growth = np.linspace(0, -decline * level, years), np.ones(years)
    return slope_power(variation, path[1] - path[0], years, sites, counting_growth)


def slope_power(
    variation: Variation, slope: float, years: int, sites: float, counting_growth: ArrayLike = 1.0
) -> np.ndarray:
    """For each draw, the power against this slope per year, on the scale of the link."""
    process, sampling, autocorrelation, counting, unexplained = _draws(variation)
    year = np.arange(years)
    shared = process**2 * autocorrelation ** np.abs(year[:, None] - year)
    own = (sampling**2 + counting**2 * np.asarray(counting_growth)) / sites + unexplained**2
    design = np.vander(year, 2)
    information = design.T @ np.linalg.solve(shared + own * np.eye(years), design[None])
    shift = abs(slope) / np.sqrt(np.linalg.inv(information)[:, 0, 0])
    # Only where years are known to share nothing is every visit a piece of evidence.
    freedom = years - 2 if process.any() or unexplained.any() else max(years * sites, years) - 2
    critical = special.stdtrit(freedom, 1 - FALSE_ALARMS / 2)
    # SciPy gives NaN for a tail too small to compute.
    missed = np.nan_to_num(special.nctdtr(freedom, shift, critical))
    return 1 - missed + np.nan_to_num(special.nctdtr(freedom, shift, -critical))


def _draws(variation: Variation) -> np.ndarray:
    """The parts of the variation, each as (draw, 1, 1)."""
    parts = (
        variation.process_sd,
        variation.sampling_sd,
        variation.autocorrelation,
        variation.counting_sd,
        variation.unexplained_sd,
    )
    draws = np.array(np.broadcast_arrays(*map(np.ravel, parts)), dtype=float)
    return draws[:, :: math.ceil(draws.shape[1] / _MAX_DRAWS), None, None]
