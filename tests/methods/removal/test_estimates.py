import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fishcount.api import analyse
from fishcount.inference.summaries import Cell
from fishcount.methods.removal.report.view import in_fish
from fishcount.methods.removal.simulate import simulate
from fishcount.pipeline.jobs.render import render_report
from fishcount.resources import EXAMPLES

NIVELLE = pd.read_csv(EXAMPLES / "removal" / "nivelle.csv").drop(columns=["place", "year"])
INDEPENDENT, HIERARCHICAL = {"independent": {"pooling": "none"}}, {"hierarchical": {}}
AWKWARD = {
    "<script>zeros": [0, 0, 0],
    "$x_1$": [17],
    "rising": [100, 75, 240],
    "gap": [30, None, 9],
    "crowded": [12_000, 4_800, 1_920],
}


def wide(catches):
    rows = pd.DataFrame(dict(enumerate(passes)) for passes in catches.values())
    rows = rows.rename(columns=lambda k: f"pass{k + 1}")
    return rows.assign(site=list(catches), area_m2=400)


def covers(row, value):
    return row["q2.5"] <= value <= row["q97.5"]


def test_independent_model_matches_exact_quadrature():
    results = analyse("removal", NIVELLE, models=INDEPENDENT)
    p = (np.arange(20_000) + 0.5) / 20_000
    for site in NIVELLE.itertuples():
        catches = np.array([c for c in (site.c1, site.c2, site.c3) if np.isfinite(c)])
        total, missed = catches.sum(), (1 - p) ** len(catches)
        rate = 1 + site.area_m2 * (1 - missed)
        logs = total * np.log(p) + catches @ np.arange(len(catches)) * np.log1p(-p)
        logs -= (1 + total) * np.log(rate)
        weights = np.exp(logs - logs.max())
        density = (1 + total) / rate
        given_p = {
            "capture_probability": p,
            "density": density,
            "abundance": total + density * site.area_m2 * missed,
        }
        for quantity, values in given_p.items():
            row = results.estimate(quantity, str(site.site), model="independent")
            # A rare, long tail makes the mean of these draws less sure than their bulk ESS says.
            error = 5 * row["sd"] / np.sqrt(row["ess_bulk"])
            assert row["mean"] == pytest.approx(np.average(values, weights=weights), abs=error)
        row = results.estimate("density", str(site.site))
        for key, level in (("q2.5", 0.025), ("median", 0.5), ("q97.5", 0.975)):
            below = np.average(stats.gamma.cdf(row[key] * rate, 1 + total), weights=weights)
            assert below == pytest.approx(level, abs=5 * np.sqrt(level * (1 - level) / 2000))


def test_nivelle_matches_a_long_jags_run_in_any_unit_of_area():
    results = analyse(
        "removal", NIVELLE.assign(area_m2=NIVELLE["area_m2"] / 1000), models={"m": {"index": True}}
    )
    assert results.warnings == []
    assert results.estimate("mean_density")["mean"] == pytest.approx(133.0, abs=2)
    assert results.estimate("index_slope")["mean"] == pytest.approx(0.1408, abs=0.0015)
    assert results.estimate("mean_capture_probability")["mean"] == pytest.approx(0.693, abs=0.004)
    assert results.estimate("abundance", "26")["mean"] == pytest.approx(340.7, abs=5)
    curve = results.table("index_calibration")
    assert list(curve["index"]) == list(range(64))
    assert curve["median"].is_monotonic_increasing


@pytest.fixture(scope="module")
def awkward():
    survey, truth = simulate(12)
    rows = pd.concat([survey, wide(AWKWARD)])
    return analyse("removal", rows, models=INDEPENDENT | HIERARCHICAL), truth


@pytest.mark.parametrize("model", ["independent", "hierarchical", "average"])
def test_awkward_sites_get_an_estimate_and_a_note_and_spare_the_rest(awkward, model):
    results, truth = awkward
    assert results.diagnostics["ok"].all()
    notes = ["No fish", "One pass", "do not fall", "not fished", ""]
    for (site, catches), note in zip(AWKWARD.items(), notes, strict=True):
        row = results.estimate("abundance", site, model=model)
        assert row["q2.5"] >= sum(filter(None, catches))
        assert note in row["note"]
    crowded = results.estimate("abundance", "crowded", model=model)
    assert 19_750 < crowded["q2.5"] < 20_000 < crowded["q97.5"] < 20_250
    ordinary = [cell for cell in truth if cell.quantity == "abundance"]
    assert sum(covers(results.estimate(*c, model), truth[c]) for c in ordinary) >= 10


