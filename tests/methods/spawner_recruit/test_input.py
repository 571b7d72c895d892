"""Cleaning and planning: what is read, what is refused, and what a hindcast may see."""

from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from fishcount.api import plan_study
from fishcount.core.files import digest
from fishcount.errors import FishcountError
from fishcount.methods.spawner_recruit.simulate import Population, simulate

AGES = ["age3", "age4", "age5"]
WITH_COVARIATE = {"columns": {"covariates": ["x1"]}}


@pytest.fixture
def table():
    """The years 1995 to 2024, indexed by year."""
    records = simulate(Population(covariate_effects=(0.3,)))[0].astype(dict.fromkeys(AGES, float))
    return records.set_index(records["year"].to_numpy())


def planned(table, **settings):
    """Each fit's id to the digest of its spec, and every warning and note."""
    _, _, plan, ledger = plan_study("spawner_recruit", table, **settings)
    said = " ".join([*plan.warnings, *ledger.warnings, *ledger.notes])
    return {spec.id: digest(asdict(spec)) for spec in plan.fits}, said


def stan_data(table, **settings):
    return plan_study("spawner_recruit", table, **settings)[2].fits[0].data


def test_row_order_and_separate_files_change_nothing(table):
    shuffled = table.sample(frac=1, random_state=1)
    files = {name: shuffled[["year", name]] for name in table.columns[1:]}
    assert planned(files, data=WITH_COVARIATE)[0] == planned(table, data=WITH_COVARIATE)[0]


def test_a_covariate_that_looks_like_a_missing_code_is_warned_of(table):
    assert "-999" not in planned(table, data=WITH_COVARIATE)[1]
    table.loc[2000, "x1"] = -999
    assert "-999" in planned(table, data=WITH_COVARIATE)[1]


def test_ages_may_be_mapped_in_any_order(table):
    renamed = table.rename(columns={"age3": "1.1", "age4": "1.2", "age5": "1.3"})
    mapped = {"columns": {"ages": {5: "1.3", 3: "1.1", 4: "1.2"}}}
    assert planned(renamed, data=mapped)[0] == planned(table)[0]


@pytest.mark.parametrize("whole", [1, 100])
def test_proportions_with_a_sample_size_are_counts(table, whole):
    shares = table.assign(**(table[AGES] / 120 * whole), age_sample_size=120)
    assert stan_data(shares)["aged"] == pytest.approx(table[AGES].to_numpy()[3:])


def test_gaps_closures_and_cvs_reach_the_model(table):
    table.loc[1996, "escapement"], table.loc[1997, "catch"] = np.nan, 0
    table.loc[2000, AGES] = np.nan
    table.loc[2001, ["escapement_cv", "catch_cv"]] = 0.3, 0.5
    data = stan_data(table.drop(1999))
    assert set(range(1, 31)) - set(data["counted"]) == {2, 5}
    assert set(range(1, 31)) - set(data["fished"]) == {3}
    assert set(range(1, 28)) - set(data["sampled"]) == {2, 3}
    assert data["blank"].tolist() == [5]
    assert data["known_variance"][5:7] == pytest.approx([0, np.log(1.09)])
    assert data["catch_log_sd"][5:7] ** 2 == pytest.approx([0.01, np.log(1.25)])


def test_default_priors_follow_the_size_of_the_stock(table):
    large = table.assign(**1000 * table[["escapement", "catch"]])
    for prior in ("half_saturation_sd", "typical_run"):
        assert stan_data(large)[prior] == pytest.approx(1000 * stan_data(table)[prior])


@pytest.mark.parametrize(
    ("year", "column", "value", "words"),
    [
        (2000, "escapement", np.nan, "the model estimates the spawners: 2000"),
        (2024, "escapement", np.nan, "2024 has no escapement"),
        (2000, "escapement", 0, "No fish are taken to have spawned in 2000"),
        (2000, "escapement", 9e6, "differs from the median"),
        (2000, "catch", np.nan, "The run of 2000 is little known"),
        (2000, "catch", 0, "closed fishery: 2000"),
        (2000, "age3", np.nan, "read as none of that age, in 2000"),
        (2000, "age4", 1e5, "as many fish were aged as returned"),
        (2000, "x1", np.nan, "No x1, so any value in its usual range is allowed: 2000"),
        (2022, "x1", np.nan, "The forecast for 2025 needs x1 for brood year 2022"),
    ],
)
def test_what_is_missing_or_odd_is_said(table, year, column, value, words):
    assert words not in planned(table, data=WITH_COVARIATE)[1]
    table.loc[year, column] = value
    assert words in planned(table, data=WITH_COVARIATE)[1]


