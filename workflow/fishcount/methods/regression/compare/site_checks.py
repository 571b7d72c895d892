"""Whether the sites share one trend."""

import numpy as np

from fishcount.inference.fit import Arrays, Fit
from fishcount.inference.predictive import Check, predictive_check
from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.fit.fitting import Scored, extra_of, response_at
from fishcount.methods.regression.fit.geometry import indicators

SITES = "differences between the sites' own trends"
RICHEST = "trend at the richest sites against the rest"
_TOLERATED = 0.7
"""In standard errors of the trend. With many rows, even a departure too small to matter shows."""


def site_checks(
    fit: Fit, some: Arrays, rows: Scored, response: Response, replicated: np.ndarray
) -> list[Check]:
    """Checks that the sites share one trend, and that the richest follow it.

    Both statistics are in standard errors of the trend, less what is tolerated.
    """
    sites = indicators(rows.site, fit.spec.data["S"])
    middle = rows.predictor @ sites / np.maximum(sites.sum(axis=0), 1)
    leverage = (rows.predictor - middle[rows.site]) / extra_of(fit.spec)["scale"]
    error = _slope_error(fit, some, rows)

    def per_error(pull: np.ndarray, information: np.ndarray) -> np.ndarray:
        return pull / np.maximum(information @ leverage**2, 1e-100) / error

    def disagreement(y: np.ndarray) -> np.ndarray:
        pulls = (response.score(y) * leverage) @ sites
        return per_error(np.linalg.norm(pulls, axis=1), response.information())

    def total_slope(y: np.ndarray) -> np.ndarray:
        """How far the slope would move if each site counted by its size."""
        by_size = per_error((y - response.mean()) @ leverage, response.mean())
        # What all the sites share is taken out, or its noise would hide how they differ.
        return by_size - per_error(response.score(y) @ leverage, response.information())

    observed, by_chance = disagreement(rows.y), disagreement(replicated)
    beyond = np.sqrt(np.maximum(observed**2 - _TOLERATED**2, 0))
    checks = [
        predictive_check(
            fit.spec.model,
            SITES,
            # Sites that agree unusually well do no harm.
            np.maximum(beyond, np.median(by_chance)),
            by_chance,
            if_above="The sites do not share one trend. Its interval is too narrow for the water "
            "beyond these sites, and some sites may be falling while others rise. Split unlike "
            "sites with `by`.",
        )
    ]
    if response.family in ("negative_binomial", "lognormal"):
        observed = total_slope(rows.y)
        sentence = (
            "The richest sites are doing {} than the rest, so the trend of the sites' total is "
            "{} than the one given, which is a typical site's."
        )
        checks.append(
            predictive_check(
                fit.spec.model,
                RICHEST,
                observed - observed.clip(-_TOLERATED, _TOLERATED),
                total_slope(replicated),
                if_above=sentence.format("better", "higher"),
                if_below=sentence.format("worse", "lower"),
            )
        )
    return checks


def _slope_error(fit: Fit, some: Arrays, rows: Scored) -> float:
    """The standard error of the trend, per standardised unit of the predictor."""
    ends = rows.predictor[[0, -1]]
    rise = np.diff(response_at(fit.spec, some, ends).linear)
    width = np.ptp(np.quantile(rise, [0.025, 0.975]))
    return float(width / 3.92 * extra_of(fit.spec)["scale"] / np.ptp(ends))
