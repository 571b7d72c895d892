"""Each curve, with ar1 errors, on 30 pairs of spawners and recruits, three of them missing.

A flat prior cannot be simulated from, so that on 1 / half_saturation is narrowed to real stocks.
The wrong likelihood has spawners that are counted with error.
"""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks.calibration.spawner_recruit import TYPICAL_RUN, Ranked
from fishcount.api import fit_plan, plan_study
from fishcount.inference.summaries import Cell
from fishcount.methods.spawner_recruit.clean.cleaning import MAX_FISH
from fishcount.methods.spawner_recruit.compare.curves import (
    mean_productivity,
    median_recruits,
    reference_points,
)
from fishcount.methods.spawner_recruit.compare.quantities import of_curve
from fishcount.methods.spawner_recruit.settings import Priors

REPLICATES = 50
BROODS = 30


def replicate(rng: np.random.Generator, wrong: bool = False) -> Ranked:
    parts = {name: broods(rng, wrong, name) for name in ("ricker", "beverton_holt")}
    found = {f"{part}: {k}": v for part, (_, ranked) in parts.items() for k, v in ranked.items()}
    return all(ok for ok, _ in parts.values()), found


def broods(rng: np.random.Generator, wrong: bool, recruitment: str) -> Ranked:
    scale, inverse_sd = Priors().productivity_sd, 1 / TYPICAL_RUN
    alpha = rng.lognormal(np.log(scale), 2)
    while rng.uniform() > np.exp(-0.5 * (alpha / scale) ** 2):
        alpha = rng.lognormal(np.log(scale), 2)
    half_saturation = 1 / abs(rng.normal(0, inverse_sd))
    phi, variance = rng.uniform(-0.999, 0.999), max(abs(rng.normal()), 1e-4)
    w = [rng.normal(0, np.sqrt(variance / (1 - phi**2)))]
    for innovation in rng.normal(0, np.sqrt(variance), BROODS - 1):
        w.append(phi * w[-1] + innovation)
    spawners = rng.lognormal(np.log(TYPICAL_RUN), 0.6, BROODS)
    recruits = median_recruits(recruitment, alpha, half_saturation, spawners) * np.exp(w)
    if recruits.max() > MAX_FISH:
        return broods(rng, wrong, recruitment)
    counted = spawners * rng.lognormal(0, 0.8 * wrong, BROODS)
    table = pd.DataFrame({"year": 1990 + np.arange(BROODS), "escapement": counted})
    study, _, plan, _ = plan_study(
        "spawner_recruit",
        table.assign(recruits=recruits).drop([7, 18, 19]),
        models={"default": {"recruitment": recruitment}},
        sampler={"seed": int(rng.integers(2**31))},
    )
    fixed: dict[str, Any] = {"inverse_sd": inverse_sd, "productivity_sd": scale}
    plan.fits[0].data.update(fixed)
    (fit,) = fit_plan(study, plan).values()
    raised = mean_productivity(alpha, variance, phi)
    truth = {
        "productivity": alpha,
        "s_msy_corrected": float(reference_points(recruitment, raised, half_saturation)["s_msy"]),
        "phi": phi,
        "process_variance": variance,
    }
    draws = of_curve(fit)
    return fit.diagnostics.ok, {name: (value, draws[Cell(name)]) for name, value in truth.items()}
