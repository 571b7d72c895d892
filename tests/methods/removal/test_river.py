"""The whole river from a frame, and intervals that widen with the scatter of the catches."""

from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from fishcount.api import analyse as analyse_study
from fishcount.api import fit_plan, plan_parts, plan_study, render_report
from fishcount.core.caution import codes_of
from fishcount.core.files import digest
from fishcount.errors import FishcountError
from fishcount.inference.summaries import Cell
from fishcount.methods.removal.compare.analysis import analyse
from fishcount.methods.removal.compare.classical import leslie
from fishcount.methods.removal.simulate import river

CATCHES, FRAME, TRUTH = river(45, eye_for_cover=0.7)
RIVER, SITES = Cell("river_abundance", "", 2001), Cell("total_abundance", "", 2001)
COLUMNS = {"covariates": ["cover"], "capture_covariates": ["conductivity"]}
QUICK = {"models": {"m": {}}, "sampler": {"chains": 2, "draws": 700}}


def planned(frame=FRAME, catches=CATCHES, columns=COLUMNS):
    tables, block = {"catches": catches}, frame
    if isinstance(frame, pd.DataFrame):
        tables["reaches"], block = frame, {"files": ["reaches"]}
    return plan_study("removal", tables, frame=block, data={"columns": columns}, **QUICK)


@pytest.fixture(scope="module")
def with_frame():
    """The analysis for any frame, from one fit."""
    study, _, plan, _ = planned()
    fits = list(fit_plan(study, plan).values())

    def analysed(frame):
        study, _, plan, _ = planned(frame)
        assert digest(asdict(plan.fits[0])) == digest(asdict(fits[0].spec))
        return analyse(study, plan.periods[0], fits, None)

    return analysed


def test_covariates_undo_the_crews_liking_for_cover(with_frame):
    found = with_frame(FRAME)
    low, high = np.quantile(found.draws[RIVER], [0.025, 0.975])
    assert low < TRUTH[RIVER] < high < 1.6 * low
    assert not [caution for caution in found.warnings if caution.level == "warning"]
    slopes = {("covariate_effect", "cover"): 0.06, ("capture_effect", "conductivity"): 0.5 / 80}
    for cell, slope in slopes.items():
        draws = found.draws[Cell(*cell, 2001)]
        assert abs(draws.mean() - slope * CATCHES[cell[1]].std()) < 2.5 * draws.std() < 0.4

    as_random = with_frame({"area_m2": int(FRAME["area_m2"].sum())}).draws[RIVER]
    scaled_up = TRUTH[SITES] * FRAME["area_m2"].sum() / CATCHES["area_m2"].sum()
    assert np.median(as_random) == pytest.approx(scaled_up, rel=0.1)
    assert abs(np.median(found.draws[RIVER]) - TRUTH[RIVER]) < np.median(as_random) - TRUTH[RIVER]


def test_a_frame_of_the_fished_sites_alone_adds_nothing(with_frame):
    found = with_frame(FRAME[FRAME["site"].isin(CATCHES["site"])])
    assert np.array_equal(found.draws[RIVER], found.draws[SITES])
    density = found.draws[Cell("river_density", "", 2001)]
    assert density == pytest.approx(found.draws[SITES] / CATCHES["area_m2"].sum())


def test_reaches_unlike_any_site_are_named(with_frame):
    frame = FRAME.assign(cover=FRAME["cover"].mask(FRAME.index % 5 == 0, 85))
    (caution,) = [c for c in with_frame(frame).warnings if c.code == "beyond_the_sites"]
    assert "cover" in caution
    assert caution.lowers_trust


def test_a_misspelt_site_is_warned_of():
    frame = FRAME.replace({"site": {CATCHES["site"][0]: "typo"}})
    assert codes_of(planned(frame)[3].warnings) == {"not_in_frame"}


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (FRAME.drop(columns="cover"), "cover"),
        (FRAME.drop(columns="area_m2"), "no size"),
        (FRAME.assign(cover=FRAME["cover"].mask(FRAME.index == 3)), "line 5"),
        (FRAME.assign(area_m2=FRAME["area_m2"] / 1e4), "Check its unit"),
        (pd.concat([FRAME, FRAME[:1]]), "twice"),
        ({"length_m": 50_000}, "length_m"),
    ],
)
def test_a_frame_that_cannot_serve_is_refused(frame, message):
    with pytest.raises(FishcountError, match=message):
        planned(frame)


