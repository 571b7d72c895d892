"""Posterior predictive checks of the counts."""

from typing import Any

import numpy as np

from fishcount.inference.fit import Fit
from fishcount.inference.predictive import predictive_check
from fishcount.inference.summaries import spread_evenly
from fishcount.methods.spawner_counts.fitting import mean_and_scatter

_SIMULATIONS = 500


def draw_counts(
    mean: np.ndarray, scatter: np.ndarray, normal: bool, rng: np.random.Generator
) -> np.ndarray:
    """`scatter` is the normal's standard deviation or the negative binomial's size."""
    if normal:
        return rng.normal(mean, scatter)
    return rng.poisson(np.minimum(mean * rng.gamma(scatter) / scatter, 1e15)).astype(float)


def predictive_checks(fit: Fit, rng: np.random.Generator) -> list[dict[str, Any]]:
    data, scored = fit.spec.data, fit.spec.extra["scored"]
    draws = {name: spread_evenly(fit.flat(name), _SIMULATIONS) for name in fit.posterior}
    mean, scatter = mean_and_scatter(fit.spec, draws)
    observed = np.asarray(data["count"], dtype=float)[None, scored]
    simulated = np.maximum(draw_counts(mean, scatter, data["normal_errors"], rng), 0)
    curve = np.asarray(data["curve"])[scored]
    same_curve = np.diff(curve) == 0
    starts = np.flatnonzero(np.r_[True, ~same_curve])

    def statistics(counts: np.ndarray) -> dict[str, np.ndarray]:
        misfit = np.sqrt(counts) - np.sqrt(mean)
        same_side = (misfit[:, 1:] * misfit[:, :-1] > 0)[:, same_curve]
        return {
            "fish counted in all": counts.sum(axis=1),
            "sum of the peak counts": np.maximum.reduceat(counts, starts, axis=1).sum(axis=1),
            "surveys with no fish": (counts < 0.5).sum(axis=1),
            "scatter around the curves": np.sqrt(np.mean(misfit**2, axis=1)),
            "successive counts on the same side of the curve": same_side.sum(axis=1),
        }

    replicated = statistics(simulated)
    return [
        predictive_check(fit.spec.model, name, values, replicated[name])
        for name, values in statistics(observed).items()
    ]
