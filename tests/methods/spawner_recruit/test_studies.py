"""Whole studies: the truth is recovered, hindcasts are honest, and the report says so."""

import numpy as np
import pandas as pd
import pytest
import yaml

from fishcount.api import analyse
from fishcount.inference.summaries import Cell
from fishcount.methods.spawner_recruit.simulate import Population, simulate
from fishcount.pipeline.jobs.render import render_report
from support import CASES, fit_times, needs_cases, read_rows, refitted, run_snakemake, write_config

HOSTILE = ["<script>alert(1)</script>", "$x_1$"]
SMALL = Population(youngest=2, maturity=(0.4, 0.6), process_variance=0.4)
QUICK = {"chains": 2, "warmup": 200, "draws": 1000}


def covers(results, truth, cell):
    row = results.estimate(*cell)
    return row["q2.5"] <= truth[cell] <= row["q97.5"]


@pytest.fixture(scope="module")
def study():
    population = Population(covariate_effects=(0.4, 0), process_variance=0.25)
    table, truth = simulate(population, 28)
    table = table.rename(columns=dict(zip(["x1", "x2"], HOSTILE, strict=True)))
    table.loc[10, "escapement"] = np.nan
    table.loc[12, ["escapement", "catch"]] = truth[Cell("run", "", 2007)], 0
    results = analyse(
        "spawner_recruit",
        table,
        data={"columns": {"covariates": HOSTILE}},
        models={"both": {}, "one": {"errors": "iid", "covariates": HOSTILE[:1]}},
        escapement_goal=round(truth[Cell("run", "", 2023)]),
        hindcast_years=1,
        sampler=QUICK | {"chains": 3},
    )
    return results, truth


def test_the_truth_is_recovered(study):
    results, truth = study
    assert results.diagnostics["ok"].all()
    cells = [cell for cell in truth if cell.quantity != "covariate_effect"]
    assert np.mean([covers(results, truth, cell) for cell in cells]) > 0.88
    assert covers(results, truth, Cell("run", "", 2023))
    effect = results.estimate("covariate_effect", HOSTILE[0])
    assert 0 < effect["q2.5"] < 0.4 < effect["q97.5"]


def test_a_lost_count_widens_its_interval_and_a_closure_has_no_harvest(study):
    results, _ = study
    lost, counted = (results.estimate("spawners", "", year) for year in (2005, 2004))
    assert lost["sd"] / lost["mean"] > counted["sd"] / counted["mean"]
    assert results.estimate("harvest_rate", "", 2007)["q97.5"] == 0


def test_the_chance_of_a_shortfall_agrees_with_the_forecast(study):
    results, _ = study
    forecast, short = (results.estimate(name, "", 2023) for name in ("run", "below_goal"))
    assert 0.025 < short["mean"] < 0.975
    assert (short["mean"] < 0.5) == (results.settings.escapement_goal < forecast["median"])


def test_harvest_lowers_the_chance_of_meeting_the_goal(study):
    results, _ = study
    chances = results.table("goal_chances")
    unfished = 1 - results.estimate("below_goal", "", 2023)["mean"]
    assert chances["chance"][0] == pytest.approx(unfished)
    for option in ("harvest_rate", "catch"):
        own = chances.dropna(subset=option)["chance"]
        assert own.is_monotonic_decreasing
        assert own.iloc[-1] < unfished / 2


def test_the_simple_rules_join_the_forecast_by_bayes_rule(study):
    results, _ = study
    density = np.exp(results.table("hindcast").set_index("model")["log_score"])
    shares = density[["models_alone", "last_year", "five_year_mean"]] * [4 / 6, 1 / 6, 1 / 6]
    assert density["average"] == pytest.approx(shares.sum())
    weights = results.analyses["all"].details["forecast_weights"]
    assert weights == pytest.approx((shares / shares.sum()).to_dict())
    lows = [results.estimate("run", "", 2023, name)["q2.5"] for name in weights]
    assert min(lows) * 0.95 < results.estimate("run", "", 2023)["q2.5"] < max(lows)


def test_odd_year_pink_salmon_with_harvest_rates():
    population = Population(youngest=1, maturity=(1.0,), process_variance=0.3)
    table, truth = simulate(population, 20, catch_log_sd=0)
    rates = [1 - truth[Cell("spawners", "", y)] / truth[Cell("run", "", y)] for y in table["year"]]
    table = table[["escapement"]].assign(year=np.arange(1981, 2021, 2), harvest_rate=rates)
    results = analyse(
        "spawner_recruit", table, age_at_return=2, models={"m": {"errors": "iid"}}, sampler=QUICK
    )
    forecast = results.estimate("run", "", 2021)
    assert forecast["q2.5"] < truth[Cell("run", "", 2015)] < forecast["q97.5"]
    assert results.estimate("harvest_rate", "", 2019)["median"] == pytest.approx(
        rates[-1], abs=0.02
    )
    assert not {"maturity", "maturity_precision"} & set(results.estimates["quantity"])
    assert render_report(results).headline.startswith("The 2021 run")


