"""Which fits an encounter study needs, and the Stan data of each."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution, Level
from fishcount.errors import FishcountError
from fishcount.inference.fit import FitSpec, Tuning
from fishcount.inference.summaries import random_subset
from fishcount.methods.encounter.fit.extra import Extra, extra_of
from fishcount.methods.encounter.fit.stan_data import stan_events
from fishcount.methods.encounter.settings import Model, Settings, baseline_name
from fishcount.methods.interface import Period, Plan, Tables
from fishcount.report.numbers import listed

MAX_SCORED_EVENTS = 2000
"""Models are scored and checked on at most this many events of a year, to bound memory."""

_TUNING = Tuning(warmup=500, adapt_delta=0.9)
_FEW_FISH = 5
_FEW_FISH_TUNING = Tuning(warmup=500, adapt_delta=0.99)
"""With few fish the posterior is wide below and ends at a wall above, which needs short steps."""
_VAGUE_DETECTION = 0.2  # its sd over its mean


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
    models = {
        name: model
        for name, model in settings.models.items()
        if model.structure == "segment" or (events["season"] != "").all()
    }

    # A baseline of one year, which no update repeats, is that year's estimate too, unless
    # it stands on an assumed distance, which could pass for a change since.
    alone = len(baseline_years) == 1 and baseline_years[0] < min(update_years, default=np.inf)
    baseline_year = baseline_years[0] if alone and not settings.baseline.distance_m else None
    first = {baseline_name(m.likelihood): Model(likelihood=m.likelihood) for m in models.values()}
    if baseline_year is not None or not update_years:
        # The baselines are the fits of the segment models already.
        first |= {name: model for name, model in models.items() if model.structure != "segment"}
    rows, segments = _with_scored(baseline), _segments(settings, events, max(baseline_years))
    specs = {
        name: replace(_spec(settings, name, model, rows, segments, centre), year=baseline_year)
        for name, model in first.items()
    }
    tables = {"events": rows, "units": data["units"]}
    periods = [Period(list(specs.values()), tables, "baseline", baseline_year)]
    parents = {name: specs[baseline_name(model.likelihood)].id for name, model in models.items()}

    for year in update_years:
        rows = _with_scored(events[events["year"] == year])
        _require_effort(rows)
        segments = _segments(settings, events, year)
        fits = []
        for name, model in models.items():
            inherits = model.handoff != "none"
            handoff = {"kind": model.handoff, "retain": settings.retained(model)}
            fits.append(
                replace(
                    _spec(settings, name, model, rows, segments, centre),
                    year=year,
                    handoff=handoff if inherits else {"kind": "none"},
                    parent=parents[name] if inherits else None,
                )
            )
            parents[name] = fits[-1].id
        follows = periods[-1].name if periods[-1].year is not None else None
        periods.append(Period(fits, tables | {"events": rows}, str(year), year, follows))
    warnings += _vague_detection(settings) if update_years else []
    return Plan(periods, _gaps(periods) + warnings)


def _gaps(periods: list[Period]) -> list[Caution]:
    """One warning for all the years with no catch, and one for all the unsampled segments."""
    empty: list[int] = []
    unsampled: dict[str, list[int]] = {}
    for period in periods:
        events = period.data["events"]
        if not events["count"].any():
            empty += set(events["year"])
        sampled = set(events["segment"])
        absent = [name for name in extra_of(period.fits[0])["segments"] if name not in sampled]
        if absent and period.year is not None:
            unsampled.setdefault(listed(absent, 5), []).append(period.year)
    found = []
    recent = [period.year for period in periods if period.year is not None][-2:]

    def level(years: Iterable[int]) -> Level:
        """The headline is of the last year, and of its change from the one before."""
        return "note" if recent and max(years) < recent[0] else "warning"

    if empty:
        found.append(
            Caution(
                "empty_years",
                f"No fish were caught in {listed(sorted(set(empty)))}. The models' estimates for "
                "then rest mostly on the prior, so the report gives an upper bound instead.",
                level=level(empty),
            )
        )
    if unsampled:
        gaps = [f"{names} had no sampling in {listed(years)}" for names, years in unsampled.items()]
        earlier = ", and there are earlier gaps" if len(gaps) > 3 else ""
        found.append(
            Caution(
                "unsampled_segments",
                f"{'; '.join(gaps[-3:])}{earlier}, so the figures for the whole river rest partly "
                "on the other segments.",
                level=level(map(max, unsampled.values())),
            )
        )
    return found


def _vague_detection(settings: Settings) -> list[Caution]:
    binary = [name for name, model in settings.models.items() if model.likelihood == "binary"]
    if not (binary and settings.detection and settings.detection.relative_sd > _VAGUE_DETECTION):
        return []
    return [
        Caution(
            "vague_detection",
            f"The yearly estimates of {listed(binary)} hide part of any real change, and their "
            "intervals are too narrow. A binary model gives each year its own detection, and "
            "`detection` is too vague for that. Use `likelihood: poisson`.",
        )
    ]


def _split_years(
    settings: Settings, years: list[int]
) -> tuple[list[int], list[int], list[Caution]]:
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
            Caution(
                "years_count_twice",
                f"The data of {listed(twice)} count twice, in the baseline and again as an "
                "update, so the intervals are somewhat too narrow. A later `first_update` avoids "
                "this.",
            )
        )
    if unused := [year for year in years if year not in baseline and year not in updates]:
        warnings.append(
            Caution(
                "years_unused",
                f"The events of {listed(unused)} are not used: they are neither in "
                "`baseline.years` nor from `first_update` on.",
                level="warning" if years[-1] in unused else "note",
            )
        )
    return baseline, updates, warnings


def _require_effort(rows: pd.DataFrame) -> None:
    if years := sorted(set(rows["year"][rows["effort"].isna()])):
        raise FishcountError(
            f"No event of {listed(years)} has a distance or effort, so there is no mean to fill "
            "in. Add them, leave those years out with `where` under `data`, or put them in "
            "`baseline.years` and set `baseline.distance_m`."
        )


def _segments(settings: Settings, events: pd.DataFrame, year: int) -> list[str]:
    """The segments of a year's fit: those in the settings, or else all seen up to that year.

    So a segment that is new this year refits no earlier one.
    """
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
) -> FitSpec:
    """A fit under the vague prior. The caller adds its year and its parent."""
    seasons = list(settings.seasons)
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
    if model.likelihood != "binary" and settings.detection:
        # The noise of detection would hide poor mixing of what was really sampled.
        dims |= {"log_rate": [dim], "mean_log_rate": []}
    if model.likelihood == "negative_binomial":
        dims["dispersion"] = ["parameter"]
    if model.structure == "nested":
        data |= {"segments": len(segments), "seasons": len(seasons)}
        data["segment"] = np.repeat(np.arange(1, len(segments) + 1), len(seasons))
        dims |= {"segment_mean": ["segment"], "within_variance": []}
        coords["segment"] = segments
    scored = events[rows["scored"]]
    extra: Extra = {
        "likelihood": model.likelihood,
        "structure": model.structure,
        "segments": segments,
        "scored": {
            "cell": scored["cell"].tolist(),
            "y": scored["y"].tolist(),
            "f": scored["f"].tolist(),
        },
    }
    program = "encounter_nested" if model.structure == "nested" else "encounter_flat"
    tuning = _FEW_FISH_TUNING if (rows["count"] > 0).sum() < _FEW_FISH else _TUNING
    return FitSpec(
        name, program, data, dims, coords, observation_dim="event", tuning=tuning, extra=extra
    )
