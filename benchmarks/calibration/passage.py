"""One season of 30 days with a gap and a missing tail: at a weir, or at a trap with 10 releases.

The usual shape and the priors normally come from other years. Here both are fixed, so that the
simulation and the fit share them. With `wrong`, fish run four times as hard on the missed days.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from fishcount.api import plan_study
from fishcount.inference.sampling import first_attempt, fit_model
from fishcount.methods.passage.compare.filling import Filled
from fishcount.methods.passage.fit.shape import departures_of, usual_shape
from fishcount.methods.passage.fit.stan_data import Trait, prior_data

REPLICATES = 100
_DAYS, _MARKED = 30, 200
_MISSED = np.isin(np.arange(_DAYS), [12, 13, 14, 15, 26, 27, 28, 29])
_SHAPE = usual_shape(1, _DAYS, [])
_TRAITS = {
    "log_size": Trait(9.5, 0.5, 0.3),
    "delay": Trait(0, 1.0, 0.5),
    "sharpness": Trait(0, 0.2, 0.1),
    "log_pulse_sd": Trait(-1.2, 0.3, 0.2),
    "log_pulse_days": Trait(1.0, 0.25, 0.2),
    "log_noise": Trait(-1.2, 0.3, 0.2),
    "log_growth": Trait(-1.2, 0.3, 0.2),
    "logit_efficiency": Trait(-2, 0.5, 0.2),
    "log_drift_sd": Trait(-1, 0.3, 0.2),
    "log_drift_days": Trait(1.0, 0.25, 0.2),
}


def _ar1(rng: np.random.Generator, log_sd: float, log_days: float) -> np.ndarray:
    apart = abs(np.arange(_DAYS)[:, None] - np.arange(_DAYS))
    return rng.multivariate_normal(np.zeros(_DAYS), np.exp(2 * log_sd - apart / np.exp(log_days)))


def replicate(
    rng: np.random.Generator, wrong: bool = False
) -> tuple[bool, dict[str, tuple[float, np.ndarray]]]:
    is_trap = rng.uniform() < 0.5
    prior = prior_data(dict(list(_TRAITS.items())[: 10 if is_trap else 7]))
    variance = prior["prior_beta"] / rng.gamma(prior["prior_alpha"])
    trait = rng.normal(prior["prior_mu0"], np.sqrt(variance * (1 + 1 / prior["prior_n0"])))
    departures = departures_of(_SHAPE)
    curve = np.r_[trait[:3], rng.normal(size=departures.shape[1] - 3)]
    pulses = (1 + np.exp(trait[6]) * _SHAPE["depth"]) * _ar1(rng, *trait[3:5])
    rate = np.exp(_SHAPE["usual"] + departures @ curve + pulses).to_numpy()
    phi = np.exp(-2 * trait[5])
    fish = rng.poisson(rng.gamma(phi, rate / phi) * np.where(_MISSED & wrong, 4, 1))

    table = pd.DataFrame({"period": _SHAPE.index, "count": fish})
    if is_trap:
        efficiency = special.expit(trait[7] + _ar1(rng, *trait[8:]))
        table["marked"] = _MARKED * (np.arange(_DAYS) % 3 == 0)
        table["recaptured"] = rng.binomial(table["marked"], efficiency)
        table["count"] = rng.binomial(fish, efficiency)
    table["count"] = table["count"].mask(_MISSED)
    models = {"pulses": {"odd_trials": "keep"}}
    (period,) = plan_study("passage", table, season=[1, _DAYS], models=models)[2].periods
    spec = replace(period.fits[0], data=period.fits[0].data | prior)
    sampler = {"engine": "stanli", "chains": 2, "draws": 1000, "seed": int(rng.integers(2**31))}
    fit = fit_model(spec, first_attempt(spec, sampler))
    passage, place = Filled.of(fit, period.data["counts"]).passage, "trap" if is_trap else "weir"
    found = {
        f"{place}: total": (fish.sum(), passage.sum(axis=1)),
        f"{place}: a gap": (fish[12:16].sum(), passage[:, 12:16].sum(axis=1)),
        f"{place}: the tail": (fish[26:].sum(), passage[:, 26:].sum(axis=1)),
        f"{place}: noise": (trait[5], fit.flat("trait")[:, 5]),
    }
    if is_trap:
        found["trap: efficiency with no trial"] = (efficiency[10], fit.flat("efficiency")[:, 10])
    return fit.diagnostics.ok, found
