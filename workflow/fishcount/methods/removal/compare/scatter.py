"""Wider intervals for a model whose check on scatter failed, as in quasi-likelihood.

Each is stretched about its median by the model's `checks.widening`, so no best estimate moves.
"""

import numpy as np
from scipy.special import expit, logit

from fishcount.inference.fit import Arrays

_CHAINS_AND_DRAWS = (0, 1)


def wider(draws: np.ndarray, factor: float) -> np.ndarray:
    """For a quantity with no bounds. Like the others here, it takes (chain, draw, ...) arrays."""
    if factor == 1:
        return draws
    middle = np.median(draws, axis=_CHAINS_AND_DRAWS)
    return middle + factor * (draws - middle)


def wider_share(draws: np.ndarray, factor: float) -> np.ndarray:
    return draws if factor == 1 else expit(wider(logit(np.clip(draws, 1e-9, 1 - 1e-9)), factor))


def wider_count(draws: np.ndarray, caught: np.ndarray | float, factor: float) -> np.ndarray:
    """Upwards in fish, and downwards in the log of the fish missed, which cannot pass the catch."""
    if factor == 1:
        return draws
    missed = draws - caught + 0.5
    middle = np.median(missed, axis=_CHAINS_AND_DRAWS)
    above = middle + factor * (missed - middle)
    below = middle * np.minimum(missed / middle, 1) ** factor
    return caught + np.floor(np.where(missed > middle, above, below))


def ratio(draws: np.ndarray, caught: np.ndarray | float, factor: float) -> np.ndarray:
    """What widening does to each draw of a count, and so to all that is in proportion to it."""
    return (wider_count(draws, caught, factor) + 1) / (draws + 1)


def wider_sites(sites: Arrays, caught: np.ndarray, factor: float) -> Arrays:
    if factor == 1:
        return sites
    return {
        "abundance": wider_count(sites["abundance"], caught, factor),
        "density": sites["density"] * ratio(sites["abundance"], caught, factor),
        "capture_probability": wider_share(sites["capture_probability"], factor),
    }
