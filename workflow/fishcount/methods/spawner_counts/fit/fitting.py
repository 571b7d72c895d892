"""The distribution of a count, given a fit."""

from typing import TypedDict, cast

import numpy as np

from fishcount.inference.fit import Arrays, FitSpec
from fishcount.methods.spawner_counts.fit import curves


class Extra(TypedDict):
    scored: list[int]
    """The counts on which the models are scored and checked."""


def scored_counts(spec: FitSpec) -> list[int]:
    return cast(Extra, spec.extra)["scored"]


def counts_and_few(spec: FitSpec) -> tuple[np.ndarray, np.ndarray]:
    """The scored counts, and for each the number below which it is just "a few fish"."""
    data, scored = spec.data, scored_counts(spec)
    curve = np.asarray(data["curve"])[scored] - 1
    return np.asarray(data["count"], dtype=float)[scored], np.asarray(data["few"])[curve]


def log_likelihood(spec: FitSpec, posterior: Arrays) -> np.ndarray:
    """The log probability of each scored count, worked out a chain at a time to save memory."""
    chains = range(len(posterior["count_error"]))
    by_chain = ({name: draws[chain] for name, draws in posterior.items()} for chain in chains)
    return np.stack([_log_probability(spec, draws).astype(np.float32) for draws in by_chain])


def root_scale(
    mean: np.ndarray,
    error: np.ndarray | float,
    misfit_share: np.ndarray | float,
    largest: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The centre and sd of a count's square root; see `root_variance` in the Stan functions."""
    misfit = 0.3 * np.tanh(error**2 * (misfit_share + error**2) / 0.3) * largest
    variance = (1 + misfit + (1 - misfit_share) * error**2 * mean) / 4
    return mean / np.sqrt(mean + variance), np.sqrt(variance)


def mean_and_scatter(spec: FitSpec, draws: Arrays) -> tuple[np.ndarray, np.ndarray]:
    """For each (draw, scored count): its mean, and its scatter.

    That is the sd of its square root, the normal's sd, or the negative binomial's size.
    """
    data, scored = spec.data, scored_counts(spec)
    curve, day = np.asarray(data["curve"])[scored] - 1, np.asarray(data["day"])[scored]
    theta, error = draws["theta"][:, curve].astype(float), draws["count_error"][:, None]
    height = np.maximum(curves.log_height(day, theta, data["season"]), curves.LOG_HEIGHT_FLOOR)
    log_peak = draws["log_fish_days"][:, curve] - curves.log_width(theta, data["season"])
    mean = np.exp(log_peak + height)
    if data["root_errors"]:
        error, largest = draws["run_error"][:, curve], np.asarray(data["largest"])[curve]
        return mean, root_scale(mean, error, draws["misfit_share"], largest)[1]
    if data["normal_errors"]:
        return mean, error
    return mean, np.exp(draws["tail_power"] * height) / error**2


def root_centre(mean: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """The mean of a count's square root. It is below the root of the mean, by the variance."""
    return mean / np.sqrt(mean + sd**2)


def _log_probability(spec: FitSpec, draws: Arrays) -> np.ndarray:
    """The log chance of each whole count, or of "a few fish", so that models compare."""
    from scipy.special import betainc, gammaln

    count, few = counts_and_few(spec)
    small = count < few
    mean, scatter = mean_and_scatter(spec, draws)
    low, high = np.where(small, -np.inf, count - 0.5), np.where(small, few, count + 0.5)
    if spec.data["root_errors"]:
        low, high = np.where(small, low, np.sqrt(abs(low))), np.sqrt(high)
        centre = root_centre(mean, scatter)
        return _log_normal_between((low - centre) / scatter, (high - centre) / scatter)
    if spec.data["normal_errors"]:
        return _log_normal_between((low - mean) / scatter, (high - mean) / scatter)
    ways = gammaln(count + scatter) - gammaln(scatter) - gammaln(count + 1)
    exact = ways - count * np.log1p(scatter / mean) - scatter * np.log1p(mean / scatter)
    size, share = scatter[:, small], (scatter / (scatter + mean))[:, small]
    exact[:, small] = np.log(np.maximum(betainc(size, np.ceil(few[small]), share), 1e-300))
    return exact


def _log_normal_between(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    from scipy.special import log_ndtr

    # Mirrored into the lower tail, where the logs keep their digits.
    upper, lower = log_ndtr(np.minimum(high, -low)), log_ndtr(np.minimum(low, -high))
    return upper + np.log(-np.expm1(np.minimum(lower - upper, -1e-15)))
