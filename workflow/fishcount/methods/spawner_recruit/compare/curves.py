"""The spawner-recruit curves, and the reference points that follow from them.

Every covariate is at its mean. The median curve is that of a typical brood. The mean curve lies
above it, because good broods are further above the typical one than bad broods are below.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import lambertw

from fishcount.inference.fit import Fit

MSY_POINTS = ("s_msy", "u_msy", "msy")
_LARGEST_LOG_CORRECTION = 10
"""The stationary variance has no bound as phi nears 1, and would overflow in a few draws."""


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


def one_generation_spawners(
    recruitment: str, productivity: ArrayLike, half_saturation: ArrayLike
) -> np.ndarray:
    """S_gen: the fewest spawners whose recruits, unfished, are the spawners at MSY."""
    alpha, scale = np.asarray(productivity, float), np.asarray(half_saturation, float)
    target = reference_points(recruitment, alpha, scale)["s_msy"]
    if recruitment == "ricker":
        return scale * np.abs(lambertw(-target / (alpha * scale)).real)
    return target / (alpha - target / scale)


def mean_productivity(
    productivity: ArrayLike, variance: ArrayLike, phi: ArrayLike = 0, theta: ArrayLike = 0
) -> np.ndarray:
    """Productivity with its log raised by half the stationary variance of ARMA(1, 1) errors."""
    stationary = variance * (1 + np.add(phi, theta) ** 2 / (1 - np.square(phi)))
    return productivity * np.exp(np.minimum(stationary / 2, _LARGEST_LOG_CORRECTION))


@dataclass(frozen=True)
class Curve:
    """One fit's draws of its curve, each (chain, draw)."""

    recruitment: str
    productivity: np.ndarray
    half_saturation: np.ndarray

    @classmethod
    def median(cls, fit: Fit) -> "Curve":
        recruitment = "ricker" if fit.spec.data["ricker"] else "beverton_holt"
        return cls(recruitment, fit.posterior["productivity"], fit.posterior["half_saturation"])

    @classmethod
    def mean(cls, fit: Fit) -> "Curve":
        median, drawn = cls.median(fit), fit.posterior
        lags = {name: drawn[name][..., 0] for name in ("phi", "theta") if name in drawn}
        raised = mean_productivity(median.productivity, drawn["process_variance"], **lags)
        return cls(median.recruitment, raised, median.half_saturation)

    def points(self) -> dict[str, np.ndarray]:
        return reference_points(self.recruitment, self.productivity, self.half_saturation)

    def recruits(self, spawners: ArrayLike) -> np.ndarray:
        """(draw, spawners), with the chains joined."""
        alpha, scale = (x.reshape(-1, 1) for x in (self.productivity, self.half_saturation))
        return median_recruits(self.recruitment, alpha, scale, spawners)
