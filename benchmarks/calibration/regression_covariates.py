"""Calibration of a line with year deviations and covariates, in 120 rows over eight years.

Counts come from random sites, with a pooled factor and a curve. Catch weights have a line, and a
boat that changed once. The priors' centre and scale are fixed here, so that simulation and fit
share one prior. Weights with hardly any zeros, or little else, are drawn again, which depends on
the data alone and so leaves the ranks uniform. The wrong likelihood lets the covariates' effects
reverse over the years.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.calibration.regression import Ranked, fit_with_prior
from fishcount.api import plan_study
from fishcount.inference.fit import FitSpec
from fishcount.methods.regression.compare.curves import fitted_at
from fishcount.methods.regression.fit import deviations, tweedie
from fishcount.methods.regression.fit.fitting import all_rows, response_of
from fishcount.methods.regression.settings import Family

REPLICATES = 100
YEARS = 2010.0 + np.arange(8)
_ROWS, _SCALE = 120, 0.3
_STUDIES: dict[Family, dict[str, Any]] = {
    "negative_binomial": {
        "data": {"columns": {"site": "site", "covariates": ["crew", "depth"]}},
        "covariates": {"depth": "curve"},
    },
    "tweedie": {"data": {"columns": {"covariates": ["boat", "depth"]}}},
}
_COMPARED = ("site_sd", "pool_sd", "variance_power", "effect")


def replicate(rng: np.random.Generator, wrong: bool = False) -> tuple[bool, Ranked]:
    runs = [_one_family(family, rng, wrong) for family in _STUDIES]
    return all(ok for ok, _ in runs), {name: r for _, ranked in runs for name, r in ranked.items()}


def _spec(rows: pd.DataFrame, family: Family) -> FitSpec:
    options = {"models": {"m": {"family": family}}, "yearly": True} | _STUDIES[family]
    return plan_study("regression", rows, **options)[2].fits[0]


def _one_family(family: Family, rng: np.random.Generator, wrong: bool) -> tuple[bool, Ranked]:
    row = np.arange(_ROWS)
    year = YEARS[row * len(YEARS) // _ROWS]
    rows = pd.DataFrame({"predictor": year, "site": [f"{i // 3:03}" for i in row], "response": row})
    rows["crew"], rows["depth"] = rng.choice(list("ABCDEFG"), _ROWS), rng.gamma(6, 2, _ROWS)
    rows["boat"] = np.where(year < YEARS[5], "old", "new")
    # With `row` as the response, the plan keeps the rows in this order.
    blank = _spec(rows, family)
    # A Tweedie's scatter is that at the mean catch, so its prior needs a fixed catch to refer to.
    blank = replace(blank, data=blank.data | {"scatter_unit": 1})
    ordered = all_rows(blank)
    assert ordered.covariates is not None
    while True:
        true = _from_the_prior(blank, rng)
        response = response_of(blank, true, ordered).shifted(true["deviation"][ordered.place])
        effects = ordered.covariates @ true["effect"][: ordered.covariates.shape[1]]
        rows["response"] = response.shifted(-wrong * effects * ordered.place / 3).draw(rng)
        if family != "tweedie" or 0.05 < np.mean(rows["response"] == 0) < 0.9:
            break
    spec = _spec(rows, family)
    prior = {"coefficient_mean": _means(family), "response_scale": _SCALE, "effect_sd": _SCALE}
    fit = fit_with_prior(spec, prior | {"total_sd_mean": _total_sd(family), "scatter_unit": 1}, rng)

    def quantities(draws: dict[str, Any]) -> dict[str, Any]:
        ends = fitted_at(spec, draws, YEARS[[0, -1]])
        found = {"change": ends[..., 1] / ends[..., 0], "year_sd": draws["year_sd"]}
        found["autocorrelation"] = draws["autocorrelation"]
        return found | {name: draws[name][..., 0] for name in _COMPARED if name in spec.dims}

    drawn = quantities(fit.posterior)
    ranked = {f"{family}, {q}": (float(value), drawn[q]) for q, value in quantities(true).items()}
    return fit.diagnostics.ok, ranked


def _means(family: Family) -> np.ndarray:
    return np.array([0.0 if family == "tweedie" else 3.0, 0])


def _total_sd(family: Family) -> float:
    return 1.0 if family == "tweedie" else _SCALE


def _from_the_prior(spec: FitSpec, rng: np.random.Generator) -> dict[str, Any]:
    family, data = spec.extra["family"], spec.data
    total_sd, share = rng.exponential(_total_sd(family)), rng.uniform()
    scatter, pool_sd = total_sd * np.sqrt([1 - share]), rng.exponential(_SCALE, data["pools"])
    true: dict[str, Any] = {
        "coefficient": rng.normal(_means(family), 2.5 * _SCALE),
        "year_sd": total_sd * np.sqrt(share),
        "autocorrelation": rng.uniform(-1, 1),
        "pool_sd": pool_sd,
        "effect": rng.normal(0, np.r_[_SCALE, pool_sd][data["pool"]]),
    }
    true["deviation"] = deviations.draw(true["year_sd"], true["autocorrelation"], data["gap"], rng)
    if family == "tweedie":
        power = rng.uniform(tweedie.LEAST_POWER, tweedie.MOST_POWER, 1)
        return true | {"sigma": scatter, "variance_power": power}
    site_sd = rng.exponential(_SCALE, 1)
    sites = rng.normal(0, site_sd, data["S"])
    return true | {"dispersion": scatter**-2, "site_sd": site_sd, "site_effect": sites}
