import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fishcount.api import analyse, plan_study
from fishcount.inference.sampling import first_attempt, fit_model
from fishcount.methods.examples import example_files
from fishcount.methods.spawner_counts.report import page
from fishcount.methods.spawner_counts.simulate import simulate
from fishcount.pipeline.jobs.render import render_report
from fishcount.resources import EXAMPLES
from support import CASES, needs_cases

SOURCE = {"abundance": "shared", "effects": "laplace", "errors": "normal"}
ONE, RISING, ZEROS, WHOLE = "<script>alert(1)</script>", "$x_1$", "_Rivière", "River 4"


def width(row):
    return row["q97.5"] / row["q2.5"]


def recovery(results, truth, model, quantity):
    """Each river-year's estimate, its truth, and the share of intervals that hold the truth."""
    cells = [cell for cell in truth if cell.quantity == quantity and cell.group != "total"]
    rows = pd.DataFrame([results.estimate(*cell, model) for cell in cells])
    true = np.array([truth[cell] for cell in cells])
    return rows["median"], true, np.mean((rows["q2.5"] <= true) & (true <= rows["q97.5"]))


@pytest.fixture(scope="module")
def patchy():
    """Four rivers, of which three were badly surveyed in 2024 and one not at all in 2021."""
    rows, truth = simulate(4, 4, residence_days=10)
    run, day = rows["river"] + " " + rows["year"].astype(str), rows["day_of_year"]
    rows.loc[run == "River 3 2024", "count"] = 0
    lost = ((run == "River 1 2024") & (day != 276)) | ((run == "River 2 2024") & (day > 276))
    names = {"River 1": ONE, "River 2": RISING, "River 3": ZEROS}
    rows = rows[~lost & (run != "River 4 2021")].replace({"river": names})
    results = analyse(
        "spawner_counts",
        rows,
        residence_days={"mean": 12.5, "sd": 2},
        observer_efficiency=0.8,
        models={"free": {}, "shared": {"abundance": "shared"}},
    )
    return results, {c._replace(group=names.get(c.group, c.group)): v for c, v in truth.items()}


@pytest.mark.parametrize("model", ["free", "shared", "average"])
def test_a_missed_run_gets_a_wide_interval_and_a_note(patchy, model):
    results, truth = patchy
    assert results.diagnostics["ok"].all()
    rows = {r: results.estimate("fish_days", r, 2024, model) for r in (ONE, RISING, ZEROS, WHOLE)}
    assert width(rows[WHOLE]) < 1.3
    assert not rows[WHOLE]["note"]
    for river, phrase in ((ONE, "one survey"), (RISING, "not clearly fallen"), (ZEROS, "No fish")):
        assert phrase in rows[river]["note"]
        assert width(rows[river]) > 1.5
    for river in (ONE, RISING):
        assert rows[river]["q2.5"] < truth["fish_days", river, 2024] < rows[river]["q97.5"]
    assert rows[ZEROS]["q97.5"] < 100


def test_totals_add_up_and_say_which_rivers_they_cover(patchy):
    results, _ = patchy
    parts = [results.estimate("spawners", r, 2022)["mean"] for r in (ONE, RISING, ZEROS, WHOLE)]
    assert results.estimate("spawners", "total", 2022)["mean"] == pytest.approx(sum(parts))
    assert "3 of 4 rivers" in results.estimate("spawners", "total", 2021)["note"]
    assert results.estimate("spawners", WHOLE, 2021) is None


def test_doubt_about_residence_does_not_cancel_in_the_total(patchy):
    results, _ = patchy
    area, fish = (results.estimate(name, "total", 2022) for name in ("fish_days", "spawners"))
    assert fish["median"] == pytest.approx(area["median"] / 10, rel=0.03)
    expected = np.hypot(area["sd"] / area["mean"], 2 / 12.5)
    assert fish["sd"] / fish["mean"] == pytest.approx(expected, rel=0.05)


