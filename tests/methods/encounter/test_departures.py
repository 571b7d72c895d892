"""Field data that depart from the simplest model must not give a confident wrong answer."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from fishcount.api import analyse, plan_study
from fishcount.core.caution import codes_of
from fishcount.methods.encounter.compare import change
from fishcount.methods.encounter.report.page import build
from fishcount.methods.encounter.settings import Settings
from fishcount.methods.encounter.simulate import simulate
from fishcount.pipeline.jobs.render import render_report

SEGMENTS = dict.fromkeys("ABCD", 5.0)
DENSITY = {"A": 2.0, "B": 2.0, "C": 6.0, "D": 14.0}
STEADY = {2020: DENSITY, 2021: DENSITY}
VAGUE = {"a": 2, "b": 8}
ONE_MODEL = {"m": {}}

pytestmark = pytest.mark.xdist_group("encounter")


def run(survey, models=ONE_MODEL, **settings):
    chosen = {"models": models} if models else {}
    return analyse("encounter", survey, segments=SEGMENTS, **chosen, **settings)


def change_of(results):
    return list(results.analyses.values())[-1].details["change"]


def test_the_change_is_the_binomial_posterior_for_one_poisson_cell():
    def tally(year, caught, effort):
        catch = {"caught": [caught], "expected": [7.0], "variance": [7.0]}
        cell = {"segment": ["A"], "season": [""], "effort": [effort]}
        return {"year": year, **cell, "models": {"m": catch}}

    def density(log_ratio):
        share = 1 / (1 + 10 / 15 * np.exp(-log_ratio))
        return stats.binom.pmf(9, 21, share) * stats.t.pdf(log_ratio, 3, scale=0.5)

    settings = Settings(method="encounter", data={"files": ["f"]})
    found = change.between(settings, tally(2020, 12, 10.0), tally(2021, 9, 15.0))["m"]
    whole = integrate.quad(density, -8, 8)[0]
    assert found["decline"] == pytest.approx(integrate.quad(density, -8, 0)[0] / whole, abs=1e-4)
    below = integrate.quad(density, -8, np.log(found["low"]))[0]
    assert below / whole == pytest.approx(0.025, abs=1e-4)


def test_a_halving_is_seen_under_a_vague_detection():
    density = {2020: DENSITY, 2021: {name: value / 2 for name, value in DENSITY.items()}}
    results = run(simulate(density, detection=0.2, events_per_segment=100)[0], detection=VAGUE)
    assert results.estimate("decline", "", 2021)["mean"] > 0.95
    first, second = (results.estimate("abundance", "total", year)["median"] for year in density)
    assert second / first == pytest.approx(0.5, abs=0.12)
    assert results.warnings == []


def test_a_binary_model_measures_a_halving_and_warns_of_a_vague_detection():
    density = {2020: dict.fromkeys(SEGMENTS, 2.0), 2021: dict.fromkeys(SEGMENTS, 1.0)}
    survey, _ = simulate(density, detection=0.8, likelihood="binary", events_per_segment=400)
    models = {"m": {"likelihood": "binary"}}
    results = run(survey, models, detection={"a": 80, "b": 20}, sampler={"draws": 300})
    assert 0.4 < change_of(results)["low"] < 0.5 < change_of(results)["high"] < 0.65
    assert (
        plan_study("encounter", survey, models=models, detection={"a": 80, "b": 20})[2].warnings
        == []
    )
    assert (
        "too vague"
        in plan_study("encounter", survey, models=models, detection=VAGUE)[2].warnings[0]
    )


def test_steady_years_teach_nothing_of_detection():
    survey, _ = simulate(dict.fromkeys(range(2020, 2026), DENSITY), detection=0.2)
    results = run(survey, detection=VAGUE, retain=1)
    row, (low, high) = results.estimate("abundance", "total", 2025), stats.beta.interval(0.95, 2, 8)
    assert row["q97.5"] / row["q2.5"] == pytest.approx(high / low, rel=0.15)
    assert results.analyses["2025"].details["long_change"]["since"] == 2020


@pytest.fixture(scope="module")
def schooling():
    return simulate(STEADY, likelihood="negative_binomial", dispersion=0.15, seed=3)[0]


def test_the_defaults_allow_for_schooling(schooling):
    results = run(schooling, models=None)
    weights = results.analyses["2021"].details["weights"]
    assert weights["segment_schooling"] + weights["nested_schooling"] > 0.99
    assert change_of(results)["low"] < 0.6 < 1.5 < change_of(results)["high"]
    assert results.warnings == []
    assert results.estimate("abundance", "total", 2020, "baseline_poisson")


def test_a_poisson_model_of_schooling_fish_is_distrusted(schooling):
    fallen = schooling["count"].where(schooling["date"].dt.year == 2020, schooling["count"] // 8)
    results = run(schooling.assign(count=fallen))
    assert results.cautions[0].code == "misfit"
    assert "negative_binomial" in results.warnings[0]
    assert "possibly fallen" in build(results).headline


def test_effort_that_moves_between_seasons_is_no_fall():
    survey, _ = simulate(STEADY, events_per_segment=120, month_effect={5: 5, 6: 5})
    is_spring, is_first = survey["date"].dt.month <= 6, survey["date"].dt.year == 2020
    results = run(survey[(is_spring == is_first) | (survey.index % 4 == 0)])
    first, second = (results.estimate("density", "", year)["median"] for year in STEADY)
    assert second < 0.6 * first
    assert change_of(results)["low"] < 1 < change_of(results)["high"] < 1.4
    assert "seasons_moved" in codes_of(results.cautions)
    assert "Like for like" in " ".join(map(str, render_report(results).figures.values()))


def test_years_with_no_season_in_common_are_not_compared():
    survey, _ = simulate(STEADY)
    results = run(survey[(survey["date"].dt.month <= 6) == (survey["date"].dt.year == 2020)])
    assert results.estimate("decline", "", 2021)["mean"] is None
    assert "cannot be compared with 2020" in build(results).headline


def test_sites_visited_once_a_year_are_all_compared():
    sites = [f"site {i}" for i in range(60)]
    months = {2020: np.repeat([5, 7, 10], [30, 15, 15]), 2021: np.repeat([7, 10, 5], [23, 22, 15])}
    survey = pd.concat(
        pd.DataFrame({"year": year, "month": month, "segment": sites})
        for year, month in months.items()
    )
    survey["count"] = np.where(survey["month"] == 5, 25, 5)
    found = change_of(analyse("encounter", survey, models=ONE_MODEL, sampler={"draws": 300}))
    assert found["left_out"] == []
    assert found["median"] == pytest.approx(1, abs=0.08)  # the catch fell by a third


def test_skipping_the_best_segment_lowers_neither_the_total_nor_the_change():
    density = {**STEADY, 2021: {name: DENSITY[name] for name in "ABC"}}
    density[2022] = density[2021]
    results = run(simulate(density, events_per_segment=100)[0])
    once, twice = (results.estimate("density", "D", year) for year in (2021, 2022))
    assert once["median"] == pytest.approx(DENSITY["D"], rel=0.2)
    assert twice["q97.5"] / twice["q2.5"] > once["q97.5"] / once["q2.5"] > 5
    assert change_of(results)["left_out"] == ["D"]
    assert "In the segments fished in both years, there is no clear" in build(results).headline


def test_good_and_bad_days_fail_a_check_and_widen_the_change():
    survey, _ = simulate(STEADY, events_per_segment=60)
    survey["date"] = survey["date"].map(lambda date: date.replace(day=1 + 14 * (date.day > 14)))
    rng, day = np.random.default_rng(1), survey["date"].factorize()[0]
    luck = rng.lognormal(0, 0.6, day.max() + 1)[day]
    survey["count"] = rng.poisson(
        luck * survey["segment"].map(DENSITY) * survey["distance_m"] / 1e3
    )
    results = run(survey, {"m": {"likelihood": "negative_binomial"}})
    assert "from day to day" in results.warnings[0]
    undated = survey.assign(year=survey["date"].dt.year).drop(columns="date")
    blind = run(undated, {"m": {"likelihood": "negative_binomial"}})
    widths = [np.log(change_of(of)["high"] / change_of(of)["low"]) for of in (results, blind)]
    assert widths[0] > 1.5 * widths[1]


def test_catch_that_ignores_effort_fails_a_check():
    survey, _ = simulate({2020: DENSITY}, events_per_segment=60)
    survey["distance_m"] = np.random.default_rng(1).choice([200, 800], len(survey))
    results = run(survey, {"m": {"likelihood": "negative_binomial"}})
    assert "not in proportion to effort" in results.warnings[0]


def test_one_year_fits_the_named_models_and_lists_no_other():
    survey, _ = simulate({2020: DENSITY}, month_effect={5: 4, 6: 4})
    results = run(survey, {"m": {}, "by_season": {"structure": "season"}})
    spring, autumn = (
        results.estimate("density", s, 2020, "by_season") for s in ("spring", "autumn")
    )
    assert spring["q2.5"] > autumn["q97.5"]
    assert results.estimate("density", "A", 2020, "m")
    assert set(build(results).model_descriptions) == set(results.diagnostics["model"])


def test_a_year_with_no_catch_gives_a_bound_and_not_the_prior():
    survey = pd.DataFrame({"year": [2020] * 20 + [2021] * 30, "segment": "A", "count": 0})
    survey.loc[0, "count"] = 1
    results = analyse("encounter", survey, models=ONE_MODEL)
    assert build(results).headline == (
        "In 2021 no fish were caught in 30 sampling events. That suggests fewer than 0.10 fish "
        "caught per event, unless they school. Too few fish were caught to show a change since "
        "2020."
    )
    assert results.diagnostics["ok"].all()


def test_without_months_the_defaults_leave_out_the_seasons():
    survey = pd.DataFrame({"year": [2020, 2021], "segment": "A", "count": [3, 1]})
    _, _, plan, ledger = plan_study("encounter", survey)
    assert [fit.model for fit in plan.periods[-1].fits] == ["segment", "segment_schooling"]
    assert any("models with seasons were not fitted" in note for note in ledger.notes)
