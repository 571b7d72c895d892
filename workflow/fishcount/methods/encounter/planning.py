"""Which fits an encounter study needs, and the Stan data of each."""

from typing import Any

import numpy as np
import pandas as pd

from fishcount.errors import FishcountError
from fishcount.inference.fit import FitSpec, Tuning
from fishcount.inference.summaries import random_subset
from fishcount.methods.encounter.settings import LIKELIHOODS, Model, Settings
from fishcount.methods.interface import Period, Plan, Tables
from fishcount.report.numbers import listed

MAX_SCORED_EVENTS = 2000
"""Models are scored and checked on at most this many events of a year, to bound memory."""

_TUNING = Tuning(warmup=500, adapt_delta=0.9)


def plan(settings: Settings, data: Tables) -> Plan:
    events, unit = data["events"], data["units"]["effort"][0]
    baseline_years, update_years, warnings = _split_years(settings, sorted(set(events["year"])))
    baseline = events[events["year"].isin(baseline_years)]
    if settings.baseline.distance_m:
        baseline = baseline.assign(effort=settings.baseline.distance_m / 1000)
    _require_effort(baseline)
    # The vague prior suits fish per km. In any other unit it is centred on one fish an event.
    typical_exposure = baseline["effort"].mean() * settings.effective_fraction
    centre = 0.0 if unit == "km" else -float(np.log(typical_exposure))

    def period(rows: pd.DataFrame, fits: list[FitSpec], **about: Any) -> Period:
        return Period(fits, {"events": _with_scored(rows), "units": data["units"]}, **about)

    # A baseline of one year, which no update repeats, is that year's estimate too, unless
    # it stands on an assumed distance, which could pass for a change since.
    alone = len(baseline_years) == 1 and baseline_years[0] < min(update_years, default=np.inf)
    baseline_year = baseline_years[0] if alone and not settings.baseline.distance_m else None
    segments = _segments(settings, events, max(baseline_years))
    baselines = {
        name: FitSpec(
            **_spec(
                settings, f"baseline_{name}", Model(likelihood=name), baseline, segments, centre
            ),
            year=baseline_year,
        )
        for name in dict.fromkeys(model.likelihood for model in settings.models.values())
    }
    periods = [period(baseline, list(baselines.values()), name="baseline", year=baseline_year)]
    parents = {name: baselines[model.likelihood].id for name, model in settings.models.items()}

    for year in update_years:
        rows = events[events["year"] == year]
        _require_effort(rows)
        segments = _segments(settings, events, year)
        fits = []
        for name, model in settings.models.items():
            inherits = model.handoff != "none"
            handoff = {"kind": model.handoff, "retain": model.retain or settings.retain}
            fits.append(
                FitSpec(
                    **_spec(settings, name, model, rows, segments, centre),
                    year=year,
                    handoff=handoff if inherits else {"kind": "none"},
                    parent=parents[name] if inherits else None,
                )
            )
            parents[name] = fits[-1].id
        follows = periods[-1].name if periods[-1].year is not None else None
        periods.append(period(rows, fits, name=str(year), year=year, follows=follows))
    return Plan(periods, warnings)


def _split_years(settings: Settings, years: list[int]) -> tuple[list[int], list[int], list[str]]:
    baseline = sorted(set(settings.baseline.years or years[:1]))
    if absent := [year for year in baseline if year not in years]:
        raise FishcountError(
            f"`baseline.years` names {listed(absent)}, but the data have only {listed(years, 30)}."
        )
    first = max(baseline) + 1 if settings.first_update is None else settings.first_update
    updates = [year for year in years if year >= first]
    warnings = []
    inherits = any(model.handoff != "none" for model in settings.models.values())
    if inherits and (twice := [year for year in updates if year in baseline]):
        warnings.append(
            f"The data of {listed(twice)} count twice, in the baseline and again as an update, so "
            "the intervals are somewhat too narrow. A later `first_update` avoids this."
        )
    if unused := [year for year in years if year not in baseline and year not in updates]:
        warnings.append(
            f"The events of {listed(unused)} are not used: they are neither in `baseline.years` "
            "nor from `first_update` on."
        )
    return baseline, updates, warnings


def _require_effort(rows: pd.DataFrame) -> None:
    if years := sorted(set(rows["year"][rows["effort"].isna()])):
        raise FishcountError(
            f"No event of {listed(years)} has a distance or effort, so there is no mean to fill "
            "in. Add them, or put such years in `baseline.years` and set `baseline.distance_m`."
        )


