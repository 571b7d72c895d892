"""Whether a fit agrees with its data."""

import numpy as np

from fishcount.inference.fit import Arrays, Fit
from fishcount.inference.predictive import Check, Statistic, some_draws

_REPLICATES = 1000
_TOO_NARROW = "The intervals are probably too narrow."


def predictive_checks(fit: Fit, rng: np.random.Generator) -> list[Check]:
    """Each draw's residuals, against fresh ones from the distribution that the model assumes."""
    some = some_draws(fit, _REPLICATES)
    data, innovation = fit.spec.data, some["innovation"]
    if "spawners" in some:
        parented = np.asarray(data["parented"]) - 1
        innovation, log_spawners = innovation[:, parented], np.log(some["spawners"][:, parented])
    else:
        log_spawners = np.asarray(data["log_spawners"])[None]
    groups = [(_of_recruits(log_spawners), innovation, rng.standard_normal(innovation.shape))]
    if "spawners" in some:
        misses = _escapement_misses(fit, some)
        groups.append((_of_escapement(), misses, rng.standard_normal(misses.shape)))
    if "mean_age" in some:
        groups.append((_of_ages(), some["mean_age"], _fresh_mean_ages(fit, some, rng)))
    return [
        statistic.check(fit.spec.model, found, fresh)
        for statistics, found, fresh in groups
        for statistic in statistics
    ]


def _of_recruits(log_spawners: np.ndarray) -> list[Statistic]:
    extremity = (log_spawners - log_spawners.mean(axis=1, keepdims=True)) ** 2
    return [
        Statistic(
            "largest surprise in recruits",
            _largest,
            "One brood lies far from the curve. It may be a slip, and it widens the intervals "
            "and raises the corrected reference points.",
            "Broods fall into good and bad groups, so few will be near the typical one.",
        ),
        Statistic(
            "carry-over of surprises in recruits",
            _autocorrelation,
            f"Good and bad broods come in longer spells than the models allow. {_TOO_NARROW}",
            "Good and bad broods alternate, so a forecast leans the wrong way after each.",
        ),
        Statistic(
            "trend in recruits per spawner",
            _trend,
            "Productivity has risen, so today's yield and run are probably higher than estimated.",
            "Productivity has fallen, so today's yield and run are probably lower than estimated.",
        ),
        Statistic(
            "bend of the curve",
            lambda series: _correlation(series, extremity),
            "The curve bends more than the broods do, so recruits from very few or very many "
            "spawners are understated.",
            "The broods bend more than the curve does, so recruits from very few or very many "
            "spawners are overstated.",
        ),
    ]


def _of_escapement() -> list[Statistic]:
    above = "One escapement disagrees with the other data, so that year's estimates may be wrong."
    below = "The counts agree better than their errors imply, so intervals may be too wide."
    return [Statistic("largest miss in escapement", _largest, above, below)]


def _of_ages() -> list[Statistic]:
    return [
        Statistic(
            "trend in age at return",
            _trend,
            "Fish now return older, so more are still at sea and the forecast is probably low.",
            "Fish now return younger, so fewer are still at sea and the forecast is probably high.",
        ),
        Statistic(
            "carry-over of age at return",
            _autocorrelation,
            "Age at return drifts, so the forecast may misjudge how many fish are still at sea.",
            "Age at return alternates, so the forecast may misjudge how many are still at sea.",
        ),
    ]


def _fresh_mean_ages(fit: Fit, some: Arrays, rng: np.random.Generator) -> np.ndarray:
    ages, broods = np.array(fit.spec.coords["age"]), some["mean_age"].shape[1]
    shapes = some["maturity_precision"][:, None] * some["maturity"]
    return np.array([rng.dirichlet(shape, broods) @ ages for shape in shapes])


def _escapement_misses(fit: Fit, some: Arrays) -> np.ndarray:
    counted = np.asarray(fit.spec.data["counted"]) - 1
    known = np.asarray(fit.spec.data["known_variance"])[counted]
    variance = np.where(known > 0, known, some["observation_variance"][:, None])
    observed = np.asarray(fit.spec.data["log_escapement"])[counted]
    return (observed - np.log(some["spawners"][:, counted])) / np.sqrt(variance)


def _largest(series: np.ndarray) -> np.ndarray:
    return np.abs(series).max(axis=1)


def _autocorrelation(series: np.ndarray) -> np.ndarray:
    return _correlation(series[:, 1:], series[:, :-1])


def _trend(series: np.ndarray) -> np.ndarray:
    return _correlation(series, np.arange(series.shape[1])[None])


def _correlation(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    one, other = (x - x.mean(axis=1, keepdims=True) for x in (one, other))
    size = np.sqrt((one**2).sum(axis=1) * (other**2).sum(axis=1))
    return (one * other).sum(axis=1) / np.maximum(size, np.finfo(float).tiny)
