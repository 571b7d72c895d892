"""What the fit jobs need of the removal method: the hand-off, and each site's score."""

from functools import lru_cache

import numpy as np

from fishcount.inference.fit import Arrays, Fit, FitSpec
from fishcount.methods.removal.fit.hand_off import Prior, inherit
from fishcount.methods.removal.fit.likelihood import (
    Catches,
    Population,
    extra_of,
    independent_marginal,
    marginal,
)
from fishcount.methods.removal.fit.rapid_index import Calibration

_NODES = 11
"""These give a site's mean score to about 0.001, since the guess is close."""


def hand_off(spec: FitSpec, parent: Fit | None) -> Prior:
    if parent is None or spec.handoff is None:
        raise ValueError(f"{spec.id} has no fit to inherit from")
    return inherit(parent, spec.handoff["retain"])


def log_likelihood(spec: FitSpec, posterior: Arrays) -> np.ndarray:
    """The log probability of each site's catches, given its index if the model uses one.

    The site's own p and density are integrated out: given them, importance sampling fails.
    """
    catches, shape = Catches.from_spec(spec), posterior["logit_capture"].shape
    if not extra_of(spec)["pooled"]:
        alone = independent_marginal(catches, spec.data["density_scale"]).log_value
        return np.broadcast_to(alone, shape)

    shared = Population.from_posterior(posterior)
    if spec.data["calibrated"]:
        calibration = Calibration.from_posterior(posterior)
        log_normaliser = lru_cache(maxsize=500)(calibration.log_normaliser)
    counted = {site - 1: column for column, site in enumerate(spec.data["counted"])}
    pointwise = np.empty(shape, dtype=np.float32)
    for site in range(shape[2]):
        population, factor = shared, np.zeros(1)
        if spec.data["has_index"][site]:
            index, near = 0.0, np.empty(0)
            if site in counted:
                index = spec.data["index"][counted[site]]
                near = posterior["log_density"][:, :, counted[site]].astype(float)
            population, factor = calibration.given_index(index, near)
            factor = factor - log_normaliser(index)
        found = marginal(catches[site], population, *_guess(spec, site, shared), _NODES)
        pointwise[:, :, site] = (found.log_value + factor).reshape(shape[:2])
    return pointwise


def _guess(spec: FitSpec, site: int, population: Population) -> tuple[np.ndarray, np.ndarray]:
    """The normal approximation of logit p by which the sampler is centred."""
    rough, precision = spec.data["rough"][site], spec.data["precision"][site]
    if population.later_pass_ratio is not None:
        rough = rough + spec.data["rough_slope"][site] * np.log(population.later_pass_ratio)
    a, b = population.a, population.b
    prior_precision = a * b / (a + b)
    variance = 1 / (precision + prior_precision)
    return variance * (precision * rough + prior_precision * np.log(a / b)), np.sqrt(variance)