def _segments(settings: Settings, events: pd.DataFrame, year: int) -> list[str]:
    """Unless they are set, those seen so far: a segment that is new this year refits no other."""
    return list(settings.segments or sorted(set(events["segment"][events["year"] <= year])))


def _with_scored(rows: pd.DataFrame) -> pd.DataFrame:
    scored = np.isin(np.arange(len(rows)), random_subset(len(rows), MAX_SCORED_EVENTS))
    return rows.assign(scored=scored).reset_index(drop=True)


def _spec(
    settings: Settings,
    name: str,
    model: Model,
    rows: pd.DataFrame,
    segments: list[str],
    centre: float,
) -> dict[str, Any]:
    """The parts of a FitSpec that do not depend on its place in the chain of years."""
    rows, seasons = _with_scored(rows), list(settings.seasons)
    segment, season = pd.Index(segments).get_indexer(rows["segment"]), None
    if model.structure != "segment":
        season = pd.Index(seasons).get_indexer(rows["season"])
    dim, labels, cell = "segment", segments, segment
    if model.structure == "season":
        dim, labels, cell = "season", seasons, season
    elif model.structure == "nested":
        labels = [f"{place}/{time}" for place in segments for time in seasons]
        dim, cell = "cell", segment * len(seasons) + season
    events = pd.DataFrame(
        {"cell": cell, "y": rows["count"], "f": rows["effort"] * settings.effective_fraction}
    )
    data = stan_events(events, model.likelihood, len(labels)) | {
        "imperfect": int(settings.detection is not None),
        "detection_a": settings.detection.a if settings.detection else 1.0,
        "detection_b": settings.detection.b if settings.detection else 1.0,
        "prior_inherited": 0,
        "prior_mu0": centre,
        **dict.fromkeys(["prior_n0", "prior_alpha", "prior_beta"], 1.0),
    }
    dims: dict[str, list[str]] = {"log_density": [dim]}
    dims |= {"mean_log_density": [], "between_variance": [], "detection": []}
    coords: dict[str, list[Any]] = {dim: labels}
    if model.likelihood == "negative_binomial":
        dims["dispersion"] = ["parameter"]
    if model.structure == "nested":
        data |= {"segments": len(segments), "seasons": len(seasons)}
        data["segment"] = np.repeat(np.arange(1, len(segments) + 1), len(seasons))
        dims |= {"segment_mean": ["segment"], "within_variance": []}
        coords["segment"] = segments
    return {
        "model": name,
        "program": "encounter_nested" if model.structure == "nested" else "encounter_flat",
        "data": data,
        "dims": dims,
        "coords": coords,
        "observation_dim": "event",
        "tuning": _TUNING,
        "extra": {
            "likelihood": model.likelihood,
            "structure": model.structure,
            "segments": segments,
            "scored": events[rows["scored"]].to_dict("list"),
        },
    }


def stan_events(events: pd.DataFrame, likelihood: str, cells: int) -> dict[str, Any]:
    """Events (cell from 0, count y, exposure f), collapsed as far as the likelihood allows."""
    if likelihood == "binary":
        events = events.assign(y=(events["y"] > 0).astype(int))
    by_cell = events.groupby("cell").agg(n=("y", "size"), y=("y", "sum"), f=("f", "sum"))
    if likelihood == "poisson":  # a cell's total catch and exposure are sufficient
        if by_cell["y"].max() >= 2**31:
            raise FishcountError("One segment's catch in a year is over 2,147,483,647 fish.")
        rows = by_cell.reset_index()
    elif likelihood == "binary":
        rows = events.groupby(["cell", "f"])["y"].agg(n="size", y="sum").reset_index()
    else:
        rows = events.groupby(["cell", "f", "y"]).size().reset_index(name="n")

    totals = by_cell.reindex(range(cells), fill_value=0)
    caught, sampled = totals["y"].to_numpy(float), totals["n"].to_numpy(float)
    rough = np.log((caught + 0.5) / totals["f"].where(sampled > 0, 0.5).to_numpy())
    precision = caught
    if likelihood == "binary":  # captures say less as they become the rule
        precision = caught * (1 - caught / np.maximum(sampled, 1)) ** 2
    return {
        "likelihood": LIKELIHOODS.index(likelihood) + 1,
        "cells": cells,
        "R": len(rows),
        "cell": rows["cell"].to_numpy() + 1,
        **{column: rows[column].to_numpy() for column in ("n", "y", "f")},
        "rough": rough,
        "rough_precision": precision,
        "mean_catch": caught / np.maximum(sampled, 1),
    }
