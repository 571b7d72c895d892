"""Which fits a spawner-recruit study needs: each model on all the data, and its hindcasts."""

from dataclasses import replace

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.core.strict import suggest
from fishcount.errors import FishcountError, TooFewFishError
from fishcount.inference.fit import FitSpec, StanData, Tuning
from fishcount.methods.interface import Period, Plan, Tables
from fishcount.methods.spawner_recruit.fit import broods
from fishcount.methods.spawner_recruit.fit.broods import Broods
from fishcount.methods.spawner_recruit.fit.record import Record
from fishcount.methods.spawner_recruit.fit.stock import Stock, stan_data, starting_values
from fishcount.methods.spawner_recruit.settings import Model, Settings
from fishcount.report.numbers import listed, whole

MIN_BROODS = 5
FEW_BROODS = 15

# As theta nears 1, recruits can no longer alternate up and down, and that ridge needs short steps.
_ADAPT_DELTA = {"iid": 0.92, "ar1": 0.92, "ma1": 0.96, "arma11": 0.99}
_SLOW_CELLS = 200
_LONG_SERIES = 100
_CURVE: dict[str, list[str]] = {"productivity": [], "half_saturation": [], "process_variance": []}
_FORECAST: dict[str, list[str]] = {"forecast": [], "count_log_sd": [], "observation_variance": []}
_MATURITY: dict[str, list[str]] = {"maturity": ["age"], "maturity_precision": []}
_HISTORY: dict[str, list[str]] = {
    "run": ["year"],
    "spawners": ["year"],
    "harvest_rate": ["year"],
    "recruits": ["brood"],
    "innovation": ["brood"],
}


def plan(settings: Settings, data: Tables) -> Plan:
    if "broods" in data:
        return _plan_broods(settings, data)
    stock = Stock.of(data["years"])
    if lack := _shortage(stock):
        raise _too_few(lack, stock)
    _check_maturity(settings, stock)
    _check_covariates(settings, stock)
    history = _HISTORY | ({"mean_age": ["complete_brood"]} if len(stock.ages) > 1 else {})
    fits = [_spec(settings, name, stock) for name in settings.models]
    fits = [replace(fit, dims=fit.dims | history) for fit in fits]

    years, warnings = _hindcast_years(settings, stock)
    fits += [
        replace(_spec(settings, name, stock.before(year)), name=f"hindcast_{year}", year=year)
        for year in years
        for name in settings.models
    ]
    return Plan([Period(fits, data)], _data_warnings(settings, stock) + warnings)


def _plan_broods(settings: Settings, data: Tables) -> Plan:
    record = Broods.of(data["broods"])
    if (count := len(record.years)) < MIN_BROODS:
        lack = f"the curve needs {MIN_BROODS} broods with spawners and recruits, and has {count}"
        raise _too_few(lack, record)
    _check_covariates(settings, record)
    if settings.weighting == "hindcast":
        raise FishcountError(
            "`weighting: hindcast` needs a run forecast, which recruits by brood year cannot "
            "give. Remove it."
        )
    fits = []
    for name, model in settings.models.items():
        if model.errors not in ("iid", "ar1"):
            raise FishcountError(
                f"The model {name} has `errors: {model.errors}`, which needs ages by year of "
                "return. With recruits by brood year, choose `iid` or `ar1`."
            )
        inputs = broods.stan_data(settings, model, record)
        years = {"brood": record.years, "observation": record.years}
        fits.append(
            FitSpec(
                model=name,
                program="spawner_recruit_broods",
                data=inputs,
                dims=_curve_dims(inputs) | {"innovation": ["brood"]},
                coords=years | {"covariate": record.covariates_of(model), "lag": [1]},
                inits=broods.starting_values(inputs),
                tuning=Tuning(warmup=500, draws=1500, adapt_delta=0.95),
            )
        )
    warnings = _few_broods(count)
    if settings.hindcast_years:
        warnings.append(
            Caution(
                "hindcast_unused",
                "`hindcast_years` was not used: recruits by brood year give no run forecast to "
                "test.",
                level="note",
            )
        )
    return Plan([Period(fits, data)], warnings)


def _curve_dims(data: StanData) -> dict[str, list[str]]:
    optional = {"covariate_effect": "K", "phi": "has_phi", "theta": "has_theta"}
    dims = {"covariate_effect": ["covariate"], "phi": ["lag"], "theta": ["lag"]}
    return _CURVE | {key: dims[key] for key, size in optional.items() if data.get(size)}


def _spec(settings: Settings, name: str, stock: Stock) -> FitSpec:
    model = settings.models[name]
    data = stan_data(settings, model, stock)
    observations = [f"escapement {stock.years[i - 1]}" for i in data["counted"]]
    observations += [f"ages {stock.aged.index[i - 1]}" for i in data["sampled"]]
    return FitSpec(
        model=name,
        program="spawner_recruit",
        data=data,
        dims=_FORECAST | _curve_dims(data) | (_MATURITY if len(stock.ages) > 1 else {}),
        coords={
            "year": stock.years,
            "brood": stock.broods,
            "complete_brood": stock.complete_broods,
            "age": stock.ages,
            "covariate": stock.covariates_of(model),
            "lag": [1],
            "observation": observations,
        },
        inits=starting_values(data),
        tuning=_tuning(model, stock),
        slow=stock.aged.size >= _SLOW_CELLS,
    )


