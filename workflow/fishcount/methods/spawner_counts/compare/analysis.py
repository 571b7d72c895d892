"""Estimates, weights, checks and fitted curves of a spawner_counts study."""

from typing import cast

import numpy as np
import pandas as pd

from fishcount.core.names import AVERAGE
from fishcount.inference.averaging import ModelAverage, compare_fits
from fishcount.inference.fit import Fit
from fishcount.inference.sampling import rng_for
from fishcount.inference.summaries import (
    Cell,
    Draws,
    Estimate,
    estimate_row,
    interval,
    mix,
    spread_evenly,
)
from fishcount.methods.interface import Analysis, Period
from fishcount.methods.spawner_counts.clean.coverage import GAPS, curve_table
from fishcount.methods.spawner_counts.compare import (
    cautions,
    checks,
    classical,
    expansion,
    redds,
    reference,
)
from fishcount.methods.spawner_counts.compare.details import Curve, Details, Drawn
from fishcount.methods.spawner_counts.compare.expansion import Expansion
from fishcount.methods.spawner_counts.fit import curves
from fishcount.methods.spawner_counts.fit.fitting import scored_counts
from fishcount.methods.spawner_counts.settings import TOTAL, Model, Settings
from fishcount.report.numbers import listed

MOST_DRAWN = 12
_SIZES = ("fish_days", "spawners")
_SHAPE_QUANTITIES = ("fish_days", "timing", "spread")


def analyse(
    settings: Settings, period: Period, fits: list[Fit], previous: Details | None
) -> Analysis[Details]:
    if "redds" in period.data:
        return redds.analyse(settings, period.data)
    surveys, runs, seed = period.data["surveys"], period.data.get("runs"), settings.sampler.seed
    table = curve_table(surveys)
    expansions = expansion.by_run(settings, runs, len(table))
    comparison = compare_fits(fits, settings.weighting)
    rows, sizes = _model_rows(settings, fits, comparison.weights, table, expansions)
    rows += _classical_rows(settings, surveys, table, expansions)

    found = cautions.find(surveys, table, rows)
    references = reference.counts(runs)
    details: Details = {
        "curves": cast(list[Curve], table.to_dict("records")),
        "drawn": _drawn_curves(fits, comparison.weights, surveys, table, found.runs),
        "scored": len(scored_counts(fits[0].spec)),
        "references": references,
    }
    tested = [
        check
        for fit in fits
        for check in checks.predictive_checks(fit, rng_for(seed, fit.spec.id, "checks"))
    ]
    warnings = found.warnings + reference.warnings(references, rows)
    rows += reference.scores(references, rows)
    return Analysis(rows, comparison.rows, warnings, details, checks=tested, draws=sizes)


def _model_rows(
    settings: Settings,
    fits: list[Fit],
    weights: dict[str, float],
    table: pd.DataFrame,
    expansions: list[Expansion],
) -> tuple[list[Estimate], Draws]:
    """The rows of every model, and the average's draws of each run's size.

    It goes a year at a time, since all the draws of every run would fill the memory.
    """
    notes = {name: _notes(table, [model]) for name, model in settings.models.items()}
    notes[AVERAGE] = _notes(table, list(settings.models.values()))
    rows: list[Estimate] = []
    sizes: Draws = {}
    for year, rivers in table.groupby("year")["river"]:
        draws = {
            fit.spec.model: _quantities(fit, int(year), rivers, expansions, settings.sampler.seed)
            for fit in fits
        }
        models = ModelAverage(draws, weights)
        rows += models.estimates(
            lambda name, own: {cell: notes[name].get((cell.group, cell.year), "") for cell in own}
        )
        sizes |= {cell: x for cell, x in models.mixed.items() if cell.quantity in _SIZES}
    return sorted(rows, key=lambda row: list(notes).index(row["model"])), sizes


def _quantities(
    fit: Fit, year: int, rivers: pd.Series, expansions: list[Expansion], seed: int
) -> Draws:
    """One year's draws. `rivers` is indexed by the places of its runs in the fit."""
    runs = rivers.index
    values = {"fish_days": np.exp(fit.posterior["log_fish_days"][:, :, runs].astype(float))}
    if expansions:
        size = fit.posterior["count_error"].shape
        divisors = expansion.divisors([expansions[k] for k in runs], size, seed)
        values["spawners"] = values["fish_days"] / divisors
    draws: Draws = {}
    if rivers.iloc[0]:
        draws = {Cell(name, TOTAL, year): x.sum(axis=-1) for name, x in values.items()}
    values["timing"], values["spread"] = curves.timing_and_spread(
        fit.posterior["theta"][:, :, runs], fit.spec.data["season"]
    )
    for place, river in enumerate(rivers):
        draws |= {Cell(name, river, year): x[..., place] for name, x in values.items()}
    return draws


