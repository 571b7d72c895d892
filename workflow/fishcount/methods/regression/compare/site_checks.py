"""Whether the sites share one trend."""

import numpy as np

from fishcount.inference.fit import Arrays, Fit
from fishcount.inference.predictive import Check, predictive_check
from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.fit.fitting import Scored, extra_of, response_at
from fishcount.methods.regression.fit.geometry import indicators

SITES = "differences between the sites' own trends"
RICHEST = "trend at the richest sites against the rest"
TOLERATED = 0.7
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
    error = slope_error(fit, some, rows)

    information, mean = response.information(), response.mean()
    # By draw, the pull on the slope that would move it by one standard error.
    by_score, by_size = (np.maximum(w @ leverage**2, 1e-100) * error for w in (information, mean))

    def departures(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far the sites' slopes disagree, and how far it would move if each counted by size."""
        pulls = (response.score(y) * leverage) @ sites
        # What all the sites share is taken out, or its noise would hide how they differ.
        total = (y - mean) @ leverage / by_size - pulls.sum(axis=1) / by_score
        return np.linalg.norm(pulls, axis=1) / by_score, total

    (observed, total), (by_chance, total_by_chance) = departures(rows.y), departures(replicated)
    beyond = np.sqrt(np.maximum(observed**2 - TOLERATED**2, 0))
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
    if response.family in ("negative_binomial", "lognormal", "tweedie"):
        sentence = (
            "The richest sites are doing {} than the rest, so the trend of the sites' total is "
            "{} than the one given, which is a typical site's."
        )
        checks.append(
            predictive_check(
                fit.spec.model,
                RICHEST,
                total - total.clip(-TOLERATED, TOLERATED),
                total_by_chance,
                if_above=sentence.format("better", "higher"),
                if_below=sentence.format("worse", "lower"),
            )
        )
    return checks


def slope_error(fit: Fit, some: Arrays, rows: Scored) -> float:
    """The standard error of the trend, per standardised unit of the predictor."""
    ends = rows.predictor[[0, -1]]
    rise = np.diff(response_at(fit.spec, some, ends).linear)
    width = np.ptp(np.quantile(rise, [0.025, 0.975]))
    return float(width / 3.92 * extra_of(fit.spec)["scale"] / np.ptp(ends))
