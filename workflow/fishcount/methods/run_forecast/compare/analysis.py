"""Next year's forecast, and the record of the same forecast in past years."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishcount.core.names import AVERAGE
from fishcount.inference.fit import Fit
from fishcount.inference.forecasts import (
    QUANTILES,
    Forecast,
    HindcastRow,
    hindcast_row,
    skill,
)
from fishcount.inference.summaries import Cell, Estimate, estimate_row, summarise
from fishcount.methods.interface import Analysis, Period, Row
from fishcount.methods.run_forecast.clean.history import History
from fishcount.methods.run_forecast.compare import checks
from fishcount.methods.run_forecast.compare.by_age import age_draws
from fishcount.methods.run_forecast.compare.details import Details, Outlook, age_group
from fishcount.methods.run_forecast.fit.ensemble import Ensemble, even_draws
from fishcount.methods.run_forecast.settings import ALL, PUBLISHED, TOTAL, Settings

RECENT_YEARS = 10


class Target(NamedTuple):
    """One year's run of a river, or of all that are forecast, with every forecast of it."""

    group: str
    earlier: pd.Series
    observed: float
    published: float
    forecasts: dict[str, Forecast]


def analyse(
    settings: Settings, period: Period, fits: list[Fit], previous: Details | None
) -> Analysis[Details]:
    history = History.of(period.data, settings.covariate_lags)
    ensemble = Ensemble.of(history, settings)
    last, year = len(history.years) - 1, history.years[-1]
    hindcasts = [
        row
        for past in range(max(last - settings.hindcast_years, 0), last)
        for row in _hindcast_rows(ensemble, past)
    ]
    coming = list(_targets(ensemble, last))
    if len(coming) == 1 and history.has_rivers:
        coming.append(coming[0]._replace(group=TOTAL))
    rivers = np.flatnonzero(history.is_forecast[last]).tolist()
    has_ages = history.has_ages and bool(ensemble.members)
    ages = {
        river: np.flatnonzero(history.is_seen[last, river] & has_ages).tolist() for river in rivers
    }
    outlooks = {target.group: _outlook(target) for target in coming}
    named = [group for group in outlooks if group != TOTAL]
    details: Details = {
        "year": year,
        "models": ensemble.models,
        "predictors": list(ensemble.predictors),
        "rivers": sorted(named, key=lambda river: -outlooks[river]["high"]),
        "outlooks": outlooks,
        "ages": {history.rivers[r]: [history.ages[a].label for a in ages[r]] for r in rivers},
        "correlation": float(ensemble.correlation[last]),
    }
    weights: list[Row] = [
        {"model": model, "year": year, "group": history.rivers[river], "weight": weight}
        for river in rivers
        for model, weight in ensemble.weights_at(last, river).items()
    ]
    effects: list[Row] = [
        {"model": model, "group": history.rivers[river], "covariate": name}
        | {"chance": float(effect.chance), "effect": float(effect.mean)}
        for model, own in ensemble.averaged.items()
        for river in rivers
        for name, effect in own.effects.get(river, {}).items()
    ]
    tables = {"weights": weights, "hindcast": hindcasts, "covariates": effects}
    return Analysis(
        estimates=[
            *(row for target in coming for row in _run_rows(target, year)),
            *(row for r in rivers if ages[r] for row in _age_rows(ensemble, r, ages[r])),
            *_score_rows(hindcasts, history),
        ],
        warnings=checks.cautions(ensemble),
        details=details,
        tables={name: rows for name, rows in tables.items() if rows},
        checks=checks.checks(ensemble),
        draws={Cell("run", t.group, year): even_draws(t.forecasts[AVERAGE]) for t in coming},
    )


def _targets(ensemble: Ensemble, year: int) -> Iterator[Target]:
    history = ensemble.history
    rivers = np.flatnonzero(history.is_forecast[year]).tolist()

    def target(group: str, chosen: list[int], forecasts: dict[str, Forecast]) -> Target:
        runs, published = history.runs[:, chosen].sum(axis=1), history.published[year, chosen].sum()
        return Target(group, pd.Series(runs[:year]), runs[year], published, forecasts)

    for river in rivers:
        yield target(history.rivers[river], [river], ensemble.runs(year, river))
    if len(rivers) > 1:
        yield target(TOTAL, rivers, ensemble.totals(year))


def _hindcast_rows(ensemble: Ensemble, past: int) -> Iterator[HindcastRow]:
    year = ensemble.history.years[past]
    for group, _, observed, published, forecasts in _targets(ensemble, past):
        if np.isnan(observed):
            continue
        for model, forecast in forecasts.items():
            yield hindcast_row(model, year, float(observed), forecast, group)
        if np.isfinite(published):
            row = {"model": PUBLISHED, "year": year, "observed": float(observed)}
            empty = dict.fromkeys([*QUANTILES, "log_score", "crps"])
            yield row | empty | {"median": float(published), "group": group}


def _run_rows(target: Target, year: int) -> Iterator[Estimate]:
    cell = Cell("run", target.group, year)
    for model, forecast in target.forecasts.items():
        draws = even_draws(forecast)
        low, median, high = (forecast.quantile(share) for share in (0.025, 0.5, 0.975))
        yield estimate_row(
            model, cell, mean=draws.mean(), sd=draws.std(), low=low, median=median, high=high
        )
    if np.isfinite(target.published):
        yield estimate_row(PUBLISHED, cell, mean=target.published)


def _age_rows(ensemble: Ensemble, river: int, ages: list[int]) -> Iterator[Estimate]:
    history = ensemble.history
    draws = age_draws(ensemble, len(history.years) - 1, river)
    for age in ages:
        group = age_group(history.rivers[river], history.ages[age].label)
        for model, values in draws.items():
            yield from summarise(model, {Cell("returns", group, history.years[-1]): values[:, age]})


def _score_rows(hindcasts: list[HindcastRow], history: History) -> Iterator[Estimate]:
    groups: dict[str, list[HindcastRow]] = {}
    for row in hindcasts:
        groups.setdefault(row["group"], []).append(row)
    groups[ALL] = [row for row in hindcasts if row["group"] in history.rivers]
    for group, rows in groups.items():
        for model, record in skill(rows).items():
            scores = {"mape": record["mape"], "log_error": record["log_error"]}
            if model != PUBLISHED:
                scores["coverage_80"] = record["inside_80"] / record["years"]
                scores["coverage_95"] = record["inside_95"] / record["years"]
            note = f"Forecasts scored: {record['years']}."
            for quantity, value in scores.items():
                yield estimate_row(model, Cell(quantity, group), note, mean=value)


def _outlook(target: Target) -> Outlook:
    forecast, recent = target.forecasts[AVERAGE], target.earlier.dropna().tail(RECENT_YEARS)
    return {
        "low": forecast.quantile(0.1),
        "high": forecast.quantile(0.9),
        "recent_mean": float(recent.mean()) if len(recent) else 0.0,
        "recent_years": len(recent),
    }
