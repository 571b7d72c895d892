"""Which fits a removal study needs, and the Stan data of each."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishcount.errors import FishcountError
from fishcount.inference.fit import FitSpec, StanData, Tuning
from fishcount.inference.power import MIN_YEARS
from fishcount.methods.interface import Period, Plan, Tables
from fishcount.methods.removal.clean.survey import Survey, by_year, compared_with
from fishcount.methods.removal.fit import cautions, covariates
from fishcount.methods.removal.fit.effects import Designs
from fishcount.methods.removal.fit.geometry import CHAIN_STARTS
from fishcount.methods.removal.fit.hand_off import FIRST_YEAR
from fishcount.methods.removal.fit.likelihood import Catches, Extra, independent_marginal
from fishcount.methods.removal.settings import MIN_CALIBRATION_SITES, Model, Settings
from fishcount.study.frame.reaches import of_year

_SHARED = ("mean_density", "sd_density", "mean_capture_probability", "sd_capture_probability")
_SUMS = ("area", "passes", "caught", "caught_later", "later_escapes")


def plan(settings: Settings, data: Tables) -> Plan:
    survey = Survey(data["sites"])
    _require_what_models_ask(settings, survey)
    if "year" in survey.sites:
        return _plan_years(settings, data)
    designs = _designs(settings, survey, {})
    fits = _fits(settings, survey, survey.usual_effort, survey.passes.max() > 2, designs)
    tables = {"sites": survey.sites} | _frame(data, None)
    return Plan([Period(fits, tables)], cautions.of_the_design(settings, survey))


def _plan_years(settings: Settings, data: Tables) -> Plan:
    """A period for each year. None depends on a later year, so published figures stay."""
    years = by_year(data["sites"])
    standard_effort, shows_falling = years[min(years)].usual_effort, False
    periods: list[Period] = []
    fitted: dict[int, list[FitSpec]] = {}
    parents: dict[str, str] = {}
    designs: dict[str, Designs] = {}
    for year, survey in years.items():
        shows_falling |= survey.shows_falling
        designs = _designs(settings, survey, designs if settings.retain else {})
        fits = [
            _inheriting(replace(fit, year=year), parents.get(fit.model), settings.retain)
            for fit in _fits(settings, survey, standard_effort, shows_falling, designs)
        ]
        if survey.shows_capture:  # any other year would only blur what it was given
            parents |= {fit.model: fit.id for fit in fits if fit.extra["pooled"]}
        period = Period(fits, {"sites": survey.sites} | _frame(data, year), str(year), year)
        if (then := compared_with(years, year)) is not None:
            both = period.data | {"earlier": years[then].sites}
            period = replace(period, fits=[*fitted[then], *fits], data=both, follows=str(then))
        periods.append(period)
        fitted[year] = fits
    if len(years) >= MIN_YEARS:
        periods.append(Period([], {"sites": data["sites"]}, PROGRAMME))
    design = cautions.of_the_design(settings, Survey(data["sites"]))
    return Plan(periods, [*cautions.of_the_years(years, fitted), *design])


def _frame(data: Tables, year: int | None) -> Tables:
    """Only the analysis reads the frame, so a change to it refits nothing."""
    rows = of_year(data["frame"], year) if "frame" in data else pd.DataFrame()
    return {"frame": rows} if len(rows) else {}


def _designs(settings: Settings, survey: Survey, earlier: dict[str, Designs]) -> dict[str, Designs]:
    """Each model's covariates, on the centres and scales of the first year."""
    return {
        name: earlier[name].extended(survey)
        if earlier
        else Designs.learn(survey, settings.covariates, model.covariates)
        for name, model in settings.models.items()
    }


def _inheriting(fit: FitSpec, parent: str | None, retain: float) -> FitSpec:
    return replace(fit, parent=parent, handoff={"retain": retain}) if parent and retain else fit


def _require_what_models_ask(settings: Settings, survey: Survey) -> None:
    paired = int(np.sum(survey.index > 0))
    for name, model in settings.models.items():
        if model.index is True and paired < MIN_CALIBRATION_SITES:
            raise FishcountError(
                f"The model {name} has `index: true`, which needs at least {MIN_CALIBRATION_SITES} "
                f"sites with both passes and an index above zero; the data have {paired}. Name the "
                "column, as `columns: {index: HEADER}`, or remove that option."
            )
        if model.catchability == "effort" and survey.effort is None:
            raise FishcountError(
                f"The model {name} has `catchability: effort`, but no effort was read. Name it "
                "under `data`, as `columns: {effort: HEADER}` for a row per pass, or "
                "`columns: {efforts: [first, second, third]}` for a header per pass."
            )


def _fits(
    settings: Settings,
    survey: Survey,
    standard_effort: float,
    can_fall: bool,
    designs: dict[str, Designs],
) -> list[FitSpec]:
    models = settings.models
    if not can_fall:
        models = {name: m for name, m in models.items() if m.catchability != "falling"} or models
    fits = []
    for name, model in models.items():
        effort = survey.effort_in(standard_effort) if model.catchability == "effort" else None
        catches = Catches.from_counts(survey.counts, survey.area, effort)
        if model.pooling == "partial":
            fits.append(_hierarchical(name, model, settings, survey, catches, designs[name]))
        else:
            fits.append(_independent(name, settings, survey, catches))
    return fits


