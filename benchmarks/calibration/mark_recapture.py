"""Calibration of the model with varying survival and varying capture, on six occasions,
and with it that of the closed models.

The priors' `typical_catch` is fixed here, so that simulation and fit share one prior. Studies with
no release or with a very large catch are drawn again, which depends on the data alone and so
leaves the ranks uniform. The wrong likelihood makes marked fish easier to catch than the others.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import expit

from benchmarks.calibration import mark_recapture_closed
from fishcount.api import plan_study
from fishcount.inference.sampling import first_attempt, fit_model
from fishcount.inference.summaries import Cell
from fishcount.methods.mark_recapture.clean.open.table import RecaptureTable
from fishcount.methods.mark_recapture.compare.open.quantities import quantities
from fishcount.methods.mark_recapture.simulate import simulate

REPLICATES = 200
OCCASIONS = 6
TYPICAL_CATCH = 60.0
MOST_FISH_CAUGHT = 5000
RANKED = [
    Cell("abundance", "5"),
    Cell("abundance", "1"),
    Cell("survival", "4"),
    Cell("recruits", "3"),
    Cell("capture_probability", "5"),
]


def draw_study(rng: np.random.Generator, wrong: bool) -> tuple[pd.DataFrame, dict[Cell, float]]:
    def varying(mean: float, size: int) -> np.ndarray:
        return rng.normal(mean, abs(rng.normal()), size)

    while True:
        mean_capture = rng.normal(-2, 2)
        capture = varying(mean_capture, OCCASIONS)
        log_size = np.log(TYPICAL_CATCH / expit(mean_capture))
        histories, truth = simulate(
            first_size=rng.poisson(rng.lognormal(log_size, 1.5)),
            survival=expit(varying(rng.logistic(), OCCASIONS - 1)),
            capture=expit(capture),
            recruits=rng.poisson(np.exp(varying(rng.normal(log_size - 1, 1.5), OCCASIONS - 1))),
            marked_capture=expit(capture + 1.5) if wrong else None,
            seed=rng,
        )
        any_released = any("1" in history[:-1] for history in histories["history"])
        if any_released and histories["frequency"].sum() <= MOST_FISH_CAUGHT:
            return histories, truth


def replicate(
    rng: np.random.Generator, wrong: bool = False
) -> tuple[bool, dict[str, tuple[float, np.ndarray]]]:
    histories, truth = draw_study(rng, wrong)
    _, data, plan, _ = plan_study("mark_recapture", histories, models={"varying": {}})
    spec = replace(plan.fits[0], data=plan.fits[0].data | {"typical_catch": TYPICAL_CATCH})
    sampler = {"engine": "stanli", "chains": 2, "seed": int(rng.integers(2**31))}
    fit = fit_model(spec, first_attempt(spec, sampler))
    draws = quantities(RecaptureTable.from_tables(data), fit.posterior, None, rng)
    found = {f"{cell.quantity} {cell.group}": (truth[cell], draws[cell]) for cell in RANKED}
    closed_ok, closed = mark_recapture_closed.replicate(rng, wrong)
    return fit.diagnostics.ok and closed_ok, found | closed
