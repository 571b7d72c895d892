"""Rough fits, which set the sampler's units. They change its speed and no estimate."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solveh_banded

_DISPERSION, _STEP_SD = 3.0, 0.5
_NEWTON_STEPS = 8
_SDS, _NOISES = (0.08, 0.2, 0.5, 1.2), (0.1, 0.35, 1.0)


def rough_log_rate(count: np.ndarray, exposure: np.ndarray) -> np.ndarray:
    """The likeliest random walk behind negative binomial counts. It is finite among zeros too."""
    seen, steps = exposure > 0, np.arange(len(count))
    log_rate = np.interp(steps, steps[seen], np.log((count[seen] + 0.5) / exposure[seen]))
    if len(count) == 1 or not count.any():
        return log_rate - np.log(len(count))
    links = np.r_[1, np.full(len(count) - 2, 2), 1] / _STEP_SD**2
    for _ in range(_NEWTON_STEPS):
        mean, working = linearised(log_rate, count, exposure)
        weight = mean / (1 + mean / _DISPERSION)
        bands = [np.full(len(count), -1 / _STEP_SD**2), weight + links]
        log_rate = solveh_banded(bands, weight * working)
    return log_rate


def linearised(
    log_rate: np.ndarray, count: np.ndarray, exposure: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The expected counts, and the log rates to which the real counts point from there."""
    mean = exposure * np.exp(log_rate)
    ratio = np.divide(count, mean, out=np.ones(len(count)), where=mean > 0)
    return mean, log_rate + np.where(ratio > 1, np.log(ratio.clip(1)), ratio - 1)


class RoughFit(NamedTuple):
    coefficients: np.ndarray
    covariance: np.ndarray
    sd: float
    noise: float


def rough_regression(
    values: np.ndarray,
    variance: np.ndarray,
    design: np.ndarray,
    prior_sd: np.ndarray,
    correlated: np.ndarray,
    noises: tuple[float, ...] = _NOISES,
) -> RoughFit:
    """A normal regression whose errors have `variance`, noise, and a multiple of `correlated`.

    The noise and the multiple are the likeliest of a few.
    """

    def errors(sd: float, noise: float) -> np.ndarray:
        return sd**2 * correlated + np.diag(variance + noise**2)

    def deviance(pair: tuple[float, float]) -> float:
        covariance = errors(*pair) + (design * prior_sd**2) @ design.T
        return np.linalg.slogdet(covariance)[1] + values @ np.linalg.solve(covariance, values)

    sd, noise = min(((sd, noise) for sd in _SDS for noise in noises), key=deviance)
    weighted = np.linalg.solve(errors(sd, noise), design).T
    covariance = np.linalg.inv(weighted @ design + np.diag(prior_sd**-2.0))
    return RoughFit(covariance @ weighted @ values, covariance, sd, noise)


def ar1_correlation(steps: np.ndarray, length: float) -> np.ndarray:
    return np.exp(-np.abs(steps[:, None] - steps) / length)