def prior_scale(value: Any) -> Any:
    """The first power of ten that is at least twice the value, which new data seldom change."""
    return 10.0 ** np.ceil(np.log10(2 * value))


def _spec(
    name: str, program: str, survey: Survey, catches: Catches, data: StanData, **parts: Any
) -> FitSpec:
    extra: Extra = {
        "pooled": program == "hierarchical",
        "log_factorials": catches.log_factorials.tolist(),
    }
    fish = effort = np.zeros((0, 0))
    if catches.pass_fish is not None and catches.pass_effort is not None:
        fish, effort = catches.pass_fish, catches.pass_effort
        extra["pass_fish"], extra["pass_effort"] = fish.tolist(), effort.tolist()
    some = np.nonzero(fish)
    by_pass = {
        "K": len(some[0]),
        "site_of": some[0] + 1,
        "fish": fish[some],
        "effort": effort[some],
        "effort_before": np.maximum(effort.cumsum(axis=1) - effort, 0)[some],
    }
    sums = {key: getattr(catches, key) for key in _SUMS}
    return FitSpec(
        model=name,
        program=f"removal_{program}",
        data={"sites": len(survey.names), **sums, **by_pass, **data},
        dims={"logit_capture": ["site"]} | parts.pop("dims", {}),
        coords={"site": survey.names} | parts.pop("coords", {}),
        observation_dim="site",
        slow=len(survey.names) > 500,
        extra=extra | parts.pop("extra", {}),
        **parts,
    )


def _independent(name: str, settings: Settings, survey: Survey, catches: Catches) -> FitSpec:
    # A dense site gets a wider prior of its own, which leaves the other sites' priors alone.
    density = np.maximum(catches.caught, 1) / catches.area
    scale = prior_scale(np.maximum(density, np.median(density)))
    if settings.density_scale:
        scale = np.full_like(scale, settings.density_scale)
    _, mean, sd = independent_marginal(catches, scale)
    rng = np.random.default_rng(0)
    inits = [
        {"logit_capture": mean + sd * rng.uniform(-1, 1, len(sd))} for _ in range(CHAIN_STARTS)
    ]
    data, tuning = {"density_scale": scale}, Tuning(warmup=500, adapt_delta=0.95)
    return _spec(name, "independent", survey, catches, data, inits=inits, tuning=tuning)


def _hierarchical(
    name: str, model: Model, settings: Settings, survey: Survey, catches: Catches, designs: Designs
) -> FitSpec:
    density = np.maximum(catches.caught, 1) / catches.area
    scale = settings.density_scale or float(prior_scale(density.mean()))
    falling, calibrated = model.catchability == "falling", _uses_index(model, survey)
    has_index = np.isfinite(survey.index) & calibrated
    counted = np.flatnonzero(has_index & (survey.index > 0))
    slope = survey.index[has_index].sum() / density[has_index].sum() if calibrated else 1.0
    of_covariates = covariates.stan_data(designs, survey, catches)
    centring, inits = covariates.centre(of_covariates, catches, scale, falling, slope, len(counted))
    data = (
        centring
        | of_covariates
        | FIRST_YEAR
        | {
            "density_scale": scale,
            "falling": int(falling),
            "calibrated": int(calibrated),
            "index_scale": settings.index_scale or float(prior_scale(slope)),
            "has_index": has_index.astype(float),
            "M": len(counted),
            "counted": counted + 1,
            "index": survey.index[counted],
        }
    )
    dims: dict[str, list[str]] = {key: [] for key in (*_SHARED, "log_concentration")}
    coords, extra = {}, {}
    if designs.columns:
        dims["effect"], coords["coefficient"] = ["coefficient"], designs.columns
    if any(design.terms for design in designs):  # a factor with one level has no column
        extra["designs"] = designs.stored()
    if designs.pools:
        dims["pool_sd"], coords["pool"] = ["pool"], designs.pools
    if falling:
        dims["later_pass_ratio"] = []
    if calibrated:
        dims |= {"index_slope": [], "index_phi": [], "log_density": ["indexed_site"]}
        coords["indexed_site"] = [survey.names[site] for site in counted]
    # With few informative sites the posterior has long tails, which need smaller steps.
    informative = np.sum((survey.passes > 1) & (catches.caught >= 10))
    tuning = Tuning(warmup=250, adapt_delta=0.8 if informative >= 15 else 0.95)
    if designs.columns:
        tuning = Tuning(warmup=400, adapt_delta=max(tuning.adapt_delta, 0.9))
    parts = {"dims": dims, "coords": coords, "inits": inits, "tuning": tuning, "extra": extra}
    return _spec(name, "hierarchical", survey, catches, data, **parts)


def _uses_index(model: Model, survey: Survey) -> bool:
    wanted = len(survey.index_only) > 0 if model.index == "auto" else model.index
    return bool(wanted and np.sum(survey.index > 0) >= MIN_CALIBRATION_SITES)


PROGRAMME = "programme"
"""The last period of a study with years. It has no fits, and reads every year's catches."""
