"""The Stan data of a model's covariates, and where the sampler looks for their effects."""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from fishcount.errors import FishcountError
from fishcount.inference.fit import StanData
from fishcount.methods.removal.clean.survey import Survey
from fishcount.methods.removal.fit.effects import Designs
from fishcount.methods.removal.fit.geometry import centre_sampler, common_capture, share_caught
from fishcount.methods.removal.fit.hand_off import fresh_effects
from fishcount.methods.removal.fit.likelihood import Catches

MAX_COLUMNS = 200
_DENSITY_VARIANCE, _CAPTURE_VARIANCE = 0.3, 0.15
"""Middling variances between sites, of log density and logit p, for the rough fit."""


def stan_data(designs: Designs, survey: Survey, catches: Catches) -> StanData:
    """The data of covariate_data.stan, but for the rough fit.

    X is centred on this year's sites, so that the year's mean density stays free of the effects.
    W keeps the first year's centres, on which the inherited chance of capture rests.
    """
    if len(designs.columns) > MAX_COLUMNS:
        raise FishcountError(
            f"The covariates have {len(designs.columns):,} effects, and the limit is "
            f"{MAX_COLUMNS}. A column of labels has one for each: check that none holds dates."
        )
    x, width = designs.density.matrix(survey.fished), len(designs.capture.columns)
    fished = np.isfinite(survey.counts)
    w = np.zeros((*fished.shape, width))
    w[fished] = designs.capture.matrix(survey.pass_rows)
    spent = fished * 1.0 if catches.pass_effort is None else catches.pass_effort
    passes = fished.shape[1] if width else 0
    return {
        "D": x.shape[1],
        "X": x - x.mean(axis=0),
        "C": width,
        "T": passes,
        "W": w.transpose(1, 0, 2)[:passes],
        "site_W": w.sum(axis=1) / survey.passes[:, None],
        "pass_catch": np.nan_to_num(survey.counts).T[:passes],
        "pass_spent": spent.T[:passes],
        "pools": len(designs.pools),
        "pool": designs.pool,
        **{f"prior_{key}": values for key, values in fresh_effects(designs).items()},
    }


def centre(
    data: StanData, catches: Catches, scale: float, falling: bool, slope: float, counted: int
) -> tuple[StanData, list[StanData]]:
    """`geometry.centre_sampler`, with the effects. This sets the speed, and not the answer."""
    on_density = on_capture = (np.zeros(0), np.zeros(0))
    if data["D"]:
        (logit_p, logit_r), _ = common_capture(catches, falling)
        share = share_caught(catches, logit_p, expit(logit_r) if falling else None)
        fish = catches.caught + 0.5
        weight = 1 / (_DENSITY_VARIANCE + 1 / fish)
        on_density = _ridge(data["X"], np.log(fish / (catches.area * share)), weight)
        catches = replace(catches, area=catches.area * np.exp(data["X"] @ on_density[0]))
    centring, inits = centre_sampler(catches, scale, falling, slope, counted)
    if data["C"]:
        weight = 1 / (_CAPTURE_VARIANCE + 1 / centring["precision"])
        on_capture = _ridge(data["site_W"], centring["rough"], weight)
    estimate, precision = np.hstack([on_density, on_capture])
    rng = np.random.default_rng(0)
    for start in inits:
        start["z_effect"] = rng.uniform(-1, 1, len(estimate))
        start["pool_sd"] = rng.uniform(0.2, 0.6, data["pools"])
    return centring | {"rough_effect": estimate, "effect_precision": precision}, inits


def _ridge(x: np.ndarray, y: np.ndarray, weight: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Weighted least squares with an intercept and a mild penalty: slopes, and their precisions."""
    x = x - np.average(x, axis=0, weights=weight)
    information = x.T @ (weight[:, None] * x)
    slopes = np.linalg.solve(information + 2 * np.eye(x.shape[1]), x.T @ (weight * y))
    return slopes, np.diag(information)
