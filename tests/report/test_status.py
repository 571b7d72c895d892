from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest

from fishcount.api import analyse, render_report
from fishcount.core.caution import Caution, codes_of
from fishcount.methods.run_forecast.simulate import Stock, simulate

CLASSES = {"of": "overall_density", "classes": {"poor": 0, "fair": 0.08, "good": 0.25}}
FIRST_PASS = {"BKT": {2024: 60}, "BLBK": {2023: 30, 2024: 8}, "RBT": {2023: 0, 2024: 26}}

pytestmark = pytest.mark.xdist_group("status")


def text_of(svg):
    return [text.strip() for text in ElementTree.fromstring(svg).itertext()]


@pytest.fixture(scope="module")
def trout():
    rows = [
        {"species": code, "year": year, "site": site, "area_m2": 250}
        | {f"c{n + 1}": round(first * size * 0.35**n) for n in range(3)}
        for code, years in FIRST_PASS.items()
        for year, first in years.items()
        for site, size in {"UF": 0.6, "MP": 1, "LB": 1.4, "OX": 0.8}.items()
    ]
    labels = {"BKT": "Brook trout", "BLBK": "Bull trout hybrid", "UF": "Upper Falls"}
    keys = {"by": "species", "models": {"m": {}}, "status": CLASSES, "labels": labels}
    return analyse("removal", pd.DataFrame(rows), **keys)


def forecast(rivers=3, **keys):
    return analyse("run_forecast", simulate(Stock(rivers=rivers), 20), hindcast_years=0, **keys)


def test_the_overview_leads_with_each_parts_status_by_name(trout):
    report = render_report(trout)
    assert report.headline == (
        "Status in 2024. Poor: Bull trout hybrid. Fair: RBT. Good: Brook trout."
    )
    assert '<span class="badge low">poor</span>' in report.html
    assert set(trout.estimates["part"]) == set(FIRST_PASS)


def test_a_page_has_the_limits_in_its_own_unit_and_the_sites_by_name(trout):
    report = render_report(trout.parts["BLBK"])
    assert report.headline.startswith("Status in 2024: poor (")
    assert "Fish per 100 m²: under 8" in report.html
    assert report.answer["status"]["classes"] == pytest.approx({"poor": 0, "fair": 8, "good": 25})
    assert {"poor", "fair", "good"} <= set(text_of(report.figures["density"]))
    assert "status" not in report.figures
    assert "Upper Falls" in text_of(report.figures["sites_by_year"])
    assert ">UF<" not in report.html


def test_a_year_with_no_catch_is_on_the_chart_and_has_no_status_from_the_prior(trout):
    report = render_report(trout.parts["RBT"])
    assert {"2023", "None caught"} <= set(text_of(report.figures["density"]))
    assert "Status, year by year" not in report.html


def test_a_doubted_status_is_only_possible(trout):
    doubt = Caution("doubt", "Something is wrong.", lowers_trust=True)
    report = render_report(replace(trout.parts["BKT"], plan_warnings=[doubt]))
    assert report.headline.startswith("Status in 2024: possibly good")


def test_a_forecast_is_held_against_the_goal_before_harvest():
    run = forecast().estimates.query("model == 'average' and quantity == 'run'").iloc[-1]
    results = forecast(escapement_goal=[run["q2.5"], run["median"]])
    chances = results.estimates.query("quantity == 'status'").set_index("group")["mean"]
    expected = {"total/below": 0.025, "total/within": 0.475, "total/above": 0.5}
    assert chances.to_dict() == pytest.approx(expected, abs=0.002)
    assert (
        ", before harvest: unclear, but most likely above the goal"
        in render_report(results).headline
    )


def test_each_river_may_have_its_own_goal_and_a_misspelt_one_is_named():
    runs = forecast().estimates.query("model == 'average' and quantity == 'run'")
    first, second = runs.iloc[0], runs.iloc[1]
    goals = {first["group"]: 3 * first["q97.5"], second["group"]: second["q2.5"] / 3, "Elk": 5}
    results = forecast(escapement_goal=goals)
    headline = render_report(results).headline
    assert f"{first['group']} below the goal" in headline
    assert f"{second['group']} above the goal" in headline
    assert [caution for caution in results.cautions if caution.code == "goal_unused"]


def test_a_total_that_meets_its_goal_does_not_hide_a_river_that_does_not():
    headline = render_report(forecast(escapement_goal={"total": 100, "River 2": 2e6})).headline
    assert "above the goal of 100 (over 99% chance). Below the goal: River 2." in headline


def test_a_warning_that_could_change_the_answer_comes_first(trout):
    mild, grave = Caution("a", "Mild."), Caution("b", "Grave.", lowers_trust=True)
    assert replace(trout.parts["BKT"], plan_warnings=[mild, grave]).warnings[:2] == [
        "Grave.",
        "Mild.",
    ]


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"status": {"of": "runs", "classes": {"low": 0}}}, "no_status"),
        ({"escapement_goal": 1e12}, "status_unit"),
    ],
)
def test_a_status_that_cannot_be_right_is_warned_of(keys, code):
    assert code in codes_of(forecast(rivers=1, **keys).cautions)
