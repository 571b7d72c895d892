"""What a year inherits: capture probability across sites, the spread of density, and effects.

Mean density is never handed on, so that a fall shows in full.
"""

import math
from typing import TypedDict

import numpy as np

from fishcount.inference.design import EFFECT_SD
from fishcount.inference.fit import Fit, FitSpec
from fishcount.inference.nig import NormalInverseGamma
from fishcount.methods.removal.fit.effects import Designs

TRUST = 0.9
"""The chance that a year is like those before it. Otherwise its priors are vague, which
keeps a year of poor catchability from passing for a year of few fish."""
DRIFT = 0.3
"""The sd of the shift in mean logit p between like years, as flow and crew vary."""
EFFECT_DRIFT = 0.15
"""The sd of the shift in a covariate's effect between like years."""
LOG_POOL_SD = (math.log(0.3), 1.0)
"""The first prior of the sd of a large factor's levels, or of a curve's bend."""
_SPREAD_DRIFT, _POOL_DRIFT = 0.2, 0.5
_WIDEST_SD = 1.3
"""About that of the first year's priors, which no hand-off need exceed."""
_HANDED_ON = (
    *("mean_capture_probability", "log_concentration", "later_pass_ratio"),
    *("mean_density", "sd_density"),
)

Prior = TypedDict(
    "Prior",
    {
        "from": str,
        "trust": float,
        "mu0": float,
        "n0": float,
        "alpha": float,
        "beta": float,
        "drift": float,
        "log_cv": list[float],
        "logit_r": list[float],
    },
)
"""The numbers reach Stan as `prior_<key>`. Each list is a normal's mean and sd."""

FIRST_YEAR = {f"prior_{key}": 0.0 for key in ("trust", "mu0", "n0", "alpha", "beta", "drift")} | {
    f"prior_{key}": [0.0, 1.0] for key in ("log_cv", "logit_r")
}
"""Stan's data when nothing is inherited."""


def inherit(parent: Fit, retain: float) -> Prior:
    kept = _draws_to_hand_on(parent)
    draws = {name: parent.flat(name)[kept] for name in _HANDED_ON if name in parent.posterior}
    variance = 4 * np.exp(-draws["log_concentration"])
    mean = _logit(draws["mean_capture_probability"])
    capture = NormalInverseGamma.from_draws(mean, variance).retaining(retain)
    log_cv = np.log(draws["sd_density"] / draws["mean_density"])
    falls = "later_pass_ratio" in draws
    return {
        "from": parent.spec.id,
        "trust": TRUST,
        "mu0": capture.mu0,
        "n0": max(capture.n0, float(variance.mean()) / _WIDEST_SD**2),
        "alpha": capture.alpha,
        "beta": capture.beta,
        "drift": DRIFT,
        "log_cv": _widened(log_cv, retain),
        "logit_r": _widened(_logit(draws["later_pass_ratio"]), retain) if falls else [0, 1],
    }


def fresh_effects(designs: Designs) -> dict[str, list[float]]:
    """The prior of effects that inherit nothing. covariate_data.stan says what each key is."""
    pooled, pools = (designs.pool > 0).astype(float), len(designs.pools)
    return {
        "effect_mean": [0.0] * len(pooled),
        "effect_variance": (EFFECT_SD**2 * (1 - pooled)).tolist(),
        "effect_fresh": pooled.tolist(),
        "effect_trust": [1.0] * len(pooled),
        "log_pool_sd_mean": [LOG_POOL_SD[0]] * pools,
        "log_pool_sd_sd": [LOG_POOL_SD[1]] * pools,
    }


def inherit_effects(spec: FitSpec, parent: Fit, retain: float) -> dict[str, list[float]]:
    """The prior of each effect, by its name. A level that is new starts afresh.

    A pooled effect drifts back towards 0, so that a level not fished for years is like any other.
    """
    now, before = Designs.of(spec), Designs.of(parent.spec)
    if not now.columns:
        return {}
    prior = fresh_effects(now)
    for column, name in enumerate(before.columns):
        draws, place = parent.flat("effect")[:, column].astype(float), now.columns.index(name)
        if now.pool[place]:
            handed = math.sqrt(retain) * draws.mean(), retain * draws.var(), 1 - retain, 1.0
        else:
            variance = min(draws.var() / retain + EFFECT_DRIFT**2, EFFECT_SD**2)
            handed = draws.mean(), variance, 0.0, TRUST
        for key, value in zip(("mean", "variance", "fresh", "trust"), handed, strict=True):
            prior[f"effect_{key}"][place] = float(value)
    for column, name in enumerate(before.pools):
        mean, sd = _widened(np.log(parent.flat("pool_sd")[:, column]), retain, _POOL_DRIFT)
        prior["log_pool_sd_mean"][now.pools.index(name)] = mean
        prior["log_pool_sd_sd"][now.pools.index(name)] = min(sd, LOG_POOL_SD[1])
    return prior


def _draws_to_hand_on(parent: Fit) -> np.ndarray:
    """Indices of the posterior draws from which next year's prior is made.

    A first year's priors on the mean and sd of density each weight capture probability p by 1 / p.
    Systematic resampling with weights p^2 undoes that.
    """
    p = parent.flat("mean_capture_probability")
    is_first_year = parent.spec.parent is None
    if not is_first_year:
        return np.arange(p.size)
    cumulative_weight = np.cumsum(p**2)
    positions = (np.arange(p.size) + 0.5) / p.size * cumulative_weight[-1]
    return np.searchsorted(cumulative_weight, positions)


def _widened(draws: np.ndarray, retain: float, drift: float = _SPREAD_DRIFT) -> list[float]:
    sd = math.sqrt(draws.var() / retain + drift**2)
    return [float(draws.mean()), min(sd, _WIDEST_SD)]


def _logit(p: np.ndarray) -> np.ndarray:
    p = np.clip(p, 1e-9, 1 - 1e-9)
    return np.log(p / (1 - p))
