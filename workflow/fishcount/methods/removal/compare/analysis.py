"""A removal study's weights, estimates for each site and overall, and checks."""

from fishcount.core.names import AVERAGE
from fishcount.inference.averaging import compare_fits
from fishcount.inference.fit import Fit
from fishcount.inference.predictive import Check
from fishcount.inference.sampling import rng_for
from fishcount.methods.interface import Analysis, Period
from fishcount.methods.removal.clean.survey import Survey, by_year
from fishcount.methods.removal.compare import cautions
from fishcount.methods.removal.compare.checks import predictive_checks, widening
from fishcount.methods.removal.compare.classical_rows import classical_rows
from fishcount.methods.removal.compare.details import CaptureSource, Details
from fishcount.methods.removal.compare.effects import add_effects, of_constant_covariates
from fishcount.methods.removal.compare.estimates import (
    Estimates,
    add_change,
    add_fished_sites,
    add_shared,
    least_depleted,
)
from fishcount.methods.removal.compare.index_only import add_index_only_sites, calibration_curve
from fishcount.methods.removal.compare.programme import analyse_programme
from fishcount.methods.removal.compare.river import add_river
from fishcount.methods.removal.fit.planning import PROGRAMME
from fishcount.methods.removal.settings import (
    CLASSICAL,
    Settings,
)


def analyse(
    settings: Settings, period: Period, fits: list[Fit], previous: Details | None
) -> Analysis[Details]:
    """One year's estimates and checks. `fits` include those of the year it is compared with."""
    seed, year = settings.sampler.seed, period.year
    if period.name == PROGRAMME:
        return analyse_programme(by_year(period.data["sites"]), rng_for(seed, PROGRAMME))
    survey = Survey(period.data["sites"])
    by_name = {fit.spec.model: fit for fit in fits if fit.spec.year == year}
    comparison = compare_fits(by_name.values(), settings.weighting, year)
    rngs = {m: rng_for(seed, m, "sites" if year is None else year) for m in by_name}
    checks = _checks(settings, by_name, survey)
    factors = {model: widening(fit, survey, checks) for model, fit in by_name.items()}
    estimates = Estimates(by_name, comparison.weights, rngs, year, factors=factors)

    add_fished_sites(estimates, survey)
    add_shared(estimates, survey)
    add_index_only_sites(estimates, survey)
    source: CaptureSource = "earlier" if estimates.inherited else "prior"
    details: Details = {
        "weights": comparison.weights,
        "checks": checks,
        "least_depleted": least_depleted(estimates, survey) if year is None else None,
        "capture_source": "own" if survey.shows_capture else source,
    }
    if widened := {model: factor for model, factor in factors.items() if factor > 1}:
        details["widening"] = widened
    if profiles := add_effects(estimates):
        details["effects"] = profiles
    of_river = add_river(estimates, survey, period.data["frame"]) if "frame" in period.data else []
    if previous is not None and year is not None:
        earlier = [fit for fit in fits if fit.spec.year != year]
        years = (Survey(period.data["earlier"]), previous), (survey, details)
        details["compared"] = add_change(estimates, earlier, *years, rng_for(seed, year))

    rows = estimates.rows + classical_rows(survey, year)
    models = {name: place for place, name in enumerate([AVERAGE, *by_name, *CLASSICAL])}
    sites = {name: place for place, name in enumerate(["", *survey.sites["site"]])}
    rows.sort(key=lambda row: (models[row["model"]], sites.get(row["group"], 0)))
    curve = calibration_curve(estimates, survey)
    own = list(by_name.values())
    warnings = cautions.warnings_for(settings, survey, own, comparison.weights, checks, rows)
    more = [*of_river, *of_constant_covariates(estimates), *cautions.of_widening(details)]
    warnings += more if year is None else [each.reworded(f"{year}: {each}") for each in more]
    tables = {"index_calibration": curve} if curve else {}
    return Analysis(rows, comparison.rows, warnings, details, tables, checks, estimates.overall)


def _checks(settings: Settings, fits: dict[str, Fit], survey: Survey) -> list[Check]:
    has_falling = any(model.catchability == "falling" for model in settings.models.values())
    advice = "" if has_falling else "Add a model with `catchability: falling`."
    return [
        check
        for fit in fits.values()
        for check in predictive_checks(
            fit, survey, rng_for(settings.sampler.seed, fit.spec.id, "checks"), advice
        )
    ]
