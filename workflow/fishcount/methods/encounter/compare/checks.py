"""Whether a fit agrees with its data, and with the prior that it inherited."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fishcount.inference.fit import Fit
from fishcount.inference.nig import NormalInverseGamma
from fishcount.inference.predictive import (
    Check,
    Statistic,
    freeman_tukey,
    some_draws,
)
from fishcount.inference.summaries import interval
from fishcount.methods.encounter.compare.change import days_of
from fishcount.methods.encounter.compare.details import HandOff
from fishcount.methods.encounter.fit.extra import extra_of
from fishcount.methods.encounter.fit.fitting import (
    MAX_INHERITED_VARIANCE,
    as_rate,
    expected_present,
)

CONFLICT_TAIL = 0.05
_SATURATED = 2.0  # fish expected in an event
_REPLICATES = 1000
_PRIOR_DRAWS = 4000

_BUNCHED = (
    "Catches are more bunched than the model allows, as when fish school, so the intervals are "
    "too narrow, and a few large catches can pull the estimate up."
)
_TRY_SCHOOLING = " Add a model with `likelihood: negative_binomial`."
_EVEN = (
    "Catches are more even than chance would make them. If empty events were left out, the "
    "estimate is too high; if counts were capped or the gear fills up, it is too low."
)
_BY_DAY = (
    "Catches rise and fall together from day to day, so the intervals of the yearly estimates are "
    "too narrow."
)
_BY_SEGMENT = (
    "Segments differ and the model takes them as alike, so the estimate leans toward those that "
    "were fished most. Add a model with `structure: nested`."
)
_BY_EFFORT = (
    "Catch is not in proportion to effort, so a year of {} events looks poorer than it was. Check "
    "the effort column, and whether catching a fish changes how long an event lasts."
)


def predictive_checks(
    fit: Fit, rng: np.random.Generator, events: pd.DataFrame | None = None
) -> list[Check]:
    """A fit's checks against the scored `events`, overall and by day and segment."""
    extra = extra_of(fit.spec)
    some = some_draws(fit, _REPLICATES)
    present, p = expected_present(fit.spec, some), some["detection"][:, None]
    observed = np.array(extra["scored"]["y"])
    if extra["likelihood"] == "binary":
        mean, observed = -p * np.expm1(-present), observed > 0
        replicated = rng.random(mean.shape) < mean
    else:
        mean = rate = p * present
        if "dispersion" in some:
            rate = mean * rng.gamma(some["dispersion"], 1 / some["dispersion"], mean.shape)
        replicated = rng.poisson(np.minimum(rate, 1e12))
    when = fit.spec.year or "baseline"
    return [
        statistic._replace(name=f"{statistic.name}, {when}").check(
            fit.spec.model, observed, replicated
        )
        for statistic in _statistics(fit, mean, events)
    ]


def _statistics(fit: Fit, mean: np.ndarray, events: pd.DataFrame | None) -> list[Statistic]:
    extra = extra_of(fit.spec)
    bunched = _BUNCHED + _TRY_SCHOOLING * (extra["likelihood"] == "poisson")
    found = [Statistic("events with a catch", lambda y: (y > 0).sum(axis=-1), _EVEN, bunched)]
    if extra["likelihood"] != "binary":
        found += [
            Statistic("events with two or more fish", lambda y: (y > 1).sum(axis=-1)),
            Statistic("largest catch", lambda y: y.max(axis=-1), bunched, _EVEN),
        ]
    f = np.array(extra["scored"]["f"])
    if f.max() > 2 * f.min():
        longer = f > (np.median(f) if np.median(f) < f.max() else f.min())
        found.append(
            Statistic(
                "tilt of the catches toward longer events",
                # Roots, so that one large school does not decide it.
                lambda y: (y**0.5 @ longer) / np.maximum((y**0.5).sum(axis=-1), 1),
                _BY_EFFORT.format("short"),
                _BY_EFFORT.format("long"),
            )
        )
    if events is not None and (day := days_of(events)) is not None:
        found.append(Statistic("scatter between days", _scatter(day, mean), _BY_DAY))
    if events is not None and extra["structure"] == "season" and events["segment"].nunique() > 1:
        scatter = _scatter(events["segment"].factorize()[0], mean)
        found.append(Statistic("scatter between segments", scatter, _BY_SEGMENT))
    return found


def _scatter(group: np.ndarray, mean: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """The Freeman-Tukey distance of the groups' catches from what each draw expects."""
    order = np.argsort(group, kind="stable")
    starts = np.flatnonzero(np.diff(group[order], prepend=-1))

    def totals(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values[..., order], starts, axis=-1, dtype=float)

    expected = totals(mean)
    return lambda y: freeman_tukey(totals(y), expected)


def is_saturated(fit: Fit) -> bool:
    """Whether a binary model meets fish in nearly every event somewhere, so has no upper bound."""
    extra = extra_of(fit.spec)
    if extra["likelihood"] != "binary":
        return False
    cell = extra["scored"]["cell"]
    present = expected_present(fit.spec, {"log_density": np.median(fit.flat("log_density"), 0)})
    return bool(np.any(np.bincount(cell, present) > _SATURATED * np.bincount(cell)))


def prior_and_posterior(fit: Fit, rng: np.random.Generator) -> HandOff | None:
    """The typical density that was expected and that was found; None under the vague prior.

    `found` is the mean log rate of this year's sampled groups. `tail` is how often the inherited
    prior would put that mean so far out. Catch rates are shown over the mean detection.
    """
    if not fit.prior or not fit.prior["inherited"]:
        return None
    prior = NormalInverseGamma(*(fit.prior[key] for key in ("mu0", "n0", "alpha", "beta")))
    mu, variance = prior.draw(_PRIOR_DRAWS, rng, MAX_INHERITED_VARIANCE)
    sampled, groups = np.unique(extra_of(fit.spec)["scored"]["cell"]), "log_density"
    if "segment_mean" in fit.posterior:
        sampled = np.unique(np.asarray(fit.spec.data["segment"])[sampled] - 1)
        groups = "segment_mean"
    found = as_rate(fit, groups)[..., sampled].mean(axis=-1).ravel()
    expected = np.sort(rng.normal(mu, np.sqrt(variance / len(sampled))))
    below = float(np.mean(np.searchsorted(expected, found)) / len(expected))
    is_binary = extra_of(fit.spec)["likelihood"] == "binary"
    caught_share = 1 if is_binary else fit.posterior["detection"].mean()
    return {
        "prior": interval(np.exp(mu) / caught_share),
        "posterior": interval(np.exp(as_rate(fit, "mean_log_density").ravel()) / caught_share),
        "found": interval(np.exp(found) / caught_share),
        "tail": min(below, 1 - below),
        "lower": below < 0.5,
        "conflict": min(below, 1 - below) < CONFLICT_TAIL,
    }
