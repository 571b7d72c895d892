"""Weights, the fitted curve, the change along it, the yearly index, and checks."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.inference.averaging import ModelAverage, compare_fits
from fishcount.inference.fit import Fit
from fishcount.inference.sampling import rng_for
from fishcount.inference.summaries import (
    Cell,
    Draws,
    Estimate,
    by_group,
    estimate_row,
    interval,
    mix,
)
from fishcount.methods.interface import Analysis, Period, Row
from fishcount.methods.regression.clean.sites import modelled
from fishcount.methods.regression.compare import cautions, curves
from fishcount.methods.regression.compare.checks import predictive_checks
from fishcount.methods.regression.compare.curves import group_of
from fishcount.methods.regression.compare.details import Bands, Chances, Details
from fishcount.methods.regression.compare.programme import programme
from fishcount.methods.regression.compare.standardising import EFFECT, standardised
from fishcount.methods.regression.fit.fitting import covariates_of, extra_of, response_at
from fishcount.methods.regression.fit.planning import is_too_few
from fishcount.methods.regression.settings import LOG_LINKED, Settings
from fishcount.report.numbers import chance
from fishcount.study.verdict import misfits

MAX_FITTED = 200
_CURVE_POINTS = 80
_NOTES = {
    Cell("dispersion"): "Use the median: values near the Poisson limit swamp the mean.",
    Cell("trend"): "On the log scale, per unit of the predictor: -0.05 is a fall of 4.9%.",
    Cell("recent_trend"): "On the log scale, per year, over the last ten years.",
}


def analyse(
    settings: Settings, period: Period, fits: list[Fit], previous: Details | None
) -> Analysis[Details]:
    observations, yearly = modelled(period.data), bool(period.data["labels"]["yearly"][0])
    fits = [curves.with_typical(fit) for fit in fits]
    rng = rng_for(settings.sampler.seed, "analysis")
    comparison = compare_fits(fits, settings.weighting)
    weights, distinct = comparison.weights, np.unique(observations["predictor"])
    values = distinct[np.linspace(0, len(distinct) - 1, min(len(distinct), MAX_FITTED)).astype(int)]
    recent = curves.recent_years(distinct) if yearly else distinct[:0]
    shared = _shared_quantities(fits, values, recent, rng)
    draws = {fit.spec.model: _parameters(fit) | shared[fit.spec.model] for fit in fits}
    # A coefficient means something else under another degree or link, so only curves are mixed.
    models = ModelAverage(draws, weights, None if len(fits) == 1 else shared)
    mixed, standard = models.mixed, standardised(fits, weights, observations, yearly)
    mixed |= standard.draws if standard else {}
    rows = models.estimates(_notes, _decline_rows) + (standard.raw if standard else [])

    best = max(fits, key=lambda fit: weights[fit.spec.model])
    checked = {fit.spec.model: predictive_checks(fit, rng, yearly) for fit in fits}
    checks = [check for own, _ in checked.values() for check in own]
    own_checks, residuals = checked[best.spec.model]
    near_misses = []
    if not misfits({period.name: Analysis([], comparison.rows, checks=checks)}):
        near_misses = cautions.near_misses(own_checks, yearly and "deviation" not in best.posterior)
    details: Details = {
        "best": best.spec.model,
        "groups": [group_of(value) for value in values],
        "rise": float(np.mean(mixed[Cell("change")] > 0)),
        "residuals": residuals,
        **_bands(fits, weights, observations, rng),
    }
    if Cell("recent_trend") in mixed:
        details["recent"] = {"first": group_of(recent[0]), **_chances(mixed[Cell("recent_trend")])}
    about = extra_of(best.spec)
    tables: dict[str, list[Row]] = {}
    if yearly and not is_too_few(observations, about["family"]):
        details["programme"] = programme(fits, weights, observations)
        if outlook := details["programme"]["outlook"]:
            tables["power"] = [dict(row) for row in outlook["rows"]]

    warnings = (
        cautions.about_the_data(observations, about["family"], about["by_year"]) + near_misses
    )
    warnings += cautions.about_the_curve(mixed)
    if standard:
        details["standardising"], warnings = standard.details, standard.warnings + warnings
    if (observations["response"] >= 0).all() and min(details["fitted"]["median"]) < 0:
        warnings.append(
            Caution(
                "curve_below_zero",
                "The fitted curve goes below zero, though no response does. If the response "
                "cannot be negative, the curve has the wrong shape. Try `family: lognormal`.",
            )
        )
    return Analysis(rows, comparison.rows, warnings, details, tables, checks, mixed)


def _parameters(fit: Fit) -> Draws:
    posterior = fit.posterior
    draws = by_group("coefficient", fit.spec.coords["power"], posterior["coefficient"])
    scalars = ("sigma", "dispersion", "variance_power", "site_sd")
    draws |= {Cell(n): posterior[n][..., 0] for n in scalars if n in posterior}
    if "effect" in posterior:
        covariates = covariates_of(fit.spec)
        draws |= covariates.design.effects(covariates.own(posterior["effect"]), EFFECT)
    return draws | {Cell(n): posterior[n] for n in ("year_sd", "autocorrelation") if n in posterior}


def _shared_quantities(
    fits: list[Fit], values: np.ndarray, recent: np.ndarray, rng: np.random.Generator
) -> dict[str, Draws]:
    """Each model's draws of the quantities that mean the same in all of them."""
    has_trend = any(extra_of(fit.spec)["family"] in LOG_LINKED for fit in fits)
    has_index = any("deviation" in fit.posterior for fit in fits)
    found = {}
    for fit in fits:
        draws = curves.curve_quantities(fit, values, has_trend)
        if has_trend and len(recent):
            draws[Cell("recent_trend")] = curves.recent_trend(fit, recent, rng)
        if has_index:
            draws |= curves.index_quantities(fit, values, has_trend)
        found[fit.spec.model] = draws
    return found


