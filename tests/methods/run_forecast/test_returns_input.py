"""Layouts that give the same runs, and bad input that gets a clear message."""

import numpy as np
import pandas as pd
import pytest

from fishcount.api import analyse, plan_study
from fishcount.errors import FishcountError, TooFewFishError
from fishcount.methods.run_forecast.clean.history import History
from fishcount.methods.run_forecast.simulate import Stock, simulate
from fishcount.pipeline.jobs.render import render_report

LONG = simulate(Stock(rivers=2, fish_aged=60), 15, first_year=2010)
WIDE = LONG.pivot_table("returns", ["river", "year"], "age").add_prefix("age").reset_index()
AGES = ["age3", "age4", "age5", "age6"]
ONE = WIDE[WIDE["river"] == "River 1"].drop(columns="river")
RETURNS = WIDE[AGES].to_numpy().reshape(2, 15, 4).transpose(1, 0, 2)


def read(rows, **settings):
    _, data, _, ledger = plan_study("run_forecast", rows, **settings)
    return History.of(data), " ".join(ledger.warnings)


def changed(rows, where, columns, value):
    rows = rows.copy()
    rows.loc[rows.eval(where), columns] = value
    return rows


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (LONG, {}),
        (LONG.sample(frac=1, random_state=0), {}),
        (LONG.assign(age=LONG["age"].map(lambda age: f"1.{age - 2}")), {}),
        (LONG.assign(freshwater_age=1, ocean_age=LONG["age"] - 2).drop(columns="age"), {}),
        (WIDE, {}),
        (WIDE.rename(columns={f"age{age}": f"R1_{age - 2}" for age in range(3, 7)}), {}),
        (
            WIDE.set_axis(["river", "year", *"abcd"], axis=1),
            {"ages": {3: "a", 4: "b", 5: "c", 6: "d"}},
        ),
        (WIDE.assign(returns=WIDE[AGES].sum(axis=1)), {}),
        (
            WIDE.assign(
                returns=WIDE[AGES].sum(axis=1), **WIDE[AGES].div(WIDE[AGES].sum(axis=1), axis=0)
            ),
            {},
        ),
    ],
)
def test_every_layout_gives_the_same_returns(rows, columns):
    history, warnings = read(rows, data={"columns": columns})
    assert [age.total for age in history.ages] == [3, 4, 5, 6]
    assert history.returns[:-1] == pytest.approx(RETURNS)
    assert history.years[-1] == 2025
    assert not warnings


def test_rows_of_zeros_may_be_left_out():
    assert (RETURNS == 0).any()
    history, warnings = read(LONG[LONG["returns"] > 0])
    assert history.returns[:-1] == pytest.approx(RETURNS)
    assert not warnings


def test_a_brood_table_is_turned_to_return_years():
    broods = LONG.assign(brood=LONG["year"] - LONG["age"])
    table = broods.pivot_table("returns", ["river", "brood"], "age").add_prefix("age").reset_index()
    data = {"columns": {"year": "brood"}}
    history, _ = read(table, data=data, ages_by="brood_year")
    assert history.years[0] == 2010
    assert history.returns[:-1] == pytest.approx(RETURNS)
    with pytest.raises(FishcountError, match="ages_by: brood_year"):
        read(table, data=data)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (changed(LONG, "year == 2015 and age == 4", "returns", -5), "returns.*-5"),
        (pd.concat([LONG, LONG.tail(1)]), "same river, year and age"),
        (pd.concat([ONE, ONE.tail(1)]), "same year"),
        (WIDE.rename(columns={"river": "System"}), "System"),
        (ONE.head(5), "too few years.*5 years"),
        (changed(ONE, "year == 2010", "year", 1910), "no run between 1910 and 2011"),
        (changed(LONG.astype({"age": str}), "age == '4' and year == 2012", "age", "?x"), "no age"),
        (LONG.assign(age=LONG["age"] + 8), "European age 1.1"),
        (LONG.rename(columns={"age": "ocean_age"}), "go together"),
        (ONE.assign(**ONE[AGES].div(ONE[AGES].sum(axis=1), axis=0)), "shares and not fish"),
        (ONE[["year", "age4"]].rename(columns={"age4": "fish"}), "columns: {returns: HEADER}"),
        (ONE.assign(published_forecast=50), "one unit"),
        (WIDE.replace({"River 2": "All"}), "sum of the rivers"),
        (WIDE.query("river == 'River 1' or year % 2 == 1"), "River 2 has fish only every second"),
    ],
)
def test_bad_input_stops_with_its_cause(rows, message):
    with pytest.raises(FishcountError, match=f"(?s){message}"):
        read(rows)


