"""The sampler's coordinates and starting scales, from a rough fit of every curve.

Nothing here changes the posterior: a poor rough fit only makes sampling slower.
"""

from typing import TypedDict

import numpy as np

from fishcount.inference.fit import StanData
from fishcount.methods.spawner_counts.clean.coverage import CHANCE_FISH
from fishcount.methods.spawner_counts.fit import curves
from fishcount.methods.spawner_counts.fit.rough_curves import RoughCurves

_ROUNDS = 60


class Scales(TypedDict):
    """Starting values of the scale parameters."""

    count_error: float
    own_sd: np.ndarray


def rough_fit(data: StanData, centres: np.ndarray) -> tuple[StanData, Scales]:
    """The Stan data that set the sampler's coordinates, and the scales from which it starts."""
    rough = RoughCurves(data, centres)
    for _ in range(_ROUNDS):
        rough.improve_curves()
        if data["pooled"]:
            rough.improve_effects()
    coordinates = {
        "rough_theta": rough.own_estimate,
        "rough_precision": rough.own_precision,
        "rough_background": rough.background,
        "rough_river": _before_sum_to_zero(rough.river_effect),
        "rough_year": _before_sum_to_zero(rough.year_effect),
        "rough_error": rough.noise.count_error,
        "error_share": rough.noise.error_share(),
        **_levels(data, rough),
        **_runs_and_shares(data, rough.log_fish_days),
    }
    return coordinates, Scales(count_error=rough.noise.count_error, own_sd=rough.own_sd)


def _levels(data: StanData, rough: RoughCurves) -> StanData:
    """Two anchor days for each curve, and its mean log count on them.

    They lie one sd either side of the mean day, with days weighted by their information. The
    counts fix the curve's level there almost independently of its shape.
    """
    curve, day, weight = data["curve"] - 1, data["day"], rough.count_weight + 1e-12
    information = np.bincount(curve, weight)
    mean_day = np.bincount(curve, weight * day) / information
    sd_day = np.sqrt(np.bincount(curve, weight * (day - mean_day[curve]) ** 2) / information)
    anchor = np.clip(mean_day + np.outer([-1, 1], sd_day), day.min(), day.max())
    anchored = (data["largest"] > data["root_errors"] * CHANCE_FISH).astype(float)
    log_height = curves.log_height(anchor, rough.theta, data["season"]).mean(axis=0)
    return {
        "anchor": anchor,
        "anchored": anchored,
        "rough_level": rough.log_peak + anchored * log_height,
        "level_sd": (information + data["size_sd"] ** -2) ** -0.5,
    }


def _runs_and_shares(data: StanData, log_fish_days: np.ndarray) -> StanData:
    """Split log fish-days into each year's run and each river's share, by backfitting."""
    river, year = data["river"] - 1, data["year"] - 1
    weight = 1.01 - data["unseen"]
    run, share = np.zeros(data["Y"]), np.zeros(data["R"])
    for _ in range(_ROUNDS):
        run = _weighted_means(log_fish_days - share[river], weight, year)
        share = _weighted_means(log_fish_days - run[year], weight, river)
    return {
        "rough_run": run + np.logaddexp.reduce(share),
        "rough_share": _before_sum_to_zero(share - share.mean()),
    }


def _weighted_means(values: np.ndarray, weight: np.ndarray, level: np.ndarray) -> np.ndarray:
    return np.bincount(level, weight * values) / np.bincount(level, weight)


def _before_sum_to_zero(effects: np.ndarray) -> np.ndarray:
    """The inverse of Stan's `sum_to_zero`, in all rows but the last."""
    return effects - effects[-1] / (np.sqrt(len(effects)) + 1)