def _chance_of_decline(draws: Draws) -> float:
    return float(np.mean(draws[Cell("change")] < 0))


def _notes(_: str, draws: Draws) -> dict[Cell, str]:
    decline = chance(_chance_of_decline(draws))
    return _NOTES | {
        Cell("change"): f"Last fitted value minus first. Chance of a decline: {decline}."
    }


def _decline_rows(model: str, draws: Draws) -> list[Estimate]:
    note = "The chance that the last fitted value is below the first."
    return [estimate_row(model, Cell("decline"), note, mean=_chance_of_decline(draws))]


def _chances(change: np.ndarray) -> Chances:
    return {"falling": float(np.mean(change < 0)), "rising": float(np.mean(change > 0))}


def _bands(
    fits: list[Fit], weights: dict[str, float], observations: pd.DataFrame, rng: np.random.Generator
) -> Bands:
    predictor = observations["predictor"]
    grid = np.linspace(predictor.min(), predictor.max(), _CURVE_POINTS)
    sizes = observations.assign(effort=observations.get("effort", 1.0))
    typical = sizes.groupby("predictor")[["trials", "effort"]].median()
    trials, effort = (np.interp(grid, typical.index, typical[size]) for size in typical)
    trials = np.round(trials)
    fitted, predicted = {}, {}
    for fit in fits:
        flat = {name: fit.flat(name) for name in fit.posterior}
        response = response_at(fit.spec, flat, grid, trials).shifted(np.log(effort))
        fitted[fit.spec.model] = curves.fitted_at(fit.spec, flat, grid)
        predicted[fit.spec.model] = curves.new_rows(fit.spec, flat, response, rng) / trials / effort
    mixed = mix(fitted, weights)
    return {
        "grid": grid.tolist(),
        "fitted": interval(mixed),
        "predicted": interval(mix(predicted, weights)),
        "medians": {model: np.median(curve, axis=0).tolist() for model, curve in fitted.items()},
        "at_end": _chances(mixed[:, -1] - mixed[:, -2]),
    }
