"""The shapes of a run, as in stan/functions/spawner_counts/likelihood.stan.

The last axis of `theta` is (mean day, log width, lean) for a skewed curve, the first two for a
Gaussian one, and the logit of the mode for a beta curve.
"""

from collections.abc import Sequence

import numpy as np

LOG_HEIGHT_FLOOR = -40.0


def log_height(day: np.ndarray, theta: np.ndarray, season: Sequence[float]) -> np.ndarray:
    """The log of the curve as a share of its peak."""
    if theta.shape[-1] > 1:
        peak, width, skew = _half_bells(theta)
        return -0.5 * ((day - peak) / (width * (1 + skew * np.sign(day - peak)))) ** 2
    x = np.clip((day - season[0]) / (season[1] - season[0]), 1e-12, 1 - 1e-12)
    odds = np.exp(theta[..., 0])
    return odds * np.log(x * (1 + 1 / odds)) + np.log((1 - x) * (1 + odds))


def log_width(theta: np.ndarray, season: Sequence[float]) -> np.ndarray:
    """The log of the area under a curve whose peak is 1, in days."""
    if theta.shape[-1] > 1:
        return 0.5 * np.log(2 * np.pi) + theta[..., 1]
    odds = np.exp(theta[..., 0])
    return np.log((season[1] - season[0]) / (odds + 2)) + odds * np.log1p(1 / odds)


def timing_and_spread(theta: np.ndarray, season: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    """The day of the peak, and the curve's standard deviation in days."""
    if theta.shape[-1] > 1:
        peak, width, skew = _half_bells(theta)
        return peak, width * np.sqrt(1 + (3 - 8 / np.pi) * skew**2)
    a, length = 1 + np.exp(theta[..., 0]), season[1] - season[0]
    return season[0] + length * (1 - 1 / a), length * np.sqrt(2 * a / (a + 3)) / (a + 2)


def _half_bells(theta: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The peak day, the width and the skew of a two-piece normal curve.

    The width is 1 - skew times as much before the peak, and 1 + skew times as much after it.
    """
    width = np.exp(theta[..., 1])
    skew = np.tanh(theta[..., 2]) if theta.shape[-1] == 3 else np.zeros_like(width)
    return theta[..., 0] - np.sqrt(8 / np.pi) * skew * width, width, skew
