"""Whether a covariate that is fitted as a line bends enough to move the trend."""

import numpy as np

from fishcount.inference.fit import Arrays, Fit
from fishcount.inference.predictive import Check, predictive_check
from fishcount.methods.regression.compare.site_checks import TOLERATED, slope_error
from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.fit.fitting import Scored, covariates_of, extra_of

_FEWEST_VALUES = 4


def bend_checks(
    fit: Fit, some: Arrays, rows: Scored, response: Response, replicated: np.ndarray
) -> list[Check]:
    """For each line, the trend that a squared term would take away, in standard errors.

    A bend does no harm unless the covariate has also shifted along the predictor.
    """
    if rows.covariates is None:
        return []
    weight, checks = response.information().mean(axis=0), []
    along = (rows.predictor - rows.predictor.mean()) / extra_of(fit.spec)["scale"]
    year = rows.place if "deviation" in some else np.zeros_like(rows.place)
    for term, columns in covariates_of(fit.spec).design.split(rows.covariates):
        if term.shape != "line" or len(np.unique(columns)) < _FEWEST_VALUES:
            continue
        z = columns[:, 0]
        line, square = (_within(year, values, weight) for values in (z, z**2))
        if line @ line < 1e-6 * len(z):  # It is the same for all the rows of a year.
            continue
        straight = (weight * line) @ square / ((weight * line) @ line)
        bend = square - straight * line
        drift = (z**2 - straight * z) @ along / (along @ along)
        unit = drift / (weight @ bend**2 + 1e-100) / slope_error(fit, some, rows)
        observed, by_chance = (response.score(y) @ bend * unit for y in (rows.y, replicated))
        wrong = f"The effect of '{term.header}' is not a straight line, so the trend is too"
        cure = f"Add `covariates: {{{term.header}: curve}}` to the study."
        checks.append(
            predictive_check(
                fit.spec.model,
                f"bend in the effect of {term.header}",
                observed - observed.clip(-TOLERATED, TOLERATED),
                by_chance,
                if_above=f"{wrong} high. {cure}",
                if_below=f"{wrong} low. {cure}",
            )
        )
    return checks


def _within(group: np.ndarray, values: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The values less their group's weighted mean."""
    return values - np.bincount(group, weight * values)[group] / np.bincount(group, weight)[group]
