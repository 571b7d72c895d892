"""Whole studies, against simulated truth and real returns."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml

from fishcount.api import analyse
from fishcount.errors import FishcountError
from fishcount.methods.run_forecast.fit.rules import simple_rules
from fishcount.methods.run_forecast.simulate import Stock, simulate
from fishcount.pipeline.jobs.render import render_report
from support import CASES, needs_cases

ONE = Stock(rivers=1)
CYCLIC = replace(ONE, maturity=(0.004, 0.9, 0.096), cycle=(30, 5, 0.3, 0.1), fish_aged=300)


def run(rows, **settings):
    return analyse("run_forecast", rows, **settings)


def score(results, quantity, model="average", group="all"):
    return results.estimate(quantity, group, model=model)["mean"]


def totals(rows):
    return rows.groupby(["river", "year"], as_index=False)["returns"].sum()


def european(rows):
    return rows.assign(age=rows["age"].map({3: "1.1", 4: "1.2", 5: "2.2", 6: "2.3"}))


def width(row):
    return np.log(row["q97.5"] / row["q2.5"])


@pytest.fixture(scope="module")
def rivers():
    return simulate(Stock(rivers=4), 40, first_year=1985)


@pytest.fixture(scope="module")
def results(rivers):
    return run(rivers)


@pytest.mark.parametrize("layout", [pd.DataFrame.copy, european, totals])
def test_changing_any_later_year_leaves_a_hindcast_as_it_was(layout):
    rng = np.random.default_rng(0)
    rows = simulate(Stock(rivers=2, fish_aged=60), 14, first_year=2000)
    rows = layout(rows[(rows["year"] != 2004) & (rows["returns"] > 0)])
    rows["sst"] = np.sin(rows["year"])
    settings = {"data": {"columns": {"covariates": ["sst"]}}}
    forecast = ["model", "year", "group", "median", "q2.5", "q10", "q90", "q97.5"]
    before = run(rows, **settings).table("hindcast")[forecast]
    for year in (2009, 2013):
        later = rows["year"] >= year
        changed = rows.assign(
            returns=rows["returns"] * np.where(later, rng.lognormal(1, 1, len(rows)), 1),
            sst=rows["sst"] + 5 * later,
        )
        # A new river, and a new age where there are ages.
        extra = (
            changed[later & (rows["river"] == "River 1")]
            .assign(river="A new river")
            .replace({"age": {6: 7, "2.3": "3.4"}})
        )
        after = run(pd.concat([changed, extra]), **settings).table("hindcast")[forecast]
        kept = f"year <= {year}"
        assert (before["year"] == year).any()
        pd.testing.assert_frame_equal(before.query(kept), after.query(kept), rtol=1e-6)
        assert year == 2013 or not np.allclose(before["median"].tail(5), after["median"].tail(5))


def test_a_hindcast_is_the_forecast_that_would_have_been_made(rivers, results):
    then = run(rivers[rivers["year"] < 2015], hindcast_years=0)
    past = results.table("hindcast").query("year == 2015")
    assert len(past) == 5 * 10
    for row in past.to_dict("records"):
        made = then.estimate("run", row["group"], 2015, row["model"])
        for column in ("q2.5", "median", "q97.5"):
            assert made[column] == pytest.approx(row[column])


def test_siblings_beat_the_simple_rules_with_honest_intervals(results):
    for rule in ("last_year", "five_year_mean"):
        assert score(results, "log_error") < score(results, "log_error", rule)
    assert 0.7 <= score(results, "coverage_80") <= 0.92
    assert not results.warnings


def test_the_scores_of_the_simple_rules_follow_their_definitions(rivers, results):
    runs = rivers.pivot_table("returns", "year", "river", "sum")
    for rule, window in {"last_year": 1, "five_year_mean": 5}.items():
        ratio = (runs.rolling(window).mean().shift() / runs).tail(20)
        assert score(results, "mape", rule) == pytest.approx(abs(ratio - 1).mean(axis=None))
        expected = abs(np.log(ratio["River 2"])).mean()
        assert score(results, "log_error", rule, "River 2") == pytest.approx(expected)


def test_a_cyclic_stock_is_held_to_the_run_a_generation_ago():
    # Each cycle line is a random walk, so nothing foretells more than its last run.
    steps = np.random.default_rng(5).normal(0, 0.3, (10, 4))
    lines = steps.cumsum(axis=0) + np.array([12, 9, 6, 7])
    runs = pd.Series(np.exp(lines.ravel()), range(1985, 2025))
    found = run(pd.DataFrame({"year": runs.index, "returns": runs.to_numpy()}))
    expected = abs(np.log(runs.shift(4) / runs)).tail(20).mean()
    assert score(found, "log_error", "last_generation") == pytest.approx(expected)
    rule = found.estimate("run", "total", 2025, "last_generation")
    assert rule["median"] == pytest.approx(runs[2021])
    weights = found.table("weights").set_index("model")["weight"]
    assert weights.idxmax() == "last_generation"
    assert score(found, "log_error") < 1.1 * expected
    assert "the run a generation ago" in render_report(found).headline


def test_the_rules_stay_out_of_the_average_when_told_to(rivers):
    found = run(rivers, simple_rule_weight=0, models={"only": {}}, hindcast_years=0)
    assert set(found.table("weights")["model"]) == {"only"}
    average, only = (found.estimate("run", "River 1", 2025, m) for m in ("average", "only"))
    assert average["median"] == pytest.approx(only["median"])
    mention = "simple rules"
    assert mention in render_report(run(rivers, models={"only": {}}, hindcast_years=0)).html
    assert mention not in render_report(found).html


def test_a_rule_passes_over_missing_runs():
    runs = np.array([100, 10, 200, 20, 300, 30, np.nan, 40, np.nan])[:, None]
    rules = simple_rules(runs, np.full(runs.shape, 2))
    guesses = {name: np.exp(rule.centre[-1, 0]) for name, rule in rules.items()}
    assert guesses == pytest.approx(
        {"last_year": 40, "five_year_mean": 118, "last_generation": 300}
    )


def test_an_exact_sibling_ratio_is_recovered():
    young = np.random.default_rng(1).lognormal(8, 1, 41)
    rows = pd.DataFrame({"year": range(1985, 2025), "age4": young[1:], "age5": 3 * young[:-1]})
    models = {"plain": {"slopes": {"siblings": 1}, "offset": 0.01}}
    row = run(rows, models=models, hindcast_years=0).estimate("returns", "total, age 5", 2025)
    assert row["median"] == pytest.approx(3 * young[-1], rel=0.05)


def test_rivers_whose_ages_differ_in_notation_are_named_and_can_be_run_apart(rivers):
    rows = rivers.astype({"age": str})
    rows = rows.where(rows["river"] == "River 2", european(rivers))
    with pytest.raises(FishcountError, match=r"ages of River 2 are total ages.*`by"):
        run(rows)
    apart = run(rows, by=["river"], hindcast_years=0).estimates
    assert len(apart.query("model == 'average' and quantity == 'run' and group == 'total'")) == 4


def test_an_age_that_is_nearly_the_whole_run_has_the_interval_of_the_run():
    found = run(simulate(replace(ONE, maturity=(0.002, 0.996, 0.002)), 30), hindcast_years=0)
    whole, fours = (
        found.estimate("run", "total", 2020),
        found.estimate("returns", "River 1, age 4", 2020),
    )
    for column in ("q2.5", "median", "q97.5"):
        assert fours[column] == pytest.approx(whole[column], rel=0.03)


def test_the_unit_does_not_matter(rivers, results):
    thousands = run(rivers.assign(returns=rivers["returns"] / 1e3), hindcast_years=0)
    for column in ("q2.5", "median", "q97.5"):
        expected = results.estimate("run", "total", 2025)[column] / 1e3
        assert thousands.estimate("run", "total", 2025)[column] == pytest.approx(expected, rel=1e-3)


def test_errors_that_rivers_share_widen_the_total():
    def against_a_river(shared):
        found = run(simulate(Stock(rivers=6, shared=shared, maturity_sd=0.1), 35), hindcast_years=0)
        each = [width(found.estimate("run", f"River {n}", 2025)) for n in range(1, 7)]
        return width(found.estimate("run", "total", 2025)) / np.mean(each)

    assert against_a_river(0.0) < 0.65
    assert against_a_river(1.0) > 0.8


@pytest.mark.parametrize("layout", [pd.DataFrame.copy, totals])
def test_a_four_year_cycle_is_found(layout):
    found = run(layout(simulate(CYCLIC, 40, seed=3)))
    assert score(found, "log_error") < 0.7 < 1.5 < score(found, "log_error", "last_year")
    weights = found.table("weights").set_index("model")["weight"]
    assert weights[["cycle", "combined", "last_generation"]].sum() > 0.9
    assert ("sibling" in weights) == (layout is not totals)


def test_a_covariate_is_used_at_its_lag():
    rng = np.random.default_rng(2)
    warmth = rng.normal(size=36)
    runs = np.exp(9 + 0.6 * warmth + rng.normal(0, 0.1, 36))
    rows = pd.DataFrame({"year": range(1990, 2026), "returns": runs, "sst": warmth})
    rows.loc[35, "returns"] = np.nan
    data = {"columns": {"covariates": ["sst"]}}
    same_year = run(rows, data=data, covariate_lags={"sst": 0})
    assert score(same_year, "log_error") < 0.6 * score(run(rows, data=data), "log_error")
    assert same_year.estimate("run", "total", 2025)["median"] == pytest.approx(runs[35], rel=0.3)


def test_a_published_forecast_is_scored_and_never_fitted(rivers, results):
    runs = rivers.groupby(["river", "year"])["returns"].transform("sum")
    found = run(
        rivers.assign(published_forecast=(1.1 * runs).where(rivers["year"] >= 2022)),
        hindcast_years=5,
    )
    assert score(found, "mape", "published") == pytest.approx(0.1)
    assert found.estimate("coverage_80", "all", model="published") is None
    assert found.estimate("run", "total", 2025) == results.estimate("run", "total", 2025)
    html = render_report(found).html
    assert "no better than the published forecasts for River 1, River 2" in html
    assert "flatters" in html


def test_a_collapse_that_the_forecasts_missed_is_said_at_the_top(rivers):
    fallen = rivers["returns"] / np.where(rivers["year"] == 2024, 6, 1)
    found = run(rivers.assign(returns=fallen), hindcast_years=0)
    assert not found.is_trusted
    assert "may be too high" in found.warnings[0]


def test_one_river_that_collapses_among_others_is_named(rivers):
    hit = (rivers["year"] == 2024) & (rivers["river"] == "River 3")
    fallen = rivers["returns"] / np.where(hit, 12, 1)
    found = run(rivers.assign(returns=fallen), hindcast_years=0)
    assert any("for River 3 missed by far" in warning for warning in found.warnings)


def test_the_year_after_a_gap_has_a_wider_interval(rivers, results):
    gap = (rivers["year"] == 2024) & (rivers["river"] == "River 1")
    found = run(rivers[~gap], hindcast_years=0)
    cell = "run", "River 1", 2025
    assert width(found.estimate(*cell)) > width(results.estimate(*cell))


def test_the_headline_admits_that_a_simple_rule_did_as_well():
    walk = np.exp(9 + np.random.default_rng(3).normal(0, 0.2, 30).cumsum())
    found = run(pd.DataFrame({"year": range(1995, 2025), "returns": walk}))
    assert score(found, "mape", "last_year") < score(found, "mape")
    assert "no better than last year" in render_report(found).headline


def test_the_report_gives_rivers_then_ages_then_the_record(results):
    made = render_report(results)
    assert made.headline.startswith("The 2025 run to 4 rivers is forecast at")
    places = [made.html.index(text) for text in ("run by river", "run by age", "Error by river")]
    assert places == sorted(places)
    assert len(made.html) < 300_000


@pytest.mark.slow
@needs_cases
def test_bristol_bay_beats_the_published_forecasts():
    folder = CASES / "bristol-forecast"
    study = yaml.safe_load((folder / "config.yaml").read_text())["studies"]["bristol"]
    found = run({"2022.csv": pd.read_csv(folder / "2022.csv")}, data=study["data"])
    assert score(found, "mape", "last_year") == pytest.approx(0.468, abs=0.002)
    assert score(found, "mape") <= 0.36
    assert score(found, "log_error") <= 0.35
    assert 0.72 <= score(found, "coverage_80") <= 0.88