def test_a_table_of_repeats_is_never_skipped():
    with pytest.raises(FishcountError, match="species"):
        read(
            pd.concat([LONG.assign(species=name) for name in ("chum", "coho")]),
            data={"on_bad_rows": "skip"},
        )


@pytest.mark.parametrize("where", ["year > 0", "year % 5 > 2"])
def test_a_stock_with_mostly_no_fish_is_too_thin(where):
    with pytest.raises(TooFewFishError):
        read(changed(ONE, where, AGES, 0))


@pytest.mark.parametrize(
    ("rows", "message", "runs"),
    [
        (changed(ONE, "year < 2013", AGES, 0), "zeros before the first fish.*2010 to 2012", 12),
        (changed(ONE, "year < 2012", "age5", 0), "lack of the runs of 2010 to 2011", 13),
        (changed(ONE, "year == 2018", "age5", np.nan), "lack of the runs of 2018", 14),
        (changed(ONE, "year == 2018", AGES, 0), "no fish were taken as not counted: 2018", 14),
        (ONE[~ONE["year"].isin([2015, 2016])], "gaps: 2015 to 2016", 13),
        (changed(ONE, "year == 2018", "age4", 1e9), "20 times above or below.*2018", 15),
        (WIDE.query("river == 'River 1' or year < 2020"), "no forecast for River 2", 25),
        (changed(ONE, "year == 2024", "age5", 0), "no fish for the first time: 2024", 15),
        (ONE.assign(escapement=9e5, catch=2e5), "only a sample", 15),
        (changed(ONE.assign(returns=9e4), "year < 2021", AGES, np.nan), "from the runs alone", 15),
    ],
)
def test_doubtful_years_are_named_in_a_warning(rows, message, runs):
    history, warnings = read(rows)
    assert pd.Series([warnings]).str.contains(message).item(), warnings
    assert np.isfinite(history.runs).sum() == runs


def test_an_age_sample_is_scaled_to_escapement_plus_catch():
    rows = ONE.assign(escapement=9e5, catch=2e5)
    history, warnings = read(rows, data={"columns": {"returns": ["escapement", "catch"]}})
    assert history.returns[:-1].sum(axis=2) == pytest.approx(11e5)
    assert not warnings


def test_covariates_may_come_from_a_table_of_their_own():
    sea = pd.DataFrame({"year": range(2010, 2025), "sst": np.arange(15) % 4})
    data = {
        "files": ["returns"],
        "join": [{"files": ["sea"], "key": ["year"]}],
        "columns": {"covariates": ["sst"]},
    }
    history, _ = read({"returns": LONG, "sea": sea}, data=data)
    assert history.covariates["sst"][1:, 1].tolist() == sea["sst"].tolist()


def test_published_forecasts_by_age_are_added_up():
    history, _ = read(LONG.assign(published_forecast=LONG["returns"]))
    assert history.published[:-1] == pytest.approx(RETURNS.sum(axis=2))


@pytest.mark.parametrize("zeros", [False, True])
def test_an_odd_year_run_is_forecast_for_the_next_odd_year(zeros):
    years = np.arange(1991, 2025)
    runs = np.random.default_rng(0).lognormal(12, 0.5, len(years)) * (years % 2)
    rows = pd.DataFrame({"year": years, "returns": runs})
    found = analyse("run_forecast", rows if zeros else rows[rows["returns"] > 0])
    assert found.estimate("run", "total", 2025)["median"] == pytest.approx(np.exp(12), rel=0.5)
    assert not found.warnings


@pytest.mark.parametrize(
    "rows",
    [
        ONE.head(6),
        ONE.head(7)[["year", "age4"]],
        ONE.assign(age3=10, age4=200, age5=100, age6=0),
        WIDE[WIDE["river"] == "River 2"],
        WIDE.query("river == 'River 1' or year < 2020"),
        WIDE.query("river == 'River 1' or year > 2018"),
        changed(ONE.assign(returns=ONE[AGES].sum(axis=1)), "year == 2024", AGES, np.nan),
    ],
)
@pytest.mark.slow
def test_thin_or_ragged_records_still_give_a_report(rows):
    found = analyse("run_forecast", rows, hindcast_years=4)
    assert "is forecast at" in render_report(found).headline
    forecasts = found.estimates.dropna(subset="year")
    assert np.isfinite(forecasts[["q2.5", "median", "q97.5"]].to_numpy(float)).all()


def test_a_column_of_older_fish_is_not_dropped_in_silence():
    fish = np.arange(100, 110)
    rows = pd.DataFrame({"year": range(2010, 2020), "age3": fish, "age4": fish, "age5+": fish})
    ledger = plan_study("run_forecast", rows)[3]
    assert any("look like ages" in text and "age5+" in text for text in ledger.warnings)
