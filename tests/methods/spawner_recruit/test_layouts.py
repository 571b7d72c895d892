"""The tables that agencies keep are read, and one kind is never taken for another."""

import warnings

import numpy as np
import pandas as pd
import pytest
import stanli

from fishcount.api import plan_study
from fishcount.core.caution import codes_of
from fishcount.core.files import to_json
from fishcount.errors import FishcountError, TooFewFishError
from fishcount.methods.spawner_recruit.simulate import Population, simulate
from fishcount.resources import stan_source

AGES = ["age3", "age4", "age5"]
BY_BROOD = {"ages_by": "brood_year"}


@pytest.fixture
def stock():
    return simulate(Population())[0]


@pytest.fixture
def broods():
    """1995 to 2024, of which 2019 is the last complete brood."""
    return simulate(Population(), by_brood=True)[0].round()


def codes(table):
    return codes_of(plan_study("spawner_recruit", table)[3].warnings)


def cleaned(table, **settings):
    _, data, plan, ledger = plan_study("spawner_recruit", table, **settings)
    return next(iter(data.values())), " ".join([*plan.warnings, *ledger.warnings, *ledger.notes])


@pytest.mark.parametrize("form", ["{}.{}", "Age {}.{}", "R{}_{}", "AgeClass_{}.{}"])
def test_european_classes_of_one_age_are_added(stock, form):
    half = stock["age5"] // 2
    classes = {(1, 1): stock["age3"], (1, 2): stock["age4"], (1, 3): half}
    classes[2, 2] = stock["age5"] - half
    named = {form.format(*age): fish for age, fish in classes.items()}
    european = stock.drop(columns=AGES).assign(**named)
    for data in ({}, {"columns": {"ages": list(named)}}):
        pd.testing.assert_frame_equal(cleaned(european, data=data)[0], cleaned(stock)[0])


def test_an_age_whose_header_is_not_understood_is_not_lost_in_silence(broods):
    table = broods.rename(columns={"age3": "1.1 (jacks)", "age4": "1.2", "age5": "1.3"})
    assert "missing: 1.1 (jacks)" in cleaned(table, **BY_BROOD)[1]


@pytest.mark.parametrize("whole", [1, 100])
def test_harvest_rates_give_the_catch(stock, whole):
    rates = whole * stock["catch"] / (stock["catch"] + stock["escapement"])
    years, _ = cleaned(stock.drop(columns="catch").assign(harvest_rate=rates))
    assert years["catch"].to_numpy() == pytest.approx(stock["catch"])


@pytest.mark.parametrize(("header", "whole"), [("catch", 1), ("ER", 100), ("Exploitation", 100)])
def test_a_rate_is_not_taken_for_a_catch(stock, header, whole):
    rates = whole * stock["catch"] / (stock["catch"] + stock["escapement"])
    table = stock.drop(columns="catch").assign(**{header: rates})
    with pytest.raises(FishcountError, match=f"harvest_rate: {header}"):
        cleaned(table, data={"columns": {"catch": header}, "on_bad_rows": "skip"})


def test_percentages_under_the_header_catch_are_warned_of(stock):
    rates = (100 * stock["catch"] / (stock["catch"] + stock["escapement"])).round()
    assert "catch_as_percent" in codes(stock.assign(catch=rates))


def test_a_stock_in_millions_is_not_taken_for_rates(stock):
    small = stock.assign(**stock[["escapement", "catch"]] / 20_000)
    assert "catch_as_percent" not in codes(small)


def test_two_stocks_are_never_spliced(stock):
    both = pd.concat([stock[:20].assign(river="Alder"), stock[15:].assign(river="Birch")])
    with pytest.raises(FishcountError, match=r"by: \[river\]"):
        cleaned(both, data={"on_bad_rows": "skip"})


@pytest.mark.parametrize(
    "change",
    [lambda t: t, lambda t: t.fillna(0), lambda t: t[:-3], lambda t: t[:-5]],
    ids=["empty triangle", "zeros", "no empty rows", "complete broods only"],
)
def test_a_brood_table_is_not_taken_for_ages_by_return_year(broods, change):
    table = change(broods.drop(columns="recruits"))
    with pytest.raises(FishcountError, match="ages_by: brood_year"):
        cleaned(table)
    assert "ages:3" in cleaned(table, ages_by="return_year")[0]
    read, _ = cleaned(table, **BY_BROOD)
    assert read["year"].tolist() == list(range(1995, 2020))
    assert read["recruits"].to_numpy() == pytest.approx(broods["recruits"][:25], abs=2)


