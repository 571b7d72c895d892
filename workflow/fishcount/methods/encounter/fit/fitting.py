"""What the fit jobs need of the encounter method: the hand-off and each event's likelihood."""

import math
from typing import Literal, NotRequired, TypedDict

import numpy as np

from fishcount.inference.fit import Arrays, Fit, FitSpec
from fishcount.inference.nig import NormalInverseGamma
from fishcount.methods.encounter.fit.extra import extra_of

MAX_INHERITED_VARIANCE = 10.0


Prior = TypedDict(
    "Prior",
    {
        "handoff": Literal["none", "hyper", "pooled"],
        "from": NotRequired[str],
        "inherited": int,
        "mu0": float,
        "n0": NotRequired[float],
        "alpha": NotRequired[float],
        "beta": NotRequired[float],
    },
)
"""The numbers reach Stan as `prior_<key>`. A vague prior has only its centre."""


def hand_off(spec: FitSpec, parent: Fit | None) -> Prior:
    if parent is None or spec.handoff is None or _counted_no_fish(parent):
        return {"handoff": "none", "inherited": 0, "mu0": spec.data["prior_mu0"]}
    # The baseline has no segment means, so a pooled chain starts as any other does.
    pooled = spec.handoff["kind"] == "pooled" and "segment_mean" in parent.posterior
    mean, variance = (
        ("segment_mean", "within_variance") if pooled else ("mean_log_density", "between_variance")
    )
    prior = NormalInverseGamma.from_draws(as_rate(parent, mean), parent.posterior[variance])
    prior = prior.retaining(spec.handoff["retain"])
    return {
        "handoff": "pooled" if pooled else "hyper",
        "from": parent.spec.id,
        "inherited": 1,
        "mu0": prior.mu0,
        "n0": prior.n0,
        "alpha": prior.alpha,
        "beta": prior.beta,
    }


def _counted_no_fish(fit: Fit) -> bool:
    """Whether a count model was fitted to nothing but zeros.

    Such a fit hands on no prior, since each empty year would push the next one lower.
    """
    return extra_of(fit.spec)["likelihood"] != "binary" and not np.any(fit.spec.data["y"])


def as_rate(fit: Fit, log_density: str) -> np.ndarray:
    """A variable on the scale that is fitted and handed on: for counts, the log catch rate.

    A density would carry the prior of detection into the next year, to be counted again.
    """
    draws = fit.posterior[log_density]
    if extra_of(fit.spec)["likelihood"] == "binary":
        return draws
    return (draws.T + np.log(fit.posterior["detection"]).T).T


def log_likelihood(spec: FitSpec, posterior: Arrays) -> np.ndarray:
    """Each event's log likelihood under the model's own distribution."""
    if extra_of(spec)["likelihood"] == "binary":
        return capture_log_likelihood(spec, posterior)
    y = np.array(extra_of(spec)["scored"]["y"])
    mean = posterior["detection"][..., None] * expected_present(spec, posterior)
    pointwise = log_chance_of_none(spec, posterior)
    # Each count's chance is that of a zero, times its odds against zero.
    some, y, mean = y > 0, y[y > 0], mean[..., y > 0]
    log_factorial = np.array([math.lgamma(count + 1) for count in y])
    if extra_of(spec)["likelihood"] == "poisson":
        pointwise[..., some] += y * np.log(mean) - log_factorial
    else:
        from scipy.special import betaln

        dispersion = posterior["dispersion"]
        pointwise[..., some] -= np.log(y) + betaln(dispersion, y) + y * np.log1p(dispersion / mean)
    return pointwise


def capture_log_likelihood(spec: FitSpec, posterior: Arrays) -> np.ndarray:
    """Each event's log likelihood of a capture or none, which every model can be scored on."""
    pointwise = log_chance_of_none(spec, posterior)
    some = np.array(extra_of(spec)["scored"]["y"]) > 0
    pointwise[..., some] = np.log(-np.expm1(pointwise[..., some]))
    return pointwise


def log_chance_of_none(spec: FitSpec, posterior: Arrays) -> np.ndarray:
    present, p = expected_present(spec, posterior), posterior["detection"][..., None]
    if extra_of(spec)["likelihood"] == "poisson":
        return -p * present
    if extra_of(spec)["likelihood"] == "negative_binomial":
        return -posterior["dispersion"] * np.log1p(p * present / posterior["dispersion"])
    return np.log1p(p * np.expm1(-present)) if spec.data["imperfect"] else -present


def expected_present(spec: FitSpec, posterior: Arrays) -> np.ndarray:
    """The fish expected in the water that each scored event sampled: exposure times density."""
    scored = extra_of(spec)["scored"]
    density = np.exp(posterior["log_density"].astype(float))
    return density[..., scored["cell"]] * np.array(scored["f"])
