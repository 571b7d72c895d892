"""Sites that have only a rapid index, and the density to expect at each value of it."""

import numpy as np
import pandas as pd

from fishcount.core.names import AVERAGE
from fishcount.inference.design import covariate_columns
from fishcount.inference.fit import Arrays
from fishcount.inference.summaries import (
    Cell,
    estimate_row,
    interval,
)
from fishcount.methods.interface import Row
from fishcount.methods.removal.clean.survey import DENSITY, Survey
from fishcount.methods.removal.compare import cautions
from fishcount.methods.removal.compare.draws import predicted_draws
from fishcount.methods.removal.compare.estimates import SITES_AT_ONCE, Estimates
from fishcount.methods.removal.fit.effects import Effects

_CURVE_POINTS = 100


def _predict(
    estimates: Estimates, survey: Survey, index: float, sites: pd.DataFrame | None = None
) -> dict[str, Arrays]:
    """Draws for sites with one index and the same covariates, or else for average water."""
    # Ten sites a draw smooth the tails.
    area, found = np.full(10, np.nan) if sites is None else survey.area_of(sites), {}
    for model, fit in estimates.fits.items():
        if fit.spec.data.get("calibrated"):
            rng, effects = estimates.rngs[model], Effects.of(fit.spec, fit.posterior)
            relative = 1.0 if sites is None else effects.relative_density(sites[:1], survey, rng)
            found[model] = predicted_draws(fit, index, area, rng, relative)
    return found


def add_index_only_sites(estimates: Estimates, survey: Survey) -> None:
    key = ["index", *covariate_columns(survey.sites, DENSITY)]
    for (index, *_), alike in survey.index_only.groupby(key):
        for start in range(0, len(alike), SITES_AT_ONCE):
            sites = alike.iloc[start : start + SITES_AT_ONCE]
            names = list(sites["site"])
            if draws := _predict(estimates, survey, index, sites):
                notes = dict.fromkeys([*draws, AVERAGE], dict.fromkeys(names, cautions.PREDICTED))
                estimates.add_sites(names, draws, notes)
            else:
                quantities = ("abundance", "density")
                cells = [Cell(what, name, estimates.year) for name in names for what in quantities]
                estimates.rows += [estimate_row(AVERAGE, c, cautions.NOT_PREDICTED) for c in cells]


def calibration_curve(estimates: Estimates, survey: Survey) -> list[Row]:
    """Density at a new site for an index of 0, 1, 2, ..., in longer steps if there are many."""
    if not any(fit.spec.data.get("calibrated") for fit in estimates.fits.values()):
        return []
    rows: list[Row] = []
    when = {} if estimates.year is None else {"year": estimates.year}
    for index in np.unique(np.linspace(0, cautions.highest_index(survey), _CURVE_POINTS).round()):
        draws = _predict(estimates, survey, index)
        density = estimates.mixed({model: arrays["density"] for model, arrays in draws.items()})
        low, median, high = interval(density.ravel()).values()
        spread = {"q2.5": low, "median": median, "q97.5": high}
        rows.append({**when, "index": int(index), "mean": float(density.mean()), **spread})
    return rows