@pytest.mark.parametrize("aged", [8, 120])
def test_ages_by_return_year_are_not_taken_for_a_brood_table(aged):
    for seed in range(8):
        table = simulate(Population(), aged=aged, seed=seed)[0]
        table.loc[27 + seed % 4 :, AGES] = 0  # the newest scales have not been read yet
        assert "ages:3" in cleaned(table)[0]


def test_a_year_with_no_returns_recorded_spoils_each_brood_in_it(broods):
    table = broods.drop(columns="recruits")
    for age in (3, 4, 5):
        table.loc[table["year"] == 2010 - age, f"age{age}"] = 0
    read, said = cleaned(table, **BY_BROOD)
    assert set(range(1995, 2020)) - set(read["year"]) == {2005, 2006, 2007}
    assert "incomplete: 2005, 2006, 2007, 2020" in said


def test_a_rare_old_age_holds_back_only_broods_that_may_still_return(broods):
    table = broods.drop(columns="recruits").fillna(0).assign(age6=0)
    table.loc[3, "age6"] = 5
    assert cleaned(table, **BY_BROOD)[0]["year"].max() == 2018
    assert cleaned(table[:20], **BY_BROOD)[0]["year"].max() == 2014


def test_recruits_beside_ages_change_nothing_until_named(stock, broods):
    table = stock.assign(recruits=broods["recruits"])
    years, said = cleaned(table)
    assert "ages:3" in years
    assert "recruits: recruits" in said
    assert "recruits" in cleaned(table, data={"columns": {"recruits": "recruits"}})[0]


@pytest.mark.parametrize("role", ["escapement", "recruits"])
def test_a_brood_with_a_zero_is_left_out_aloud(broods, role):
    broods.loc[5, role] = 0
    read, said = cleaned(broods[["year", "escapement", "recruits"]])
    assert 2000 not in set(read["year"])
    assert f"zero {role} were left out of the curve (2000)" in said


@pytest.mark.parametrize(
    ("change", "settings", "error", "words"),
    [
        (lambda t: t[:4], BY_BROOD, TooFewFishError, "Spawners counted"),
        (lambda t: t.assign(**t[AGES] * 0), BY_BROOD, TooFewFishError, "No brood has both"),
        (lambda t: t.assign(**t[AGES].div(t["recruits"], axis=0)), BY_BROOD, Exception, "1 or 100"),
        (lambda t: t, BY_BROOD | {"models": {"m": {"errors": "ma1"}}}, Exception, "`iid` or `ar1`"),
    ],
)
def test_broods_that_cannot_be_fitted(broods, change, settings, error, words):
    with pytest.raises(error, match=words):
        cleaned(change(broods), **settings)


def test_one_age_from_a_column_or_a_setting():
    table = simulate(Population(youngest=2, maturity=(1.0,)))[0]
    from_setting, said = cleaned(table.drop(columns="age2"), age_at_return=2)
    pd.testing.assert_frame_equal(cleaned(table)[0], from_setting)
    assert "return at age 2" in said


@pytest.mark.parametrize("off_years", [0, np.nan])
def test_a_stock_of_odd_years_has_no_even_ones(off_years):
    table = simulate(Population(youngest=2, maturity=(1.0,)))[0]
    table.loc[table["year"] % 2 == 0, ["escapement", "catch"]] = off_years
    assert cleaned(table)[0]["year"].tolist() == list(range(1995, 2024, 2))


def test_every_layout_has_a_compiled_path(stock, broods):
    """stanli falls back on a far slower interpreter for some innocent-looking Stan."""
    one_age = stock.drop(columns=AGES[1:])
    for table, settings in ((stock, {}), (one_age, {}), (broods, BY_BROOD)):
        spec = plan_study("spawner_recruit", table, **settings)[2].fits[0]
        with warnings.catch_warnings(record=True) as raised:
            warnings.simplefilter("always")
            stanli.Model(stan_code=stan_source(spec.program), data=to_json(spec.data))
        assert not raised