def test_the_report_warns_and_escapes_names(patchy):
    report = render_report(patchy[0])
    assert "<script>alert" not in report.html
    assert "&lt;script&gt;" in report.html
    assert f"No fish were seen in {ZEROS} 2024" in report.html
    assert "totals cover different rivers" in report.html
    assert "spawners in the 4 rivers together" in report.headline
    assert sum(name.startswith("curves") for name in report.figures) == 6
    assert any("$x_1$" in svg for svg in report.figures.values())


def test_the_answer_is_set_beside_earlier_years_of_the_same_rivers_only():
    rows, truth = simulate(2, 4, residence_days=10)
    rows = rows[(rows["river"] == "River 1") | (rows["year"] == 2021)]
    shown = page.build(analyse("spawner_counts", rows, residence_days=10))
    assert "in River 1, the only river surveyed that year" in shown.headline
    found = re.search(r"3 earlier years .* from ([\d,]+) to ([\d,]+) spawners", shown.answer[0])
    true = [truth["spawners", "River 1", year] for year in (2021, 2022, 2023)]
    ends = [float(end.replace(",", "")) for end in found.groups()]
    assert ends == pytest.approx([min(true), max(true)], rel=0.15)


@pytest.mark.parametrize(
    ("counts", "headline"),
    [([100], "uncertain"), ([0, 0, 0], "no fish were seen"), ([10, 50, 200, 500], "uncertain")],
)
def test_a_lone_missed_run_is_never_a_confident_number(counts, headline):
    days = 260 + 5 * np.arange(len(counts))
    results = analyse(
        "spawner_counts", pd.DataFrame({"year": 2020, "day_of_year": days, "count": counts})
    )
    row = results.estimate("fish_days", "", 2020)
    assert results.diagnostics["ok"].all()
    assert width(row) > 5
    assert row["note"]
    assert "spawners" not in set(results.estimates["quantity"])
    assert headline in render_report(results).headline


def test_the_beta_shape_is_recovered_and_wins_on_skewed_runs():
    rng, day = np.random.default_rng(1), np.arange(252, 310, 4)
    frames = [
        pd.DataFrame({"year": year, "day_of_year": day, "count": rng.poisson(2e4 * density)})
        for year, mode in ((2020, 0.7), (2021, 0.75), (2022, 0.8))
        for density in [stats.beta.pdf(day, 1 / (1 - mode), 2, 250, 60)]
    ]
    models = {"bell": {}, "skewed": {"shape": "beta", "season_days": [250, 310]}}
    results = analyse("spawner_counts", pd.concat(frames), models=models)
    assert results.comparison.set_index("model")["weight"]["skewed"] > 0.95
    assert results.estimate("fish_days", "", 2021)["median"] == pytest.approx(2e4, rel=0.05)
    assert results.estimate("timing", "", 2021)["median"] == pytest.approx(295, abs=0.5)


def test_a_run_with_two_peaks_fails_a_check():
    day = np.arange(240, 321, 2)
    mean = 1e4 * (stats.norm.pdf(day, 262, 5) + stats.norm.pdf(day, 298, 5))
    rows = pd.DataFrame({"year": 2020, "day_of_year": day, "count": mean.round()})
    results = analyse("spawner_counts", rows)
    assert not results.is_trusted
    assert "more than one peak" in results.warnings[0]
    row = results.estimate("fish_days", "", 2020)
    assert row["q2.5"] < 2e4 < row["q97.5"]