def test_each_part_takes_its_own_rows_of_the_frame():
    catches, frame = (
        t.assign(River=np.where(t["site"] < "R3", "Ash", "Elm")) for t in (CATCHES, FRAME)
    )
    given = {"by": ["River"], "frame": {"files": ["f"]}}
    parts = plan_parts("removal", {"c": catches, "f": frame}, **given)[1]
    sizes = {name: part.prepared[0]["frame"]["size"].sum() for name, part in parts.items()}
    assert sizes == frame.groupby("River")["area_m2"].sum().to_dict()
    parts = plan_parts("removal", {"c": catches, "f": FRAME}, **given)[1]
    assert "frame_shared" in codes_of(parts["Ash"].ledger.warnings)


def test_a_length_of_river_takes_the_sites_width_and_leads_the_report():
    catches = CATCHES.assign(length_m=CATCHES["area_m2"] / 4, width_m=4).drop(columns="area_m2")
    results = analyse_study("removal", catches, frame={"length_m": 30_000}, **QUICK)
    fish, density = (results.estimate(q, year=2001) for q in ("river_abundance", "river_density"))
    assert fish["median"] == pytest.approx(density["median"] * 120_000)
    report = render_report(results)
    assert "whole river" in report.headline
    assert "chosen by eye" in report.html


def test_an_unfished_level_stays_bounded_when_other_levels_are_empty():
    frame = FRAME.assign(section=[f"G{number % 10}" for number in FRAME.index])
    catches = CATCHES.merge(frame[["site", "section"]]).query("section != 'G0'")
    catches.loc[catches["section"] > "G4", ["pass1", "pass2", "pass3"]] *= 0
    study, _, plan, _ = planned(frame, catches, {"covariates": ["section"]})
    found = analyse(study, plan.periods[0], list(fit_plan(study, plan).values()), None)
    assert np.quantile(found.draws[RIVER], 0.975) < 3 * np.median(found.draws[RIVER])


def test_scattered_catches_widen_the_interval_about_as_leslies_regression_does():
    catches, effort = [26_000, 15_000, 16_500, 7_000, 7_500, 3_000], [10, 10, 12, 10, 14, 10]
    table = pd.DataFrame({"pass": range(1, 7), "count": catches, "effort": effort})
    given = {"data": {"columns": {"effort": "effort"}}, "models": {"m": {"catchability": "effort"}}}
    results = analyse_study("removal", table, **given)
    assert {"misfit", "intervals_widened"} <= codes_of(results.cautions)
    total = results.estimate("total_abundance")
    assert 0.5 < total["sd"] / leslie(catches, effort).abundance_se < 2
    assert total["q2.5"] > sum(catches)


def test_a_habitat_that_was_never_fished_is_named_even_if_all_sites_are_alike():
    frame = FRAME.drop(columns="site").assign(habitat=np.resize(["Riffle", "pool"], len(FRAME)))
    study, _, plan, _ = planned(
        frame, CATCHES.assign(habitat="riffle"), {"covariates": ["habitat"]}
    )
    found = analyse(study, plan.periods[0], list(fit_plan(study, plan).values()), None)
    assert {"beyond_the_sites", "covariate_constant"} <= codes_of(found.warnings)


def test_the_area_may_be_a_covariate_too():
    data = planned(columns={"covariates": ["area_m2"]})[1]
    assert data["sites"]["area_m2"].sum() == CATCHES["area_m2"].sum()
    assert data["frame"]["size"].equals(data["frame"]["covariates:area_m2"])


def test_a_frame_derives_its_own_columns_and_the_datas():
    in_hectares = FRAME.assign(ha=FRAME["area_m2"] / 1e4).drop(columns="area_m2")
    shade = {"shade": {"classes": "cover", "breaks": [40]}}
    frame = plan_study(
        "removal",
        {"catches": CATCHES, "reaches": in_hectares},
        data={"derive": shade, "columns": {"covariates": ["shade"]}},
        frame={"files": ["reaches"], "derive": {"area_m2": {"product": ["ha", 10_000]}}},
    )[1]["frame"]
    assert frame["size"].sum() == pytest.approx(FRAME["area_m2"].sum())
    assert frame["covariates:shade"].nunique() == 2
