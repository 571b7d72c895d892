"""Whether a fit agrees with its data."""

from typing import Any

import numpy as np

from fishcount.inference.fit import Fit
from fishcount.inference.predictive import predictive_check
from fishcount.inference.summaries import spread_evenly

_REPLICATES = 1000


def predictive_checks(fit: Fit, rng: np.random.Generator) -> list[dict[str, Any]]:
    """Each draw's residuals, against fresh ones from the distribution that the model assumes."""
    some = {name: spread_evenly(fit.flat(name), _REPLICATES) for name in fit.posterior}
    innovation, misses = some["innovation"], _escapement_misses(fit, some)
    fresh = rng.standard_normal(innovation.shape)
    ages = np.array(fit.spec.coords["age"])
    fresh_ages = np.array(
        [
            rng.dirichlet(precision * maturity, some["mean_age"].shape[1]) @ ages
            for precision, maturity in zip(
                some["maturity_precision"], some["maturity"], strict=True
            )
        ]
    )
    pairs = {
        "largest surprise in recruits": (_largest, innovation, fresh),
        "carry-over of surprises in recruits": (_autocorrelation, innovation, fresh),
        "trend in recruits per spawner": (_trend, innovation, fresh),
        "largest miss in escapement": (_largest, misses, rng.standard_normal(misses.shape)),
        "trend in age at return": (_trend, some["mean_age"], fresh_ages),
        "carry-over of age at return": (_autocorrelation, some["mean_age"], fresh_ages),
    }
    return [
        predictive_check(fit.spec.model, name, statistic(found), statistic(replicated))
        for name, (statistic, found, replicated) in pairs.items()
    ]


def _escapement_misses(fit: Fit, some: dict[str, np.ndarray]) -> np.ndarray:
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
