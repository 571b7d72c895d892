"""Whether a run of the sampler can be trusted."""

import numpy as np

from fishcount.inference.convergence import BLOCK, rhat_and_ess
from fishcount.inference.fit import Arrays, Diagnostics

MAX_RHAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT_SHARE = 0.001


def diagnose(posterior: Arrays, diverging: np.ndarray, seconds: float) -> Diagnostics:
    rhat, ess = [], []
    for draws in posterior.values():
        columns = draws.reshape(*diverging.shape, -1)
        # A quantity that the model fixes, such as a detection of 1, has nothing to converge.
        varying = (columns != columns[:1, :1]).any(axis=(0, 1))
        for start in range(0, columns.shape[2], BLOCK):
            block = columns[:, :, start : start + BLOCK][:, :, varying[start : start + BLOCK]]
            if block.size:
                block_rhat, block_ess = rhat_and_ess(block)
                rhat += list(block_rhat)
                ess += list(block_ess)
    # NaN, from draws that are stuck or not finite, fails both comparisons.
    max_rhat, min_ess = float(np.max(rhat or np.nan)), float(np.min(ess or np.nan))
    ok = max_rhat <= MAX_RHAT and min_ess >= MIN_ESS and not too_many_divergences(diverging)
    return Diagnostics(max_rhat, min_ess, int(diverging.sum()), round(seconds, 2), ok)


def too_many_divergences(diverging: np.ndarray) -> bool:
    return bool(diverging.mean() > MAX_DIVERGENT_SHARE)
