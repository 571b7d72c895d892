"""The spawner-recruit curves, and the reference points that follow from them.

The curve is the median one, with every covariate at its mean.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import lambertw


def median_recruits(
    recruitment: str, productivity: ArrayLike, half_saturation: ArrayLike, spawners: ArrayLike
) -> np.ndarray:
    density = np.divide(spawners, half_saturation)
    survival = np.exp(-density) if recruitment == "ricker" else 1 / (1 + density)
    return np.multiply(productivity, spawners) * survival


def reference_points(
    recruitment: str, productivity: ArrayLike, half_saturation: ArrayLike
) -> dict[str, np.ndarray]:
    """The most recruits, and the spawners, harvest rate and catch at the greatest lasting yield.

    A stock whose productivity is at most 1 cannot replace itself, and the last three are 0.
    """
    alpha, scale = np.asarray(productivity, float), np.asarray(half_saturation, float)
    viable = np.maximum(alpha, 1)
    if recruitment == "ricker":
        capacity = alpha * scale / np.e
        rate = np.where(alpha > 1, 1 - lambertw(np.e / viable).real, 0)
        spawners = rate * scale
    else:
        capacity = alpha * scale
        rate = 1 - 1 / np.sqrt(viable)
        spawners = (np.sqrt(viable) - 1) * scale
    return {
        "capacity": capacity,
        "s_msy": spawners,
        "u_msy": rate,
        "msy": spawners * rate / (1 - rate),
    }
