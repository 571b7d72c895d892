"""What the checks of open and of closed populations share."""

from dataclasses import replace

import numpy as np

from fishcount.core.caution import Caution
from fishcount.inference.predictive import (
    freeman_tukey,
    misfit_check,
)
from fishcount.methods.interface import Analysis
from fishcount.methods.mark_recapture.compare.details import Details
from fishcount.study.verdict import misfits

__all__ = [
    "REPLICATES",
    "draw_from",
    "freeman_tukey",
    "misfit_check",
    "stops_counting",
    "with_signs",
]

REPLICATES = 2000
_SIGN = 0.015
_MOST_FOR_HYPERGEOMETRIC = 10**9 - 1


def draw_from(
    rng: np.random.Generator, chosen: np.ndarray, others: np.ndarray, sample: np.ndarray
) -> np.ndarray:
    """Hypergeometric draws: how many `chosen` fish are in a sample of them and the `others`."""
    shrink = np.maximum(np.maximum(chosen, others) / _MOST_FOR_HYPERGEOMETRIC, 1)
    chosen, others = ((fish / shrink).astype(np.int64) for fish in (chosen, others))
    return rng.hypergeometric(chosen, others, np.minimum(sample, chosen + others))


def stops_counting(unmarked: np.ndarray, marked: np.ndarray) -> bool:
    """Whether unmarked fish vanish from the catch so suddenly that they went unrecorded."""
    catch = unmarked + marked
    vanish = (unmarked[1:] <= 0.01 * marked[1:]) & (marked[1:] >= 20)
    return bool(np.any(vanish & (unmarked[:-1] > 0.4 * catch[:-1])))


def with_signs(analysis: Analysis[Details], grave: tuple[str, ...]) -> Analysis[Details]:
    """Adds a milder warning when a `grave` check misses, but by too little for the verdict.

    These checks have little power at the size of most studies, and their faults bias the answer.
    """
    weights = analysis.details["weights"]
    best = max(weights, key=weights.__getitem__)
    signs = [
        Caution(
            "near_miss",
            f"One check hints at a fault ({check['statistic']}), though it may be chance. "
            + check["consequence"],
        )
        for check in analysis.checks
        if check["model"] == best and check["statistic"] in grave and check["tail"] < _SIGN
    ]
    if misfits({"all": analysis}):
        return analysis
    return replace(analysis, warnings=[*signs[:1], *analysis.warnings])
