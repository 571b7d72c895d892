"""Next year's run: the models' hindcasts, and the part that the simple rules have earned."""

from collections.abc import Mapping, Sequence

import numpy as np

from fishcount.core.names import AVERAGE
from fishcount.inference.averaging import compare_fits
from fishcount.inference.comparison import Comparison
from fishcount.inference.fit import Fit
from fishcount.inference.forecasts import (
    SIMPLE_RULES,
    Forecast,
    HindcastRow,
    hindcast_row,
    naive_forecast,
    score_weights,
    simple_forecasts,
)
from fishcount.inference.summaries import Cell, Estimate, estimate_row, mix, spread_evenly
from fishcount.methods.spawner_recruit.fit.stock import Stock
from fishcount.methods.spawner_recruit.settings import MODELS_ALONE, Settings

_FIRST_WEIGHTS = {MODELS_ALONE: 4, **dict.fromkeys(SIMPLE_RULES, 1)}
"""Before any year is scored the models have two thirds, since they alone see the siblings."""
_SCORED_DRAWS = 2000


def score_hindcasts(settings: Settings, stock: Stock, fits: Sequence[Fit]) -> list[HindcastRow]:
    """Rows of hindcast.csv. A year's weights come from its own fits, or from earlier scores."""
    rows: list[HindcastRow] = []
    for year in sorted({fit.spec.year for fit in fits if fit.spec.year is not None}):
        own = [fit for fit in fits if fit.spec.year == year]
        models = {fit.spec.model: _as_counted(fit) for fit in own}
        if settings.weighting == "hindcast" or len(own) == 1:
            weights = score_weights(list(models), rows)
        else:
            weights = compare(settings, own, rows).weights
        members = {MODELS_ALONE: Forecast.mixture(models, weights)}
        members |= simple_forecasts(stock.before(year).observed_run)
        forecasts = models | {AVERAGE: Forecast.mixture(members, member_weights(rows))} | members
        observed = float(stock.observed_run[year])
        rows += [hindcast_row(name, year, observed, f) for name, f in forecasts.items()]
    return rows


def _as_counted(fit: Fit) -> Forecast:
    run, error = (spread_evenly(fit.flat(x), _SCORED_DRAWS) for x in ("forecast", "count_log_sd"))
    return Forecast.of(run, error)


def member_weights(earlier: Sequence[HindcastRow]) -> dict[str, float]:
    """The weights of the models together and of each simple rule, updated by Bayes' rule."""
    earned = score_weights(list(_FIRST_WEIGHTS), earlier)
    updated = {name: first * earned[name] for name, first in _FIRST_WEIGHTS.items()}
    return {name: weight / sum(updated.values()) for name, weight in updated.items()}


def with_simple_rules(
    run: np.ndarray, stock: Stock, weights: Mapping[str, float], rng: np.random.Generator
) -> np.ndarray:
    """The models' draws of next year's run, mixed with the simple rules'."""
    rules = simple_forecasts(stock.observed_run)
    members = {name: rule.draws(len(run), rng) for name, rule in rules.items()}
    return mix({MODELS_ALONE: run} | members, weights)


def compare(
    settings: Settings, fits: Sequence[Fit], hindcasts: Sequence[HindcastRow]
) -> Comparison:
    if settings.weighting != "hindcast":
        return compare_fits(fits, settings.weighting)
    weights = score_weights([fit.spec.model for fit in fits], hindcasts)
    rows = compare_fits(fits, "stacking").rows
    for row in rows:
        row["weight"] = weights[row["model"]]
    return Comparison(rows, weights)


def simple_rule_rows(stock: Stock) -> list[Estimate]:
    cell, rows = Cell("run", "", stock.next_year), []
    for name, window in SIMPLE_RULES.items():
        if naive := naive_forecast(stock.observed_run, window):
            low, centre, high = map(naive.quantile, (0.025, 0.5, 0.975))
            note = "Naive forecast; the interval is from its past errors."
            if not (stock.observed_run.iloc[-window:] > 0).all():
                note += " It skips years that lack escapement or catch."
            rows.append(estimate_row(name, cell, note, mean=centre, low=low, high=high))
        else:
            rows.append(estimate_row(name, cell, "Too few years have escapement and catch."))
    return rows
