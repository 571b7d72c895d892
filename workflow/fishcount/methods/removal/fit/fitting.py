"""What the fit jobs need of the removal method: the hand-off, and each site's score."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from fishcount.inference.fit import Arrays, Fit, FitSpec
from fishcount.methods.removal.fit.effects import Effects
from fishcount.methods.removal.fit.hand_off import inherit, inherit_effects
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


def hand_off(spec: FitSpec, parent: Fit | None) -> dict[str, Any]:
    if parent is None or spec.handoff is None:
        raise ValueError(f"{spec.id} has no fit to inherit from")
    retain = spec.handoff["retain"]
    return {**inherit(parent, retain), **inherit_effects(spec, parent, retain)}


def log_likelihood(spec: FitSpec, posterior: Arrays) -> np.ndarray:
    """The log probability of each site's catches, given its index if the model uses one.

    The site's own p and density are integrated out: given them, importance sampling fails.
    """
    catches, shape = Catches.from_spec(spec), posterior["logit_capture"].shape
    if not extra_of(spec)["pooled"]:
        alone = independent_marginal(catches, spec.data["density_scale"]).log_value
        return np.broadcast_to(alone, shape)

    shared, effects = Population.from_posterior(posterior), Effects.of(spec, posterior)
    if spec.data["calibrated"]:
        calibration = Calibration.from_posterior(posterior)
        log_normaliser: Callable[[float], np.ndarray] = lru_cache(500)(calibration.log_normaliser)
    counted = {site - 1: column for column, site in enumerate(spec.data["counted"])}
    pointwise = np.empty(shape, dtype=np.float32)
    for site in range(shape[2]):
        population, factor = effects.population(shared, [site]), np.zeros(1)
        if spec.data["has_index"][site]:
            if population is not shared:
                calibration = replace(calibration, population=population)
                log_normaliser = calibration.log_normaliser
            index, near = 0.0, np.empty(0)
            if site in counted:
                index = spec.data["index"][counted[site]]
                near = posterior["log_density"][:, :, counted[site]].astype(float)
            population, factor = calibration.given_index(index, near)
            factor = factor - log_normaliser(index)
        guess = _guess(spec, site, shared, effects.mean_shift(site))
        found = marginal(catches[site], population, *guess, _NODES, effects.passes([site]))
        pointwise[:, :, site] = (found.log_value + factor).reshape(shape[:2])
    return pointwise


def _guess(
    spec: FitSpec, site: int, population: Population, shift: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray]:
    """The normal approximation of logit p by which the sampler is centred."""
    rough, precision = spec.data["rough"][site] - shift, spec.data["precision"][site]
    if population.later_pass_ratio is not None:
        rough = rough + spec.data["rough_slope"][site] * np.log(population.later_pass_ratio)
    a, b = population.a, population.b
    prior_precision = a * b / (a + b)
    variance = 1 / (precision + prior_precision)
    return variance * (precision * rough + prior_precision * np.log(a / b)), np.sqrt(variance)