@pytest.mark.parametrize(
    ("change", "settings", "words"),
    [
        (lambda t: t.assign(escapement=0), {}, "No year has an escapement above zero"),
        (lambda t: t.assign(escapement=np.nan), {}, "No year has an escapement"),
        (lambda t: t.assign(escapement_cv=15), {}, "Write 15% as 0.15"),
        (lambda t: t.assign(**t[AGES] / 120), {}, "Proportions need `age_sample_size`"),
        (lambda t: t.assign(**t[AGES] / 170, age_sample_size=9), {}, "neither 1 nor 100"),
        (lambda t: t.assign(**t[AGES] * 0), {}, "no fish were aged"),
        (lambda t: t.drop(columns=AGES), {}, "No headers such as age4"),
        (lambda t: t.drop(columns="age4"), {}, "no column for age 4"),
        (lambda t: t.drop(columns="catch"), {}, "ages_by: brood_year"),
        (lambda t: t.replace({"year": {2024: 2124}}), {}, "no escapement from 2024 to 2123"),
        (lambda t: t[:9], {}, "too few data"),
        (lambda t: t[:2], {}, "too few data"),
        (lambda t: t.assign(x1=0.1), {"data": WITH_COVARIATE}, "'x1' is empty or constant"),
        (lambda t: t, {"data": {"columns": {"ages": ["x1"]}}}, "`ages` needs total ages"),
        (lambda t: t, {"priors": {"maturity": [1, 1]}}, "each of the ages 3, 4 and 5"),
        (lambda t: t, {"models": {"m": {"covariates": ["x1"]}}}, "uses the covariate 'x1'"),
        (lambda t: t, {"models": {"last_year": {}}}, "taken by fishcount"),
        (lambda t: t, {"weighting": "hindcast"}, "needs `hindcast_years`"),
    ],
)
def test_bad_input_is_refused_with_its_cause(table, change, settings, words):
    with pytest.raises(FishcountError, match=words):
        planned(change(table), **settings)


def test_years_that_cannot_be_hindcast_are_named(table):
    table.loc[2006, "catch"] = np.nan
    fits, said = planned(table.loc[:2007], hindcast_years=4, models={"m": {}})
    assert list(fits) == ["m/all", "m/hindcast_2005", "m/hindcast_2007"]
    assert "no hindcast of 2006: escapement or catch is missing" in said
    assert "no hindcast of 2004: too few data" in said


def test_no_cell_of_a_later_year_reaches_a_hindcast(table):
    table = table.assign(escapement_cv=0.2, catch_cv=0.1, age_sample_size=np.nan)
    table.loc[2021, ["escapement", "catch"]] = np.nan  # a gap that later years could bridge
    settings = {"data": WITH_COVARIATE, "hindcast_years": 3, "models": {"m": {}}}
    before = planned(table, **settings)[0]
    for column in table.columns[1:]:
        changed = table.copy()
        changed.loc[2022:, column] = 2 * table.loc[2022:, column].fillna(20)
        after = planned(changed, **settings)[0]
        assert after["m/hindcast_2022"] == before["m/hindcast_2022"], column
        assert after["m/all"] != before["m/all"], column


def test_a_new_year_leaves_the_old_hindcasts_as_they_were(table):
    settings = {"data": WITH_COVARIATE, "hindcast_years": 3, "models": {"m": {}}}
    old, new = (planned(rows, **settings)[0] for rows in (table[:-1], table))
    assert {fit for fit in new if new[fit] != old.get(fit)} == {"m/all", "m/hindcast_2024"}


def test_covariates_beyond_the_last_fish_add_no_year(table):
    ahead = pd.concat([table, pd.DataFrame({"year": [2025], "x1": [9.0]})])
    assert planned(ahead, data=WITH_COVARIATE)[0] == planned(table, data=WITH_COVARIATE)[0]
