"""The fits of a spawner_counts study: each model takes every river and year at once."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishcount.errors import FishcountError
from fishcount.inference.fit import FitSpec, StanData, Tuning
from fishcount.inference.summaries import random_subset
from fishcount.methods.interface import Period, Plan, Tables
from fishcount.methods.spawner_counts.clean.coverage import curve_name, curve_table
from fishcount.methods.spawner_counts.fit.fitting import Extra
from fishcount.methods.spawner_counts.fit.geometry import Scales, rough_fit
from fishcount.methods.spawner_counts.fit.priors import PARAMETERS, peak_days, prior_constants
from fishcount.methods.spawner_counts.settings import Model, Settings

MAX_SCORED_COUNTS = 1500
"""Models are scored and checked on at most this many counts, to bound memory."""

_SEASON_MARGIN = 5
_STARTS = 4


def plan(settings: Settings, data: Tables) -> Plan:
    if "redds" in data:
        return Plan([Period([], data)])  # a sum needs no sampler
    fits = [fit_spec(name, model, data["surveys"]) for name, model in settings.models.items()]
    return Plan([Period(fits, data)])


def fit_spec(name: str, model: Model, surveys: pd.DataFrame, **constants: Any) -> FitSpec:
    """One model's fit. `constants` replace those that the priors would take from the data."""
    curves = curve_table(surveys)
    river, rivers = pd.factorize(curves["river"], sort=True)
    year, years = pd.factorize(curves["year"], sort=True)
    parameters = PARAMETERS[model.shape]
    data: StanData = {
        "N": len(surveys),
        "K": len(curves),
        "R": len(rivers),
        "Y": len(years),
        "P": len(parameters),
        "pooled": int(model.pooling == "partial"),
        "laplace": int(model.effects == "laplace"),
        "shared": int(model.abundance == "shared"),
        "root_errors": int(model.errors == "square_root"),
        "normal_errors": int(model.errors == "normal"),
        "count": surveys["count"].to_numpy(float),
        "day": surveys["day"].to_numpy(float),
        "curve": surveys.groupby(["river", "year"]).ngroup().to_numpy() + 1,
        "river": river + 1,
        "year": year + 1,
        "season": _season(name, model, surveys),
        "unseen": (curves["gap"] != "").to_numpy(float),
    }
    data |= prior_constants(model, surveys, curves["gap"]) | constants
    coordinates, scales = rough_fit(data, peak_days(surveys))
    crossed = bool(data["pooled"]) and min(data["R"], data["Y"]) > 1

    dims = {"log_fish_days": ["river_year"], "theta": ["river_year", "parameter"]}
    dims["count_error"] = []
    if model.errors == "square_root":
        dims |= {"misfit_share": ["value"], "run_error": ["river_year"]}
    if model.errors == "negative_binomial":
        dims["tail_power"] = ["value"]
    if data["pooled"]:
        dims |= {"background": ["parameter"], "river_year_sd": ["parameter"]}
    if crossed:
        dims |= {"river_sd": ["parameter"], "year_sd": ["parameter"]}
    return FitSpec(
        model=name,
        program="spawner_counts",
        data=data | coordinates,
        dims=dims,
        coords={
            "river_year": list(map(curve_name, curves["river"], curves["year"])),
            "parameter": parameters,
        },
        observation_dim="count",
        inits=[_start(data, scales, crossed, seed) for seed in range(_STARTS)],
        tuning=_tuning(model, data["K"], int(data["unseen"].sum())),
        slow=len(surveys) > 1000,
        extra=Extra(scored=random_subset(len(surveys), MAX_SCORED_COUNTS).tolist()),
    )


def _tuning(model: Model, runs: int, unseen: int) -> Tuning:
    """The sampler's settings for a model and its surveys.

    A curve that its own surveys do not pin down needs smaller steps, the more so if it is alone. So
    does a skewed one, whose steep side is sharply curved.
    """
    little_to_borrow = runs - unseen < 3
    if little_to_borrow and runs < 10:
        return Tuning(warmup=700, draws=2000, adapt_delta=0.99)
    if model.shape == "skewed" or (unseen and (model.pooling == "none" or little_to_borrow)):
        return Tuning(warmup=500, adapt_delta=0.98)
    if runs <= 200:
        return Tuning(warmup=400, adapt_delta=0.9 if unseen or runs < 30 else 0.8)
    # The largest of thousands of R-hats would often pass its limit by chance with fewer draws.
    many = Tuning(warmup=400, draws=1500, adapt_delta=0.9 if unseen else 0.8)
    if model == Model() and unseen <= runs / 10:
        # The posterior is then nearly a standard normal, and 15 steps all but cross it. NUTS would
        # double them to see the path turn, which sharpens a mean but hardly an interval.
        return replace(many, adapt_delta=0.8, max_depth=4)
    return many


def _season(name: str, model: Model, surveys: pd.DataFrame) -> list[float]:
    first, last = int(surveys["day"].min()), int(surveys["day"].max())
    if model.season_days is None:
        return [first - _SEASON_MARGIN, last + _SEASON_MARGIN]
    if not model.season_days[0] < first <= last < model.season_days[1]:
        raise FishcountError(
            f"The `season_days` of the model {name} must start before the first survey, on day "
            f"{first}, and end after the last, on day {last}."
        )
    return list(model.season_days)


def _start(data: StanData, scales: Scales, crossed: bool, seed: int) -> StanData:
    """A scattered start near the rough fit; far from it, a curve can miss its counts entirely."""
    rng = np.random.default_rng(seed)
    parameters, pooled, shared = data["P"], data["pooled"], data["shared"]
    root = data["root_errors"]
    shares: dict[str, int] = {"misfit_share": root, "tail_power": 1 - root - data["normal_errors"]}
    sizes: dict[str, int] = {
        "error_z": root * data["K"],
        "background_z": parameters * pooled,
        "river_z": parameters * crossed * (data["R"] - 1),
        "year_z": parameters * crossed * (data["Y"] - 1),
        "theta_z": parameters * data["K"],
        "size_z": data["K"],
        "run_z": shared * data["Y"],
        "share_z": shared * (data["R"] - 1),
    }
    positive = {
        "river_sd": np.array(data["effect_scale"])[: parameters * crossed] / 2,
        "year_sd": np.array(data["effect_scale"])[: parameters * crossed] / 2,
        "river_year_sd": scales["own_sd"][: parameters * pooled],
        "count_error": max(scales["count_error"], 0.01),
    }
    return (
        {name: rng.uniform(-1, 1, size).round(3).tolist() for name, size in sizes.items()}
        | {name: np.multiply(x, rng.uniform(0.7, 1.4)).tolist() for name, x in positive.items()}
        | {name: rng.uniform(0.2, 0.8, size).tolist() for name, size in shares.items()}
    )
