"""The distribution of a count, given a fit."""

import numpy as np

from fishcount.inference.fit import Arrays, FitSpec
from fishcount.methods.spawner_counts import curves


def log_likelihood(spec: FitSpec, posterior: Arrays) -> np.ndarray:
    """The log probability of each scored count, worked out a chain at a time to save memory."""
    chains = range(len(posterior["count_error"]))
    by_chain = ({name: draws[chain] for name, draws in posterior.items()} for chain in chains)
    return np.stack([_log_probability(spec, draws).astype(np.float32) for draws in by_chain])


def mean_and_scatter(spec: FitSpec, draws: Arrays) -> tuple[np.ndarray, np.ndarray]:
    """For each (draw, scored count): its mean, and the normal's sd or negative binomial's size."""
    data, scored = spec.data, spec.extra["scored"]
    curve, day = np.asarray(data["curve"])[scored] - 1, np.asarray(data["day"])[scored]
    theta, error = draws["theta"].astype(float), draws["count_error"][:, None]
    height = curves.log_height(day, theta[:, curve], data["season"])
    height = np.maximum(height, curves.LOG_HEIGHT_FLOOR)
    log_peak = draws["log_fish_days"] - curves.log_width(theta, data["season"])
    mean = np.exp(log_peak[:, curve] + height)
    if data["normal_errors"]:
        return mean, error
    return mean, np.exp(draws["tail_power"] * height) / error**2


def _log_probability(spec: FitSpec, draws: Arrays) -> np.ndarray:
    from scipy.special import gammaln, log_ndtr

    count = np.asarray(spec.data["count"])[spec.extra["scored"]]
    mean, scatter = mean_and_scatter(spec, draws)
    if spec.data["normal_errors"]:
        # The chance of rounding to the count, or of anything less for a zero: unlike a density,
        # that can be compared with the negative binomial.
        upper, lower = (log_ndtr((half - abs(count - mean)) / scatter) for half in (0.5, -0.5))
        rounds_to_it = upper + np.log(-np.expm1(np.minimum(lower - upper, -1e-15)))
        return np.where(count < 0.5, log_ndtr((0.5 - mean) / scatter), rounds_to_it)
    ways = gammaln(count + scatter) - gammaln(scatter) - gammaln(count + 1)
    return ways - count * np.log1p(scatter / mean) - scatter * np.log1p(mean / scatter)
