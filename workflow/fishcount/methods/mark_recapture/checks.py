"""Whether a fit could have produced the recaptures and the unmarked catches."""

from typing import Any

import numpy as np

from fishcount.inference.fit import Fit
from fishcount.inference.predictive import predictive_check
from fishcount.inference.summaries import interval, spread_evenly
from fishcount.methods.mark_recapture.table import RecaptureTable

_REPLICATES = 1000


def predictive_checks(
    table: RecaptureTable, fit: Fit, rng: np.random.Generator
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """The checks, and the interval of the simulated recaptures on each occasion."""
    phi, p, size = (
        spread_evenly(fit.flat(name), _REPLICATES).astype(float)
        for name in ("survival", "capture_probability", "expected_unmarked")
    )
    # By occasion of last release: the fish still at large, simulated and expected.
    at_large = np.zeros(p.shape, dtype=np.int64) + table.released
    expected_at_large = at_large.astype(float)
    marked = np.zeros_like(at_large)
    misfit, simulated_misfit, at_once = np.zeros((3, len(p)))
    for j in range(1, len(table.occasions)):
        lives, caught = phi[:, [j - 1]], p[:, [j]]
        alive = rng.binomial(at_large[:, :j], lives)
        recaptured = rng.binomial(alive, caught)
        at_large[:, :j] = alive - recaptured
        expected = expected_at_large[:, :j] * lives * caught
        expected_at_large[:, :j] *= lives * (1 - caught)
        marked[:, j] = recaptured.sum(axis=1)
        at_once += recaptured[:, -1]
        misfit += _freeman_tukey(table.recaptures[:j, j], expected)
        simulated_misfit += _freeman_tukey(recaptured, expected)
    catch = size * p
    statistics = {
        "misfit of the recapture table": (misfit, simulated_misfit),
        "fish recaptured on the very next occasion": (np.trace(table.recaptures, 1), at_once),
        "misfit of the unmarked catches": (
            _freeman_tukey(table.unmarked, catch),
            _freeman_tukey(rng.poisson(catch), catch),
        ),
    }
    checks = [predictive_check(fit.spec.model, name, *pair) for name, pair in statistics.items()]
    return checks, interval(marked)


def _freeman_tukey(counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
    return np.sum((np.sqrt(counts) - np.sqrt(expected)) ** 2, axis=-1)