@pytest.mark.parametrize("options", [{}, {"abundance": "shared", "effects": "laplace"}])
def test_with_no_information_the_sampler_returns_the_stated_prior(options):
    """The sampler's coordinates, with their Jacobians, must leave the model as it is written."""
    models = {"m": options | {"errors": "normal"}}
    spec = plan_study("spawner_counts", simulate(3, 2)[0], models=models)[2].fits[0]
    data = spec.data | {"error_median": 1e30, "error_sd": 1.0, "size_sd": 1.0}
    data["rough_precision"] = np.tile(2 / np.square(data["effect_scale"]), (6, 1)) / 10
    data["anchored"] = np.zeros(6)
    data |= {"rough_error": 1e30, "error_share": np.full(6, 0.2)}
    spec = replace(spec, data=data, inits=None)
    fit = fit_model(spec, first_attempt(spec, {"engine": "stanli", "chains": 4, "seed": 1}))
    for name in ("river_sd", "year_sd", "river_year_sd"):
        scaled = fit.flat(name) / data["effect_scale"]
        assert scaled.mean(axis=0) == pytest.approx(stats.halfnorm.mean(), abs=0.06)
    assert fit.flat("background").std(axis=0) == pytest.approx(data["theta_sd"], rel=0.08)
    sizes = np.exp(fit.flat("log_fish_days")[:, ::2])
    if options:
        assert np.var(sizes[:, 0] / sizes.sum(axis=1)) == pytest.approx(1 / 18, rel=0.15)
    else:
        assert np.log(sizes).mean() == pytest.approx(data["size_mean"], abs=0.06)


def test_the_example_is_what_the_simulator_makes():
    for name, text in example_files("spawner_counts").items():
        assert (EXAMPLES / "spawner_counts" / name).read_text() == text


@pytest.mark.slow
def test_the_sources_model_and_the_default_recover_its_simulation():
    surveys, truth = simulate()
    exact = {"source": SOURCE, "counts": {"errors": "negative_binomial"}}
    results = analyse("spawner_counts", surveys, models=exact | {"default": {}})
    assert results.diagnostics["ok"].all()
    for model in (*exact, "default"):
        found, true, covered = recovery(results, truth, model, "fish_days")
        assert np.mean(abs(np.log(found / true))) < 0.06
        assert covered >= 0.85 or model == "source"  # see the next test
        found, true, covered = recovery(results, truth, model, "timing")
        assert np.mean(abs(found - true)) < 0.5
        assert covered >= 0.85 or model == "source"
        for year in range(2015, 2025):
            run = results.estimate("fish_days", "total", year, model)
            true = truth["fish_days", "total", year]
            if model in exact:
                assert run["median"] == pytest.approx(true, rel=0.08)
            else:  # it allows for runs that are no bell, so it is less sharp on those that are
                assert run["q2.5"] < true < run["q97.5"]


@pytest.mark.slow
def test_the_sources_model_covers_when_errors_are_equal_as_it_assumes():
    """Its simulation has proportional errors instead, and there its intervals are too narrow."""
    surveys, truth = simulate(residence_days=10)
    area, timing, spread = (
        np.array([truth[name, *run] for run in surveys[["river", "year"]].to_numpy()])
        for name in ("fish_days", "timing", "spread")
    )
    mean = area * stats.norm.pdf(surveys["day_of_year"], timing, spread)
    surveys["count"] = np.random.default_rng(1).normal(mean, 5).clip(0)
    results = analyse("spawner_counts", surveys, models={"source": SOURCE})
    for quantity in ("fish_days", "timing"):
        assert recovery(results, truth, "source", quantity)[2] >= 0.85


@pytest.mark.slow
def test_twenty_rivers_for_twenty_years():
    surveys, truth = simulate(20, 20, residence_days=10)
    results = analyse("spawner_counts", surveys, residence_days=10)
    assert results.diagnostics["ok"].all()
    assert results.fit_records[0]["sampler"]["attempts"] == 1
    assert results.fit_records[0]["sampler"]["max_depth"] == 4
    assert recovery(results, truth, "average", "spawners")[2] >= 0.9
    report = render_report(results)
    assert len(report.figures) <= 13
    assert len(report.html) < 400_000


@needs_cases
def test_the_mistyped_okanagan_year_is_named():
    rows = pd.read_csv(CASES / "okanagan" / "midOSO_counts.csv", dtype=str)
    *_, ledger = plan_study("spawner_counts", rows, data={"columns": {"count": "Live"}})
    (warning,) = ledger.warnings
    assert "line 61" in warning