def test_the_report_escapes_names_and_opens_with_the_warnings(awkward):
    report = render_report(awkward[0])
    assert "<script>" not in report.html + "".join(report.figures.values())
    assert "&lt;script&gt;zeros" in report.html
    assert "$x_1$" in report.figures["density"]
    opening = report.html[: report.html.index('class="headline"')]
    assert "at site rising" in opening
    assert "of the total, so do not rely" in opening
    assert "at site gap" in opening
    assert "95% interval" in report.headline


def test_falling_catchability_shows_in_the_check_and_wins_the_comparison():
    survey, truth = simulate(40, later_pass_ratio=0.5, passes=(4, 3), mean_density=0.3)
    results, total = analyse("removal", survey), truth[Cell("total_abundance")]
    best, other = results.rows["comparison"]
    assert (best["model"], best["reliable"]) == ("falling", True)
    assert -other["elpd_diff"] > 2 * other["se_diff"]
    missed = [check for check in results.analyses["all"].details["checks"] if check["surprising"]]
    assert {check["model"] for check in missed} == {"hierarchical"}
    assert covers(results.estimate("later_pass_ratio"), 0.5)
    assert covers(results.estimate("total_abundance"), total)
    assert results.estimate("total_abundance", model="hierarchical")["q97.5"] < total
    assert "fewer fish than expected by hierarchical" in render_report(results).html


def test_a_constant_model_alone_warns_of_falling_catchability():
    survey, _ = simulate(20, later_pass_ratio=0.5, passes=(4,), mean_density=0.3)
    assert "probably too low" in analyse("removal", survey, models=HIERARCHICAL).warnings[0]


def test_sites_with_only_an_index_are_predicted_and_do_not_move_the_fit():
    survey, truth = simulate(40, passes=(3, 0), index_slope=140)
    survey.loc[survey["site"] == "S2", "area_m2"] = None
    models = {"m": {"index": True}}
    results = analyse("removal", survey, models=models)
    without = analyse("removal", survey.dropna(subset="pass1"), models=models)
    assert results.estimate("mean_density") == without.estimate("mean_density")
    rows = {site: results.estimate("abundance", site) for site in survey["site"][3::2]}
    assert all("predicted" in row["note"] for row in rows.values())
    assert sum(covers(row, truth[Cell("abundance", site)]) for site, row in rows.items()) >= 16
    assert results.estimate("density", "S2")["mean"] > 0
    assert results.estimate("abundance", "S2")["mean"] is None
    assert "Sites with only an index" in render_report(results).html


@pytest.mark.parametrize(
    ("rows", "settings", "warning"),
    [
        (wide({"a": [0, 0, 0], "b": [0, 0]}), {}, "No fish were caught at any site"),
        (wide({"a": [38, 26, 12]}).drop(columns="area_m2"), {}, "With 1 fished site"),
        (wide({"a": [12], "b": [30]}), {"models": INDEPENDENT}, "No site with fish has a second"),
        (wide({"a": [40, 9]}), {}, "falling was not fitted"),
        (wide({"a": [40, 9]}), {"density_scale": 0.001, "models": INDEPENDENT}, "density_scale"),
        (wide({"a": [40, 9], "b": []}).assign(index=5), {"models": INDEPENDENT}, "for site b"),
    ],
)
def test_thin_surveys_give_a_report_that_says_what_is_missing(rows, settings, warning):
    assert warning in render_report(analyse("removal", rows, **settings)).html


def test_a_rounded_count_is_never_below_the_catch():
    row = {"q2.5": 1046.0, "median": 1412.0, "q97.5": 2893.0}
    assert in_fish(row, caught=1046) == ("1,400", "1,046 to 2,900")


@pytest.mark.slow
def test_many_sites_are_covered_and_the_report_stays_small():
    survey, truth = simulate(300)
    results = analyse("removal", survey, models=HIERARCHICAL)
    assert results.diagnostics["ok"].all()
    for quantity in ("abundance", "density", "capture_probability"):
        cells = [cell for cell in truth if cell.quantity == quantity]
        assert np.mean([covers(results.estimate(*cell), truth[cell]) for cell in cells]) > 0.91
    report = render_report(results)
    assert "from the densest to the sparsest" in report.figures["density"]
    assert len(report.html) < 1_000_000
