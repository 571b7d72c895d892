"""Each site's density and abundance, drawn exactly given what Stan sampled."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit, log_expit

from fishcount.inference.fit import Arrays, Fit
from fishcount.inference.predictive import some_draws
from fishcount.inference.unsampled import poisson
from fishcount.methods.removal.fit.effects import Effects
from fishcount.methods.removal.fit.likelihood import Catches, Population, extra_of, log_share_missed
from fishcount.methods.removal.fit.rapid_index import Calibration


def thinned(fit: Fit, most: int) -> Fit:
    """The fit with at most this many draws, as one chain."""
    return replace(fit, posterior={name: x[None] for name, x in some_draws(fit, most).items()})


def site_draws(fit: Fit, rng: np.random.Generator, sites: Sequence[int] | None = None) -> Arrays:
    """Joint (chain, draw, site) draws of abundance, density and capture_probability.

    `sites` are positions among the fished sites. Default: all of them.
    """
    data, posterior = fit.spec.data, fit.posterior
    chosen = np.arange(data["sites"]) if sites is None else np.asarray(sites)
    catches, logit_p = Catches.from_spec(fit.spec)[chosen], fit.flat("logit_capture")[:, chosen]
    logit_p = logit_p.astype(float)
    effects = Effects.of(fit.spec, posterior)
    if extra_of(fit.spec)["pooled"]:
        population = effects.population(Population.from_posterior(posterior), chosen)
    else:
        population = Population.independent(np.asarray(data["density_scale"])[chosen])

    if passes := effects.passes(chosen):
        log_missed = np.sum(list(passes.log_escapes(logit_p, population.later_pass_ratio)), axis=0)
        logit_p = logit_p + passes.shift[0]
    else:
        log_missed = log_share_missed(logit_p, population.later_pass_ratio, catches.passes)
    rate = population.beta - catches.area * np.expm1(log_missed)
    if data.get("calibrated"):
        has_index = np.asarray(data["has_index"])[chosen]
        rate = rate + Calibration.from_posterior(posterior).rate * has_index
    density = rng.gamma(population.alpha + catches.caught, 1 / rate)
    if data.get("calibrated"):
        _, here, there = np.intersect1d(chosen + 1, data["counted"], return_indices=True)
        density[:, here] = np.exp(fit.flat("log_density")[:, there].astype(float))
    missed = poisson(density * catches.area * np.exp(log_missed), rng)
    first_pass = expit(logit_p)
    if catches.pass_effort is not None:
        first_pass = -np.expm1(log_expit(-logit_p) * catches.pass_effort[:, 0])
    found = {
        "abundance": catches.caught + missed,
        "density": density,
        "capture_probability": first_pass,
    }
    return _with_chains(fit, found)


def predicted_draws(
    fit: Fit,
    index: float,
    area: np.ndarray,
    rng: np.random.Generator,
    relative: np.ndarray | float = 1.0,
) -> Arrays:
    """The abundance and density of unfished sites with one index. No area gives no abundance.

    `relative` is (draw, 1): the density that their covariates lead one to expect, over the mean.
    """
    calibration = Calibration.from_posterior(fit.posterior)
    population = replace(calibration.population, beta=calibration.population.beta / relative)
    density = replace(calibration, population=population).draw_density(index, len(area), rng)
    fish = np.where(np.isfinite(area), poisson(density * np.nan_to_num(area), rng), np.nan)
    return _with_chains(fit, {"abundance": fish, "density": density})


def _with_chains(fit: Fit, flat: Arrays) -> Arrays:
    shape = fit.posterior["logit_capture"].shape[:2]
    return {name: values.reshape(*shape, -1) for name, values in flat.items()}
