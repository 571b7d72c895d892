"""Posterior predictive checks."""

from typing import Any

import numpy as np

from fishcount.inference.summaries import interval

SURPRISING = 0.025


def predictive_check(
    model: str, statistic: str, observed: float | np.ndarray, replicated: np.ndarray
) -> dict[str, Any]:
    """One statistic of the data against the same statistic of data simulated from the fit.

    `observed` has one value per draw when the statistic depends on the parameters. Both tails
    count ties, so a statistic that can take few values is not flagged for that alone.
    """
    tail = float(min(np.mean(replicated >= observed), np.mean(replicated <= observed)))
    return {
        "model": model,
        "statistic": statistic,
        "observed": float(np.median(observed)),
        **interval(replicated),
        "tail": tail,
        "surprising": tail < SURPRISING,
    }