def _tuning(model: Model, stock: Stock) -> Tuning:
    adapt_delta = _ADAPT_DELTA[model.errors]
    if len(stock.ages) == 1:
        # With no ages, little tells errors of counting from those of the curve: a funnel.
        return Tuning(warmup=500, adapt_delta=max(adapt_delta, 0.97))
    if len(stock.years) >= _LONG_SERIES and model.errors in ("iid", "ar1"):
        # The posterior is nearly normal. Without the cap, a third of the time goes on long paths
        # in the first iterations, before the sampler has learnt its scales.
        return Tuning(warmup=300, adapt_delta=0.85, max_depth=6)
    return Tuning(warmup=500, adapt_delta=adapt_delta)


def _complete_broods(stock: Stock) -> int:
    """Broods whose parents were counted and whose oldest fish have returned."""
    return int((stock.table["escapement"][stock.complete_broods] > 0).sum())


def _shortage(stock: Stock) -> str:
    if (count := _complete_broods(stock)) < MIN_BROODS:
        return (
            f"the model needs {MIN_BROODS} years of escapement whose offspring have all returned, "
            f"which takes {stock.ages[-1]} years, and there are {count}"
        )
    if len(stock.ages) > 1 and not stock.aged.to_numpy().any():
        return f"no fish were aged in {stock.aged.index[0]} or later"
    return ""


def _too_few(lack: str, record: Record) -> TooFewFishError:
    spawners = whole(record.table["escapement"].sum())
    return TooFewFishError(f"There are too few data: {lack}. Spawners counted: {spawners}.")


def _few_broods(count: int) -> list[Caution]:
    text = (
        f"Only {count} broods have counted parents and have returned in full, so productivity, "
        "capacity and the reference points rest largely on the priors."
    )
    return [Caution("few_broods", text)] if count < FEW_BROODS else []


def _check_maturity(settings: Settings, stock: Stock) -> None:
    maturity = settings.priors.maturity
    if maturity is not None and len(maturity) != len(stock.ages):
        raise FishcountError(
            f"`priors.maturity` has {len(maturity)} numbers, but needs one for each of the ages "
            f"{listed(stock.ages, 30)}."
        )


def _check_covariates(settings: Settings, stock: Record) -> None:
    known = list(stock.covariates)
    for name, model in settings.models.items():
        if unknown := [header for header in model.covariates or [] if header not in known]:
            hint = suggest(unknown[0], known) if known else "that lists none"
            raise FishcountError(
                f"The model {name} uses the covariate '{unknown[0]}', which is not in "
                f"`data.columns.covariates`; {hint}"
            )
        for header in stock.covariates_of(model):
            if stock.covariates[header].nunique() < 2:
                raise FishcountError(
                    f"The covariate '{header}' is empty or constant over the brood years "
                    f"{stock.years[0]} to {stock.covariates.index[-1]}. Leave it out."
                )


def _hindcast_years(settings: Settings, stock: Stock) -> tuple[list[int], list[Caution]]:
    asked = stock.years[::-1][: settings.hindcast_years][::-1]
    unscored = _years(~(stock.observed_run[asked] > 0))
    too_early = [
        year
        for year in asked
        if year not in unscored
        and (_shortage(past := stock.before(year)) or (past.observed_run > 0).sum() < MIN_BROODS)
    ]
    years = [year for year in asked if year not in unscored + too_early]
    if settings.weighting == "hindcast" and not years:
        raise FishcountError(
            "`weighting: hindcast` needs a hindcast, but none of the last `hindcast_years` has "
            "both an observed run and enough data before it."
        )
    reasons = {
        "escapement or catch is missing, or both are zero, so there is no run to score": unscored,
        "too few data come before": too_early,
    }
    return years, [
        Caution("hindcast_skipped", f"There is no hindcast of {listed(left)}: {why}.", level="note")
        for why, left in reasons.items()
        if left
    ]


def _data_warnings(settings: Settings, stock: Stock) -> list[Caution]:
    found = _few_broods(_complete_broods(stock))
    if years := _years(stock.table["harvest_rate" if stock.has_rates else "catch"].isna()):
        found.append(
            Caution(
                "missing_catch",
                f"The run of {listed(years)} is little known, since its catch is missing and any "
                "harvest rate was allowed. If the fishery was closed, that run is too high: enter "
                "a catch of 0.",
            )
        )
    if pd.isna(stock.table["escapement"].iloc[-1]):
        found.append(
            Caution(
                "unfinished_year",
                f"{stock.years[-1]} has no escapement, but its catch or ages were taken as "
                f"complete, and the forecast is for {stock.next_year}. Remove them to forecast "
                "that year.",
            )
        )
    if years := _years(stock.table["escapement"] == 0):
        found.append(
            Caution(
                "zero_escapement",
                f"No fish are taken to have spawned in {listed(years)}, where escapement is 0. If "
                "that means there was no survey, the runs and the forecast are too low: leave "
                "the cell empty.",
            )
        )
        if (stock.observed_run == 0).any():
            more = "A year with no fish at all widens the intervals and inflates MSY."
            found[-1] = found[-1].reworded(f"{found[-1]} {more}")
    used = {name for model in settings.models.values() for name in stock.covariates_of(model)}
    needed = stock.covariates.loc[stock.next_year - stock.ages[-1] :, sorted(used)]
    absent = [
        f"{name} for brood year {listed(years)}"
        for name, values in needed.items()
        if (years := _years(values.isna()))
    ]
    if absent:
        found.append(
            Caution(
                "missing_covariate",
                f"The forecast for {stock.next_year} needs {'; '.join(absent)}. Until the data "
                "have them, it allows for any value in their usual range.",
            )
        )
    return found


def _years(mask: pd.Series) -> list[int]:
    return mask.index[mask].tolist()
