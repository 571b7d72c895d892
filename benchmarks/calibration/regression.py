"""Calibration of the default quadratic, on 30 rows, in each family that is chosen by default.

The priors' centre and scale are fixed here, so that simulation and fit share one prior. Counts too
large to read are drawn again, which depends on the data alone and so leaves the ranks uniform. The
wrong likelihood gives each run of five rows a shared error.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishcount.api import plan_study
from fishcount.inference.fit import Fit, FitSpec
from fishcount.inference.sampling import first_attempt, fit_model
from fishcount.methods.regression.clean.cleaning import MAX_COUNT
from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.fit.fitting import powers, response_at
from fishcount.methods.regression.settings import Family
from fishcount.methods.regression.simulate import simulate

REPLICATES = 200
INTERCEPTS: dict[Family, float] = {"negative_binomial": 3.0, "binomial": 0.0, "gaussian": 0.0}
YEARS = np.arange(1.0, 31)

Ranked = dict[str, tuple[float, np.ndarray]]


def replicate(rng: np.random.Generator, wrong: bool = False) -> tuple[bool, Ranked]:
    runs = [_one_family(family, rng, wrong) for family in INTERCEPTS]
    found = {name: pair for _, ranked in runs for name, pair in ranked.items()}
    return all(ok for ok, _ in runs), found


def _one_family(family: Family, rng: np.random.Generator, wrong: bool) -> tuple[bool, Ranked]:
    prior_mean = np.array([INTERCEPTS[family], 0, 0])
    while True:
        linear = powers(YEARS, YEARS.mean(), YEARS.std(ddof=1), 2) @ rng.normal(prior_mean, 2.5)
        spread = rng.exponential() ** (1 if family == "gaussian" else -2)
        true = Response(family, linear, spread, trials=50)
        shared = np.repeat(rng.normal(0, 1, len(YEARS) // 5), 5) * wrong
        rows, _ = simulate(YEARS, replace(true, linear=linear + shared), rng)
        if rows["response"].max() <= MAX_COUNT:
            break
    spec = quadratic(rows, family)
    fit = fit_with_prior(spec, {"coefficient_mean": prior_mean, "response_scale": 1.0}, rng)
    truth, fitted = true.mean(), response_at(spec, fit.posterior, YEARS).mean()
    return fit.diagnostics.ok, {
        f"{family}, change": (truth[-1] - truth[0], fitted[..., -1] - fitted[..., 0]),
        f"{family}, last fitted value": (truth[-1], fitted[..., -1]),
    }


def quadratic(rows: pd.DataFrame, family: Family, **options: Any) -> FitSpec:
    models = {"quadratic": {"family": family, "degree": 2}}
    (spec,) = plan_study("regression", rows, models=models, **options)[2].fits
    return spec


def fit_with_prior(spec: FitSpec, prior: dict[str, Any], rng: np.random.Generator) -> Fit:
    spec = replace(spec, data=spec.data | prior)
    sampler = {"engine": "stanli", "chains": 2, "seed": int(rng.integers(2**31))}
    return fit_model(spec, first_attempt(spec, sampler))
