"""Whether a fit could have produced the data."""

from typing import Any

import numpy as np

from fishcount.inference.fit import Fit
from fishcount.inference.predictive import predictive_check
from fishcount.inference.summaries import spread_evenly
from fishcount.methods.regression.fitting import response_at, scored_rows
from fishcount.methods.regression.settings import KINDS

SCATTER = "scatter around the curve"
RUNS = "likeness of neighbouring residuals"
_REPLICATES = 1000


def predictive_checks(
    fit: Fit, rng: np.random.Generator
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """The checks, and each row's median residual."""
    predictor, y, trials = scored_rows(fit.spec)
    some = {name: spread_evenly(fit.flat(name), _REPLICATES) for name in fit.posterior}
    response = response_at(fit.spec, some, predictor, trials)
    replicated = response.draw(rng)
    residuals, simulated = response.residual(y), response.residual(replicated)
    # Rows that tie on the predictor are sorted by their response, so only their sum is in order.
    starts = np.unique(predictor, return_index=True)[1]
    statistics = {
        SCATTER: lambda e: np.sqrt(np.mean(e**2, axis=1)),
        "largest residual": lambda e: np.abs(e).max(axis=1),
        RUNS: lambda e: _lag_correlation(np.add.reduceat(e, starts, axis=1)),
    }
    model = fit.spec.model
    checks = [
        predictive_check(model, name, of(residuals), of(simulated))
        for name, of in statistics.items()
    ]
    if KINDS[response.family] != "measurement" and (y == 0).any():
        checks.append(
            predictive_check(model, "zeros", (y == 0).sum(), (replicated == 0).sum(axis=1))
        )
    return checks, {
        "predictor": predictor.tolist(),
        "median": np.median(residuals, axis=0).tolist(),
    }


def _lag_correlation(residuals: np.ndarray) -> np.ndarray:
    products = np.sum(residuals[:, 1:] * residuals[:, :-1], axis=1)
    return products / np.maximum(np.sum(residuals**2, axis=1), np.finfo(float).tiny)
