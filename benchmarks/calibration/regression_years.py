"""Calibration of the quadratic with year deviations, in ten years with gaps.

It is fitted to one series of measurements, and to counts at six sites with uneven effort. The
priors' centre and scale are fixed here, so that simulation and fit share one prior. The wrong
likelihood gives each site a trend of its own.
"""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks.calibration.regression import INTERCEPTS, Ranked, fit_with_prior, quadratic
from fishcount.methods.regression.compare.curves import fitted_at, index_at
from fishcount.methods.regression.fit import deviations
from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.fit.fitting import powers
from fishcount.methods.regression.settings import Family

REPLICATES = 100
SURVEYED = np.array([1.0, 2, 3, 4, 6, 7, 8, 9, 10, 13])
_SCALE = 0.3
"""Of the yearly models' priors, which keeps simulated counts within what a survey could find."""


def replicate(rng: np.random.Generator, wrong: bool = False) -> tuple[bool, Ranked]:
    series_ok, series = _with_years("gaussian", 1, rng, wrong)
    sites_ok, sites = _with_years("negative_binomial", 6, rng, wrong)
    return series_ok and sites_ok, series | sites


def _with_years(
    family: Family, sites: int, rng: np.random.Generator, wrong: bool
) -> tuple[bool, Ranked]:
    site, place = np.divmod(np.arange(sites * len(SURVEYED)), len(SURVEYED))
    year, prior_mean = SURVEYED[place], np.array([INTERCEPTS[family], 0, 0])
    total_sd, share = rng.exponential(_SCALE), rng.beta(2 if sites == 1 else 1, 1)
    scatter, effects = total_sd * np.sqrt(1 - share), rng.normal(0, 2.5 * _SCALE, sites)
    true: dict[str, Any] = {
        "coefficient": rng.normal(prior_mean, 2.5 * _SCALE),
        "year_sd": total_sd * np.sqrt(share),
        "autocorrelation": rng.uniform(-1, 1),
        "site_effect": effects - effects.mean(),
    }
    gaps = np.diff(SURVEYED).astype(int)
    true["deviation"] = deviations.draw(true["year_sd"], true["autocorrelation"], gaps, rng)
    design = powers(year, year.mean(), year.std(ddof=1), 2)
    linear = design @ true["coefficient"] + true["deviation"][place] + true["site_effect"][site]
    linear += wrong * rng.normal(0, 0.5, sites)[site] * design[:, 1]
    rows, options = pd.DataFrame({"predictor": year}), {}
    if sites > 1:
        rows = rows.assign(site=site, effort=rng.uniform(0.5, 2, len(rows)))
        linear += np.log(rows["effort"])
        options = {"data": {"columns": {"site": "site", "effort": "effort"}}}
    spread = scatter if family == "gaussian" else scatter**-2
    rows["response"] = Response(family, np.asarray(linear), spread).draw(rng)
    spec = quadratic(rows, family, yearly=True, **options)
    prior = {"coefficient_mean": prior_mean, "response_scale": _SCALE, "total_sd_mean": _SCALE}
    fit = fit_with_prior(spec, prior | {"site_weight": np.full(spec.data["S"], 1 / sites)}, rng)

    def quantities(draws: dict[str, Any]) -> dict[str, Any]:
        fitted = fitted_at(spec, draws, SURVEYED)
        return {
            "change": fitted[..., -1] - fitted[..., 0],
            "last index": index_at(spec, draws, SURVEYED)[..., -1],
            "year_sd": draws["year_sd"],
            "autocorrelation": draws["autocorrelation"],
        }

    name, drawn = "one series" if sites == 1 else "sites", quantities(fit.posterior)
    return fit.diagnostics.ok, {
        f"{family}, {name}, {quantity}": (float(value), drawn[quantity])
        for quantity, value in quantities(true).items()
    }
