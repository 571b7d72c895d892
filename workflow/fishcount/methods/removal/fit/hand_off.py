"""What a year inherits: capture probability across sites, and the spread of density.

Mean density is never handed on, so that a fall shows in full.
"""

import math
from typing import TypedDict

import numpy as np

from fishcount.inference.fit import Fit
from fishcount.inference.nig import NormalInverseGamma

TRUST = 0.9
"""The chance that a year is like those before it. Otherwise its priors are vague, which
keeps a year of poor catchability from passing for a year of few fish."""
DRIFT = 0.3
"""The sd of the shift in mean logit p between like years, as flow and crew vary."""
_SPREAD_DRIFT = 0.2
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


def _widened(draws: np.ndarray, retain: float) -> list[float]:
    sd = math.sqrt(draws.var() / retain + _SPREAD_DRIFT**2)
    return [float(draws.mean()), min(sd, _WIDEST_SD)]


def _logit(p: np.ndarray) -> np.ndarray:
    p = np.clip(p, 1e-9, 1 - 1e-9)
    return np.log(p / (1 - p))
