"""A spawner-recruit study's weights, estimates, yields, hindcast scores and checks."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fishcount.core.names import AVERAGE
from fishcount.inference.averaging import ModelAverage
from fishcount.inference.comparison import Comparison
from fishcount.inference.fit import Fit
from fishcount.inference.forecasts import skill
from fishcount.inference.sampling import rng_for
from fishcount.inference.summaries import (
    Cell,
    Draws,
    Estimate,
    estimate_row,
    interval,
    mix,
    summarise,
)
from fishcount.methods.interface import Analysis, Period
from fishcount.methods.spawner_recruit.compare import (
    cautions,
    checks,
    forecasting,
    goals,
    quantities,
)
from fishcount.methods.spawner_recruit.compare.curves import Curve
from fishcount.methods.spawner_recruit.compare.details import CurveBand, Details
from fishcount.methods.spawner_recruit.compare.experience import experience
from fishcount.methods.spawner_recruit.compare.forecasting import score_hindcasts
from fishcount.methods.spawner_recruit.compare.sensitivity import under_other_priors
from fishcount.methods.spawner_recruit.fit.broods import Broods
from fishcount.methods.spawner_recruit.fit.stock import Stock
from fishcount.methods.spawner_recruit.settings import MODELS_ALONE, Settings

_CURVE_POINTS = 80


def analyse(
    settings: Settings, period: Period, fits: list[Fit], previous: Details | None
) -> Analysis[Details]:
    if "broods" in period.data:
        return _of_broods(settings, Broods.of(period.data["broods"]), fits)
    return _of_stock(settings, Stock.of(period.data["years"]), fits)


def _of_broods(settings: Settings, broods: Broods, fits: list[Fit]) -> Analysis[Details]:
    comparison = forecasting.compare(settings, fits, [])
    withheld = () if broods.has_one_unit else quantities.YIELD_POINTS
    draws = {
        fit.spec.model: {
            cell: values
            for cell, values in quantities.of_curve(fit).items()
            if cell.quantity not in withheld
        }
        for fit in fits
    }
    models = ModelAverage(draws, comparison.weights)
    found = _of_curve(settings, fits, comparison, models.draws, broods.table)
    found.estimates.extend(models.estimates(lambda _, own: quantities.curve_notes(own)))
    found.tables["broods"] = [
        {"year": year, "escapement": spawners, "recruits": recruits}
        for year, spawners, recruits in broods.table[["escapement", "recruits"]].itertuples()
    ]
    if withheld:
        found.warnings.insert(0, cautions.units_differ(broods))
    else:
        found.warnings.extend(cautions.of_yield(found.details, models.mixed))
    return found


def _of_stock(settings: Settings, stock: Stock, fits: list[Fit]) -> Analysis[Details]:
    current = [fit for fit in fits if fit.spec.year is None]
    hindcasts = score_hindcasts(settings, stock, fits)
    comparison = forecasting.compare(settings, current, hindcasts)
    draws = {
        fit.spec.model: quantities.reported(fit, settings.models[fit.spec.model].recruitment, stock)
        for fit in current
    }
    models = ModelAverage(draws, comparison.weights)
    mixed = models.mixed
    found = _of_curve(settings, current, comparison, models.draws, _estimated_broods(stock, mixed))

    forecast, details = Cell("run", "", stock.next_year), found.details
    if hindcasts:
        found.tables["hindcast"] = hindcasts
        details["skill"] = skill(hindcasts)
        weights = details["forecast_weights"] = forecasting.member_weights(hindcasts)
        note = {forecast: "Forecast, before the simple rules join it."}
        found.estimates.extend(summarise(MODELS_ALONE, {forecast: mixed[forecast]}, note))
        rng = rng_for(settings.sampler.seed, "simple rules")
        mixed[forecast] = forecasting.with_simple_rules(mixed[forecast], stock, weights, rng)
    details["forecast_80"] = interval(mixed[forecast], 0.8)

    def below_goal(model: str, own: Draws) -> list[Estimate]:
        goal = settings.least_goal
        return [_below_goal(model, own[forecast], goal, stock.next_year)] if goal else []

    found.estimates.extend(
        models.estimates(lambda _, own: quantities.notes_for(own, stock), below_goal)
    )
    found.estimates.extend(forecasting.simple_rule_rows(stock))
    if goal := settings.least_goal:
        found.tables["goal_chances"] = goals.goal_chances(mixed[forecast], goal, stock.next_year)
    found.warnings.extend(cautions.of_hindcasts(details))
    return found


def _of_curve(
    settings: Settings,
    fits: Sequence[Fit],
    comparison: Comparison,
    draws: Mapping[str, Draws],
    broods: pd.DataFrame,
) -> Analysis[Details]:
    """All that follows from the curve, whichever input gave it. The estimates are left to add."""
    weights, mixed = comparison.weights, draws[AVERAGE]
    goal, upper_end, *_ = *settings.goal_ends, None, None
    curves = {fit.spec.model: Curve.median(fit) for fit in fits}

    def recruits(spawners: np.ndarray) -> np.ndarray:
        return mix({model: curve.recruits(spawners) for model, curve in curves.items()}, weights)

    best = Cell("s_msy_corrected")
    seen, peak = broods["escapement"].max(), float(np.median(mixed.get(best, 0)))
    spawners = 1.1 * max(seen, min(1.5 * peak, 4 * seen), *settings.goal_ends)
    grid = spawners * np.linspace(0, 1, _CURVE_POINTS) ** 2
    band: CurveBand = {"spawners": grid.tolist(), **interval(recruits(grid))}
    on_curve = np.median(recruits(broods["escapement"].to_numpy()), axis=0)
    details: Details = {
        "weights": weights,
        "curve": band,
        "skill": {},
        "observations": len(fits[0].spec.coords["observation"]),
        "experience": experience(broods, on_curve),
    }
    tables = {}
    if best in mixed:
        means = {fit.spec.model: Curve.mean(fit) for fit in fits}
        # A very productive Beverton-Holt stock yields well far beyond its peak.
        beyond = np.clip(0.4 * np.median(mixed[Cell("msy_corrected")]), peak, 6 * peak)
        most = max(2 * peak + float(beyond) or seen, 1.1 * (upper_end or goal or 0))
        tables["yield_profile"] = goals.yield_profile(means, weights, most, goal, upper_end)
        details["ranges"] = goals.escapement_ranges(tables["yield_profile"], goal, upper_end)
        own = {model: draws[model][best] for model in weights}
        details["other_priors"] = under_other_priors(fits, weights, own)
    warnings = cautions.of_stock(details, mixed) + cautions.of_priors(fits)
    found = [
        check
        for fit in fits
        for check in checks.predictive_checks(
            fit, rng_for(settings.sampler.seed, fit.spec.id, "checks")
        )
    ]
    return Analysis([], comparison.rows, warnings, details, tables, found, mixed)


def _estimated_broods(stock: Stock, mixed: Draws) -> pd.DataFrame:
    """The median spawners and recruits of each complete brood that had parents."""
    years = [year for year in stock.complete_broods if stock.table["escapement"][year] != 0]
    medians = {
        column: [np.median(mixed[Cell(quantity, "", year)]) for year in years]
        for column, quantity in (("escapement", "spawners"), ("recruits", "recruits"))
    }
    return pd.DataFrame(medians, index=years, dtype=float)


def _below_goal(model: str, run: np.ndarray, goal: float, year: int) -> Estimate:
    note = f"The chance that the run, before any harvest, is below {goal:,.0f}."
    return estimate_row(model, Cell("below_goal", "", year), note, mean=np.mean(run < goal))
