"""Studies with years and effort, against simulated truth."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fishcount.api import analyse, render_report
from fishcount.inference.summaries import Cell
from fishcount.methods.removal.clean.pairs import Pairs
from fishcount.methods.removal.clean.survey import Survey, by_year
from fishcount.methods.removal.compare.change import change_draws
from fishcount.methods.removal.compare.programme import analyse_programme
from fishcount.methods.removal.report.page import build
from fishcount.methods.removal.report.sections import ALLOWS_FOR_FALLING
from fishcount.methods.removal.report.view import View as Study
from fishcount.methods.removal.report.wording import YearlyChange
from fishcount.methods.removal.simulate import programme

ONE_MODEL = {"m": {}}


def covers(row, value):
    return row["q2.5"] <= value <= row["q97.5"]


@pytest.fixture(scope="module")
def four_years():
    """Catchability halves in 2002, density in 2003, and 2004 has only the densest sites."""
    rows, truths = programme(
        16,
        4,
        1,
        year_sd=0,
        site_year_sd=0,
        capture_factors={2002: 0.5},
        density_factors={2003: 0.5, 2004: 0.5},
    )
    density = rows["pass1"] / rows["area_m2"]
    dense = density.groupby(rows["site"]).transform("mean") > density.mean()
    rows = rows[(rows["year"] < 2004) | dense]
    return analyse("removal", rows, models=ONE_MODEL), truths["species 1"]


def test_poor_catchability_is_not_taken_for_a_fall(four_years):
    results, truth = four_years
    total = Cell("total_abundance", "", 2002)
    assert covers(results.estimate(*total), truth[total])
    assert covers(results.estimate("mean_capture_probability", year=2002), 0.3)
    assert YearlyChange(Study(results, 2002)).words == ""


def test_a_halving_shows_in_full(four_years):
    results, _ = four_years
    assert covers(results.estimate("change", year=2003), 0.5)
    assert YearlyChange(Study(results, 2003)).words == "very likely fallen"


def test_dropping_the_sparse_sites_is_no_rise(four_years):
    results, _ = four_years
    before, after = (results.estimate("overall_density", year=year) for year in (2003, 2004))
    assert after["q2.5"] > before["q97.5"]
    assert covers(results.estimate("change", year=2004), 1)
    page = build(results)
    assert page.headline.startswith("In 2004")
    assert "fished in both years" in page.headline
    assert page.summary.state == "no clear change since 2003"
    assert results.warnings == []
    assert results.estimates["year"].notna().all()


def test_the_change_in_known_counts_is_that_of_two_poisson_means():
    survey = Survey(pd.DataFrame({"site": ["a"], "area_m2": 1.0, "catch_1": 1.0}))
    before, now = np.full((2, 40_000, 1), [[[30]], [[18]]])
    ratio = change_draws(Pairs.of(survey, survey), before, now, np.random.default_rng(1))
    assert np.mean(ratio < 1) == pytest.approx(stats.beta.cdf(0.5, 18.5, 30.5), abs=0.005)


def test_the_trend_and_the_scatter_behind_the_power_are_recovered():
    def analysed(**departure):
        rows, _ = programme(12, 15, 1, trend=-0.05, **departure)
        sites = rows.rename(columns=lambda name: name.replace("pass", "catch_"))
        found = analyse_programme(by_year(sites), np.random.default_rng(1))
        power = {(r["years"], r["sites"], r["decline"]): r["power"] for r in found.tables["power"]}
        return found.estimates[0], power

    trend, calm = analysed(year_sd=0, site_year_sd=0.4)
    _, wild = analysed(year_sd=0.5, site_year_sd=0.1)
    assert covers(trend, -0.05)
    assert trend["q97.5"] < 0
    assert calm[10, 24, 0.3] - calm[10, 6, 0.3] > 0.2
    assert wild[10, 24, 0.3] < 0.2


def test_a_species_that_vanishes_is_said_to_have_fallen():
    rows = pd.DataFrame({"site": "a", "year": [2020, 2021], "c1": [30, 0], "c2": [10, 0]})
    results = analyse("removal", rows, models=ONE_MODEL)
    assert results.diagnostics["ok"].all()
    assert render_report(results).headline == (
        "In 2021 no fish were caught at the fished site, though some may have been missed. "
        "Numbers have very likely fallen since 2020 (over 99% chance)."
    )


def test_effort_that_halves_is_allowed_for():
    rows, truths = programme(8, 1, 1, mean_density=1, efforts=(1, 0.5, 0.25))
    rows = rows.drop(columns="year").assign(**{f"e{n}": rows["area_m2"] / 2**n for n in (1, 2, 3)})
    models = {"equal": {}, "effort": {"catchability": "effort"}}
    columns = {"efforts": ["e1", "e2", "e3"]}
    results = analyse("removal", rows, data={"columns": columns}, models=models)
    total = truths["species 1"][Cell("total_abundance", "", 2001)]
    assert covers(results.estimate("total_abundance", model="effort"), total)
    assert results.estimate("total_abundance", model="equal")["q97.5"] < total
    assert "If catch follows effort" in build(results).assumption or (
        results.rows["comparison"][0]["model"] == "effort"
    )
    assert {"leslie", "delury"} <= set(results.estimates["model"])


def test_years_within_site_are_not_added_and_no_prior_is_a_finding():
    rows = pd.DataFrame({"site": "a", "year": [2022, 2023], "c1": 60, "c2": 24, "c3": 10})
    pooled = analyse(
        "removal", rows, data={"columns": {"site": ["site", "year"]}}, models=ONE_MODEL
    )
    assert pooled.estimate("total_abundance")["median"] == pytest.approx(101, abs=4)
    empty = analyse(
        "removal", rows[:1].assign(c1=0, c2=0, c3=0), models={"m": {"catchability": "falling"}}
    )
    assert "prior" in empty.estimate("later_pass_ratio")["note"]
    assert ALLOWS_FOR_FALLING not in render_report(empty).html


def test_a_trend_through_years_with_no_fish_is_called_rough():
    def warnings(last_catch):
        catches = {"year": range(2001, 2007), "catch_1": [40, 45, 38, 42, 41, last_catch]}
        sites = pd.DataFrame(catches).assign(site="A", catch_2=lambda rows: rows["catch_1"] // 3)
        return analyse_programme(by_year(sites), np.random.default_rng(1)).warnings

    assert warnings(0)[0].code == "empty_years"
    assert not warnings(3)
