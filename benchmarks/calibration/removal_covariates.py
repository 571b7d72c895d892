"""Calibration of removal with covariates, on sites drawn from the model's prior.

Density has a line and a pooled factor, and capture a line that differs between passes. Half of the
replicates are later years, with an inherited prior on the effects. With `wrong`, later passes catch
half as well as the model thinks. The whole river's interval is wider than the model's on purpose,
so the robustness benchmark tests that.
"""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from benchmarks.calibration.removal import Found
from fishcount.api import plan_study
from fishcount.inference.sampling import first_attempt, fit_model
from fishcount.inference.summaries import Cell
from fishcount.methods.removal.clean.survey import Survey
from fishcount.methods.removal.compare.estimates import Estimates, add_fished_sites
from fishcount.methods.removal.fit.effects import Designs
from fishcount.methods.removal.fit.hand_off import TRUST, fresh_effects

REPLICATES = 60
SITES, REACHES, PASSES, DENSITY_SCALE = 24, 120, 3, 0.3
_COLUMNS = {"covariates": ["cover", "section"], "capture_covariates": ["flow"]}


def replicate(rng: np.random.Generator, wrong: bool = False) -> tuple[bool, Found]:
    frame = pd.DataFrame({"site": range(REACHES), "area_m2": 300.0})
    frame = frame.assign(
        cover=rng.uniform(size=REACHES), section=np.resize(list("ABCDEF"), REACHES)
    )
    rows = frame[:SITES].merge(pd.DataFrame({"pass": range(1, PASSES + 1)}), how="cross")
    rows = rows.assign(flow=rng.normal(size=len(rows)), count=1)
    _, data, plan, _ = _planned(rows, frame)
    designs, survey = Designs.of(plan.fits[0]), Survey(data["sites"])
    prior = _prior(designs, inherited=rng.uniform() < 0.5)
    pool_sd = rng.lognormal(prior["log_pool_sd_mean"], prior["log_pool_sd_sd"])
    sd = np.sqrt(prior["effect_variance"] + np.multiply(prior["effect_fresh"], pool_sd**2))
    is_alike = rng.uniform(size=len(sd)) < prior["effect_trust"]
    effect = np.where(is_alike, rng.normal(prior["effect_mean"], sd), rng.normal(size=len(sd)))

    x = designs.density.matrix(frame.add_prefix("covariates:"))
    mean, spread = rng.exponential(DENSITY_SCALE, 2)
    shape, expected = (mean / spread) ** 2, mean * np.exp((x - x[:SITES].mean(0)) @ effect[:-1])
    fish = rng.poisson(rng.gamma(shape, expected / shape) * frame["area_m2"])
    mean_p, size = rng.beta(1.5, 1.5), np.exp(rng.uniform(0, 10))
    own = logit(np.clip(rng.beta(mean_p * size, (1 - mean_p) * size, SITES), 1e-12, 1 - 1e-12))
    shift = effect[-1] * designs.capture.matrix(survey.pass_rows).reshape(SITES, PASSES)
    left, catches = fish[:SITES], []
    for number, p in enumerate(expit(own[:, None] + shift).T):
        catches.append(rng.binomial(left, p / (2 if wrong and number else 1)))
        left = left - catches[-1]

    _, data, plan, _ = _planned(rows.assign(count=np.transpose(catches).ravel()), frame)
    sampler = {"engine": "stanli", "chains": 4, "draws": 500, "seed": int(rng.integers(2**31))}
    fit = fit_model(plan.fits[0], first_attempt(plan.fits[0], sampler), prior=prior)
    estimates, survey = Estimates({"m": fit}, {"m": 1.0}, {"m": rng}, None), Survey(data["sites"])
    add_fished_sites(estimates, survey)
    draws = fit.flat("effect")
    return fit.diagnostics.ok, {
        "effect of a line on density": (effect[0], draws[:, 0]),
        "effect of a level on density": (effect[1], draws[:, 1]),
        "effect on capture": (effect[-1], draws[:, -1]),
        "sd of the levels": (pool_sd[0], fit.flat("pool_sd")),
        "mean_capture_probability": (mean_p, fit.flat("mean_capture_probability")),
        "total_abundance": (fish[:SITES].sum(), estimates.overall[Cell("total_abundance")]),
    }


def _planned(rows: pd.DataFrame, frame: pd.DataFrame) -> tuple:
    return plan_study(
        "removal",
        {"catches": rows, "reaches": frame},
        data={"columns": _COLUMNS},
        frame={"files": ["reaches"]},
        models={"m": {}},
        density_scale=DENSITY_SCALE,
    )


def _prior(designs: Designs, inherited: bool) -> dict[str, list[float]]:
    if not inherited:
        return fresh_effects(designs)
    pooled = designs.pool > 0
    return {
        "effect_mean": np.resize([0.4, -0.3], len(pooled)).tolist(),
        "effect_variance": [0.04] * len(pooled),
        "effect_fresh": (0.2 * pooled).tolist(),
        "effect_trust": np.where(pooled, 1, TRUST).tolist(),
        "log_pool_sd_mean": [-0.7],
        "log_pool_sd_sd": [0.6],
    }