@pytest.mark.slow
def test_a_zero_escapement_is_under_one_fish_and_leaves_the_curve_alone():
    table, truth = simulate(Population(), 26)
    unchanged = analyse("spawner_recruit", table, models={"m": {}})
    table.loc[13, ["escapement", "catch"]] = 0, truth[Cell("run", "", 2008)]
    results = analyse("spawner_recruit", table, models={"m": {}})
    assert results.diagnostics["ok"].all()
    assert results.estimate("spawners", "", 2008)["q97.5"] < 1
    for quantity in ("process_variance", "productivity", "s_msy"):
        expected = unchanged.estimate(quantity)["median"]
        assert results.estimate(quantity)["median"] == pytest.approx(expected, rel=0.15)


def test_the_report(study):
    report = render_report(study[0])
    assert report.headline.startswith("Status in 2023, before harvest: ")
    assert "The 2023 run is forecast at about" in report.headline
    assert "<script>alert" not in report.html + "".join(report.figures.values())
    assert "$x_1$" in report.figures["covariates"]
    assert "Hindcasts are the better guide" in report.html
    assert {"run", "hindcast", "recruitment_1", "recruitment_2"} <= set(report.figures)


@pytest.mark.parametrize(
    "weighting", ["hindcast", pytest.param("pseudo_bma_plus", marks=pytest.mark.slow)]
)
def test_the_future_changes_no_hindcast(weighting):
    table, _ = simulate(SMALL, 14)
    changed = table.copy()
    changed.loc[table["year"] >= 2008, ["escapement", "catch", "age2"]] *= 3
    forecasts = [
        analyse("spawner_recruit", rows, hindcast_years=2, weighting=weighting, sampler=QUICK)
        .table("hindcast")
        .set_index(["year", "model"])
        for rows in (table, changed)
    ]
    quantiles = ["median", "q2.5", "q10", "q90", "q97.5"]
    pd.testing.assert_frame_equal(*(rows[quantiles] for rows in forecasts), check_exact=True)
    assert len(forecasts[0]) == 2 * 6
    assert (forecasts[0]["crps"][2008] != forecasts[1]["crps"][2008]).all()


@pytest.mark.slow
def test_a_new_year_reuses_the_old_hindcasts(tmp_path):
    table, _ = simulate(SMALL, 14)
    settings = {"method": "spawner_recruit", "data": {"files": ["stock.csv"]}, "models": {"m": {}}}
    write_config(tmp_path, {"stock": settings | {"hindcast_years": 2}}, sampler=QUICK)
    times, written = [], []
    for rows in (table[:-1], table):
        rows.to_csv(tmp_path / "stock.csv", index=False)
        run_snakemake(tmp_path)
        times.append(fit_times(tmp_path, "stock"))
        written.append(read_rows(tmp_path / "results" / "stock" / "hindcast.csv"))
    assert refitted(*times) == {"m/all", "m/hindcast_2008"}
    assert [row for row in written[0][5:] if row["model"] != "average"] == [
        row for row in written[1][:5] if row["model"] != "average"
    ]
    assert ",".join(written[0][0]).startswith("model,year,observed,median,q2.5,q10,q90,q97.5,log_s")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("half_saturation", "maturity"),
    [
        (100, (0.3, 0.7)),
        (2e6, (0.3, 0.7)),
        (100, (0.02, 0.3, 0.45, 0.2, 0.025, 0.005)),
        (2e6, (0.02, 0.3, 0.45, 0.2, 0.025, 0.005)),
    ],
)
def test_defaults_fit_stocks_of_any_size(half_saturation, maturity):
    population = Population(half_saturation=half_saturation, maturity=maturity, phi=0.3)
    table, truth = simulate(population, 25, aged=60, seed=int(half_saturation))
    results = analyse("spawner_recruit", table.round())
    assert results.diagnostics["ok"].all()
    assert np.mean([covers(results, truth, cell) for cell in truth if cell.year]) > 0.85


@pytest.mark.slow
@needs_cases
def test_defaults_fit_skagit():
    folder = CASES / "skagit"
    case = yaml.safe_load((folder / "config.yaml").read_text())["studies"]["skagit"]
    frames = {path.name: pd.read_csv(path) for path in sorted(folder.glob("skagit_*.csv"))}
    results = analyse("spawner_recruit", frames, data={"columns": case["data"]["columns"]})
    assert results.diagnostics["ok"].all()
    published_forecast = 4769
    assert results.estimate("run", "", 2021)["median"] == pytest.approx(published_forecast, rel=0.1)


def test_a_last_year_with_no_catch_is_not_passed_off_as_scored():
    table = simulate(Population())[0].tail(14).astype({"catch": float})
    table.loc[table.index[-1], "catch"] = np.nan
    results = analyse("spawner_recruit", table, models={"one": {}}, hindcast_years=1)
    assert "skips years" in results.estimate("run", "", 2025, "last_year")["note"]
    html = render_report(results).html
    assert "could be scored" in html
    assert "which skip any year" in html
