"""Forecasts from many covariates, and from spawners."""

from itertools import combinations
from math import comb

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import softmax

from fishcount.api import analyse, plan_study, render_report
from fishcount.core.caution import codes_of
from fishcount.methods.run_forecast.clean.history import History
from fishcount.methods.run_forecast.fit import subsets
from fishcount.methods.run_forecast.fit.members import PRIOR_SD, PRIOR_YEARS
from fishcount.methods.run_forecast.fit.predictors import views
from fishcount.methods.run_forecast.settings import Model
from fishcount.methods.run_forecast.simulate import Stock, simulate


def at_sea(count, years=36, effect=0.7, seed=1):
    """Runs that follow the first of the covariates, with the last year's left to forecast."""
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame(rng.normal(size=(years, count))).add_prefix("x")
    runs = np.exp(9 + effect * rows["x0"] + rng.normal(0, 0.2, years))
    return rows.assign(year=1990 + np.arange(years), returns=runs.mask(rows.index == years - 1))


def keys_for(rows, **keys):
    named = {"covariates": list(rows.filter(regex="^x"))}
    return {"data": {"columns": named}, "covariate_lags": 0} | keys


def error(results, model="average"):
    return results.estimate("log_error", "all", model=model)["mean"]


def test_the_subsets_are_weighted_by_their_multivariate_t_likelihoods():
    rows = at_sea(3, years=12, effect=0.2)
    settings, data, *_ = plan_study("run_forecast", rows, **keys_for(rows))
    (view,) = views(History.of(data, 0), settings)
    found = subsets.fit(view, Model(slopes={}, discount=1, subsets=2))

    z, y = stats.zscore(rows.filter(regex="^x").to_numpy()), np.log(rows["returns"][:-1])
    y, chosen = y.to_numpy() - 9, [s for n in range(3) for s in combinations(range(3), n)]
    log_weights, centres = [], []
    for subset in chosen:
        shape = np.eye(12) + 1e5 + z[:, subset] @ z[:, subset].T / subsets.EFFECT_PRECISION
        marginal = stats.multivariate_t(shape=PRIOR_SD**2 * shape[:-1, :-1], df=PRIOR_YEARS)
        log_weights.append(marginal.logpdf(y) - np.log(comb(3, len(subset))))
        centres.append(9 + shape[-1, :-1] @ np.linalg.solve(shape[:-1, :-1], y))
    shares = softmax(log_weights)
    assert found.run.centre[-1, 0] == pytest.approx(shares @ centres, abs=1e-4)
    assert found.effects[0]["x1"].chance == pytest.approx(shares @ [1 in s for s in chosen], 1e-3)


def test_one_useful_covariate_among_thirty_takes_the_weight():
    rows = at_sea(30)
    results = analyse("run_forecast", rows, **keys_for(rows, hindcast_years=15))
    assert results.table("weights").set_index("model")["weight"]["subsets"] > 0.9
    assert error(results) < 0.5 * error(results, "five_year_mean")
    chances = results.table("covariates").set_index("covariate")["chance"]
    assert chances["x0"] > 0.99 > chances.drop("x0").max()
    assert "Which covariates matter?" in render_report(results).html


def test_a_raw_survey_index_is_taken_as_its_log():
    rows = at_sea(2, effect=1)
    raw = rows.assign(x0=np.exp(rows["x0"]))
    assert error(analyse("run_forecast", raw, **keys_for(rows))) < 0.25


def test_covariates_correct_the_forecast_from_siblings():
    stock = Stock(rivers=1, maturity=(0.1, 0.9), maturity_sd=0.1, survival_sd=0.8)
    rows = simulate(stock, 45).drop(columns="river")
    luck = dict(enumerate(np.random.default_rng(0).normal(size=45), 1990))
    rows["x0"] = rows["year"].map(luck)
    rows["returns"] *= np.exp(0.7 * rows["x0"] * (rows["age"] == 4))
    plain = analyse("run_forecast", rows.drop(columns="x0"))
    assert error(analyse("run_forecast", rows, **keys_for(rows))) < 0.8 * error(plain)


def test_a_model_of_subsets_may_stand_alone_beside_ages():
    rows = simulate(Stock(rivers=2), 15).assign(x0=lambda own: np.sin(own["year"]))
    results = analyse("run_forecast", rows, **keys_for(rows, models={"only": {"subsets": 1}}))
    assert "is forecast at" in render_report(results).headline


@pytest.mark.parametrize(("lags", "warned"), [({}, True), (0, False), ({"x0": 1}, False)])
def test_a_value_that_the_default_lag_leaves_unused_is_warned_of(lags, warned):
    rows = at_sea(1, years=12)
    *_, ledger = plan_study("run_forecast", rows, **keys_for(rows, covariate_lags=lags))
    shown = [caution for caution in ledger.warnings if caution.level == "warning"]
    assert ("covariate_unused" in codes_of(shown)) == warned


def test_without_this_years_covariate_the_interval_holds_its_whole_effect():
    rows = at_sea(2, years=25, effect=1.5)
    rows.loc[24, "x0"] = np.nan
    run = analyse("run_forecast", rows, **keys_for(rows)).estimate("run", "total", 2014)
    assert np.log(run["q97.5"] / run["q2.5"]) / 3.92 > 0.9 * np.log(rows["returns"]).std()


def test_a_covariate_far_beyond_its_record_is_warned_of():
    rows = at_sea(2, years=12)
    rows.loc[11, "x1"] = 12.5
    *_, ledger = plan_study("run_forecast", rows, **keys_for(rows))
    assert "covariate_beyond_the_record" in codes_of(ledger.warnings)


def test_spawners_forecast_an_age_with_no_siblings():
    rng = np.random.default_rng(3)
    spawners = rng.lognormal(8, 0.9, 44)
    recruits = 4 * spawners * np.exp(-spawners / 40_000 + rng.normal(0, 0.2, 44))
    rows = pd.DataFrame({"year": range(1980, 2024), "spawned": spawners})
    rows["age4"] = pd.Series(recruits).shift(4)
    results = analyse("run_forecast", rows, data={"columns": {"escapement": "spawned"}})
    plain = analyse("run_forecast", rows)
    assert error(results) < 0.5 * error(plain)
    assert results.estimate("run", "total", 2024)["median"] == pytest.approx(recruits[40], rel=0.5)
    assert "stock_recruit" not in set(plain.estimates["model"])


@pytest.mark.parametrize(("year", "level"), [(1993, "note"), (2022, "warning")])
def test_only_a_recent_gap_is_a_warning(year, level):
    rows = at_sea(1).drop(columns="x0")
    *_, ledger = plan_study("run_forecast", rows[rows["year"] != year])
    assert [(caution.code, caution.level) for caution in ledger.warnings] == [("gaps", level)]