def _notes(table: pd.DataFrame, models: list[Model]) -> dict[tuple[str, int | None], str]:
    borrows = len(table) > 1 and any(model.pooling == "partial" for model in models)
    basis = "the other runs" if borrows else "the prior"
    notes = {}
    for row in table[table["gap"] != ""].itertuples():
        consequence = (
            "only the upper limit says much" if row.gap == "zeros" else f"this leans on {basis}"
        )
        notes[row.river, row.year] = f"{GAPS[row.gap]}, so {consequence}."
    rivers = table["river"].nunique()
    for year, rows in table.groupby("year"):
        parts = []
        if len(rows) < rivers:
            parts.append(f"Only {len(rows)} of {rivers} rivers: {listed(list(rows['river']))}.")
        if unseen := list(rows["river"][rows["gap"] != ""]):
            parts.append(f"The surveys do not show the whole run in {listed(unseen)}.")
        notes[TOTAL, year] = " ".join(parts)
    return notes


def _classical_rows(
    settings: Settings, surveys: pd.DataFrame, table: pd.DataFrame, expansions: list[Expansion]
) -> list[Estimate]:
    rows = []
    for k, ((river, year), counts) in enumerate(surveys.groupby(["river", "year"])):
        gap = table["gap"][k]
        tail_days = expansions[k].residence.mean / 2 if settings.tails == "residence" else 0.0
        day, count = counts["day"].to_numpy(float), counts["count"].to_numpy()
        estimates = {
            "trapezoid": (classical.trapezoid(day, count, tail_days), ("fish_days",)),
            "gaussian_log": (classical.gaussian_log(day, count), _SHAPE_QUANTITIES),
            "gaussian_ls": (classical.gaussian_ls(day, count), _SHAPE_QUANTITIES),
            "gaussian_glm": (classical.gaussian_glm(day, count), _SHAPE_QUANTITIES),
            "peak": (classical.peak(day, count), ("peak_count",)),
        }
        for model, (estimate, quantities) in estimates.items():
            values: dict[str, tuple[float | None, float | None]]
            values = {name: estimate.values.get(name, (None, None)) for name in quantities}
            if expansions and "fish_days" in values:
                area, error = values["fish_days"]
                values["spawners"] = (None, None)
                if area is not None:
                    values["spawners"] = expansion.classical_spawners(area, error, *expansions[k])
            note = f"{GAPS[gap]}. {estimate.note}".strip() if gap else estimate.note
            rows += [
                estimate_row(model, Cell(name, river, int(year)), note, mean=mean, sd=sd)
                for name, (mean, sd) in values.items()
            ]
    return rows


def _drawn_curves(
    fits: list[Fit],
    weights: dict[str, float],
    surveys: pd.DataFrame,
    table: pd.DataFrame,
    doubtful: list[int],
) -> list[Drawn]:
    """The expected count through the season: a few doubtful runs, then the latest and largest."""
    latest = table.sort_values(["year", "peak"], ascending=False, kind="stable").index
    shown = list(dict.fromkeys([*doubtful[:3], *latest]))[:MOST_DRAWN]
    drawn = []
    for curve in table.loc[shown].itertuples():
        in_river = surveys[surveys["river"] == curve.river]
        own = in_river[in_river["year"] == curve.year]
        margin = 20 if len(in_river) == len(own) and curve.gap else 6
        usual = in_river.groupby("year")["day"].agg(["min", "max"]).median()
        first, last = min(usual["min"], own["day"].min()), max(usual["max"], own["day"].max())
        days = np.linspace(first - margin, last + margin, 60)
        expected = {}
        for fit in fits:
            theta = spread_evenly(fit.flat("theta")[:, curve.Index, None], 1000).astype(float)
            size = spread_evenly(fit.flat("log_fish_days")[:, curve.Index, None], 1000)
            season = fit.spec.data["season"]
            log_density = curves.log_height(days, theta, season) - curves.log_width(theta, season)
            expected[fit.spec.model] = np.exp(size + log_density)
        drawn.append(
            Drawn(
                river=curve.river,
                year=curve.year,
                gap=curve.gap,
                days=days.tolist(),
                day=own["day"].tolist(),
                count=own["count"].tolist(),
                **interval(mix(expected, weights)),
            )
        )
    return drawn
