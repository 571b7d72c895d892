"""Whether a fit agrees with its data, and with the prior that it inherited."""

from typing import Any

import numpy as np

from fishcount.inference.fit import Fit
from fishcount.inference.nig import NormalInverseGamma
from fishcount.inference.predictive import predictive_check
from fishcount.inference.summaries import interval, spread_evenly
from fishcount.methods.encounter.fitting import MAX_INHERITED_VARIANCE, expected_present
from fishcount.methods.encounter.simulate import draw_catches

CONFLICT_TAIL = 0.05
_SATURATED = 2.0  # fish expected in an event
_REPLICATES = 500
_PRIOR_DRAWS = 4000


def predictive_checks(fit: Fit, rng: np.random.Generator) -> list[dict[str, Any]]:
    some = {name: spread_evenly(fit.flat(name), _REPLICATES) for name in fit.posterior}
    likelihood = fit.spec.extra["likelihood"]
    replicated = draw_catches(
        expected_present(fit.spec, some),
        some["detection"][:, None],
        likelihood,
        rng,
        some.get("dispersion"),
    )
    observed = np.array(fit.spec.extra["scored"]["y"])
    statistics = {"events with a catch": lambda y: (y > 0).sum(axis=-1)}
    if likelihood != "binary":
        statistics |= {
            "events with two or more fish": lambda y: (y > 1).sum(axis=-1),
            "largest catch": lambda y: y.max(axis=-1),
        }
    when = fit.spec.year or "baseline"
    return [
        predictive_check(fit.spec.model, f"{name}, {when}", of(observed), of(replicated))
        for name, of in statistics.items()
    ]


def is_saturated(fit: Fit) -> bool:
    """Whether a binary model meets fish in nearly every event somewhere, so has no upper bound."""
    if fit.spec.extra["likelihood"] != "binary":
        return False
    cell, n, f = (np.asarray(fit.spec.data[name]) for name in ("cell", "n", "f"))
    present = f * np.exp(np.median(fit.flat("log_density"), axis=0))[cell - 1]
    return bool(np.any(np.bincount(cell, n * present) > _SATURATED * np.bincount(cell, n)))


def prior_and_posterior(fit: Fit, rng: np.random.Generator) -> dict[str, Any] | None:
    """The typical density that was expected and that was found; None under the vague prior.

    `found` is the mean log density of this year's sampled groups. `tail` is how often the
    inherited prior would put that mean so far out.
    """
    if not fit.prior or not fit.prior["inherited"]:
        return None
    prior = NormalInverseGamma(*(fit.prior[key] for key in ("mu0", "n0", "alpha", "beta")))
    mu, variance = prior.draw(_PRIOR_DRAWS, rng, MAX_INHERITED_VARIANCE)
    sampled = np.unique(np.asarray(fit.spec.data["cell"]) - 1)
    groups = fit.flat("log_density")
    if "segment_mean" in fit.posterior:
        sampled = np.unique(np.asarray(fit.spec.data["segment"])[sampled] - 1)
        groups = fit.flat("segment_mean")
    found = groups[:, sampled].mean(axis=1)
    expected = np.sort(rng.normal(mu, np.sqrt(variance / len(sampled))))
    below = float(np.mean(np.searchsorted(expected, found)) / len(expected))
    return {
        "prior": interval(np.exp(mu)),
        "posterior": interval(np.exp(fit.flat("mean_log_density"))),
        "found": interval(np.exp(found)),
        "tail": min(below, 1 - below),
        "lower": below < 0.5,
        "conflict": min(below, 1 - below) < CONFLICT_TAIL,
    }
