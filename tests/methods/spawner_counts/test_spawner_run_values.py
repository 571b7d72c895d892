"""Residence, efficiency and fence counts as columns, and columns that are not read."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fishcount.api import analyse, plan_study
from fishcount.core.files import to_json
from fishcount.errors import FishcountError
from fishcount.methods.spawner_counts.compare import expansion
from fishcount.methods.spawner_counts.report import page
from fishcount.methods.spawner_counts.settings import Uncertain
from fishcount.pipeline.jobs.render import render_report
from fishcount.report.numbers import estimate

DAY = np.arange(252, 310, 7)
COLUMNS = {"residence_days": "stay", "observer_efficiency": "seen", "reference_count": "fence"}


def rivers(**changes):
    """1,000 spawners in Ash, and 4,000 in Elm, whose fence counted half of them."""
    runs = pd.DataFrame(
        {"river": ["Ash", "Elm"], "fish": [1e3, 4e3], "stay": [8, 15], "seen": [0.9, 0.5]}
    )
    rows = runs.assign(fence=[1000, 2000], year=2020).merge(pd.Series(DAY, name="day"), "cross")
    area = rows["fish"] * rows["stay"] * rows["seen"]
    rows["count"] = (area * stats.norm.pdf(rows["day"], 280, 8)).round()
    return rows.rename(columns={"day": "day_of_year"}).drop(columns="fish").assign(**changes)


def planned(rows, columns=COLUMNS, **settings):
    return plan_study("spawner_counts", rows, data={"columns": columns}, **settings)


def only_for_elm(value):
    return lambda rows: np.where(rows["river"] == "Elm", value, np.nan)


@pytest.fixture(scope="module")
def results():
    return analyse("spawner_counts", rivers(), data={"columns": COLUMNS})


def test_each_run_is_expanded_by_its_own_values(results):
    for river, fish in {"Ash": 1000, "Elm": 4000, "total": 5000}.items():
        assert results.estimate("spawners", river, 2020)["median"] == pytest.approx(fish, rel=0.03)
    assert "8 to 15 days" in page.build(results).assumption


def test_the_total_of_a_single_year_is_in_the_open_table(results):
    total = page.build(results).sections[0].blocks[0].rows[-1]
    assert total[:2] == ["All 2 rivers", estimate(results.estimate("spawners", "total", 2020))]


@pytest.mark.parametrize("model", ["average", "pooled", "trapezoid", "gaussian_glm"])
def test_estimators_are_scored_against_the_reference(results, model):
    for quantity in ("reference_mape", "reference_bias"):
        assert results.estimate(quantity, "all", None, model)["mean"] == pytest.approx(
            0.5, abs=0.03
        )


def test_a_reference_that_disagrees_is_warned_of_and_drawn(results):
    (warning,) = results.warnings
    assert "misses 1 of 2 reference counts" in warning
    assert any(name.startswith("reference") for name in render_report(results).figures)


def test_the_reference_is_never_fitted():
    one, other = (planned(rivers(fence=fence))[2].fits[0] for fence in (10, 99_000))
    assert to_json(one.data) == to_json(other.data)


def test_errors_are_shared_only_by_runs_with_the_same_figure():
    stays = [Uncertain(mean=10, sd=2), Uncertain(mean=10, sd=2), Uncertain(mean=12, sd=2)]
    runs = [expansion.Expansion(stay, Uncertain(mean=0.5)) for stay in stays]
    draws = expansion.divisors(runs, (20_000,), seed=1)
    assert draws.mean(axis=0) == pytest.approx([5, 5, 6], rel=0.01)
    assert np.corrcoef(draws.T)[0] == pytest.approx([1, 1, 0], abs=0.03)


def test_the_setting_fills_a_gap_and_says_so():
    _, data, _, ledger = planned(rivers(stay=only_for_elm(15)), residence_days={"mean": 9, "sd": 1})
    values = data["runs"][["residence_days", "residence_days_sd"]]
    assert values.to_numpy().tolist() == [[9, 1], [15, 0]]
    assert any("Ash 2020" in note for note in ledger.notes)


def test_a_value_may_be_written_on_one_row_of_its_run():
    rows = rivers(fence=lambda rows: rows["fence"].where(rows["day_of_year"] == DAY[3]))
    assert list(planned(rows)[1]["runs"]["reference_count"]) == [1000, 2000]


def test_an_efficiency_for_each_survey_corrects_its_count():
    rows = rivers().query("river == 'Ash'").head(2).assign(count=[40, 80], seen=[0.4, 0.8])
    _, data, _, _ = planned(rows)
    fish = data["surveys"]["count"] / data["runs"]["observer_efficiency"].item()
    assert list(fish) == pytest.approx([100, 100])


@pytest.mark.parametrize(
    ("changes", "columns", "message"),
    [
        ({"stay": only_for_elm(15)}, COLUMNS, "no `residence_days` for Ash 2020"),
        ({"seen": only_for_elm(0.5)}, COLUMNS, "no `observer_efficiency` for Ash 2020"),
        ({"seen": 80}, COLUMNS, "write 80% as 0.8"),
        ({"fence": range(18)}, COLUMNS, "one value for the whole season"),
        ({"error": 0.4}, COLUMNS | {"observer_efficiency_sd": "error"}, "too large"),
        ({}, {"reference_count": "fence"}, "give `residence_days`"),
        ({}, {"residence_days_sd": "stay"}, "must name `residence_days`"),
    ],
)
def test_faults_in_the_values_of_a_run_are_refused(changes, columns, message):
    with pytest.raises(FishcountError, match=message):
        planned(rivers(**changes), columns)


def test_a_header_alone_changes_nothing_but_is_pointed_out():
    rows = rivers().rename(columns={"stay": "residence_days"})
    _, data, _, ledger = planned(rows, {}, residence_days=10)
    assert "runs" not in data
    assert any("residence_days" in warning for warning in ledger.warnings)


def test_species_that_are_not_read_are_warned_of():
    rows = pd.concat([rivers(species="sockeye"), rivers(species="coho", count=3)])
    assert any("by: [species]" in warning for warning in planned(rows)[3].warnings)


def test_dates_across_the_top_and_summed_columns_give_the_same_surveys():
    rows = rivers()[["river", "count"]]
    rows["date"] = (pd.Timestamp("2019-12-31") + pd.to_timedelta(np.tile(DAY, 2), "D")).astype(str)
    wide = rows.pivot(index="river", columns="date", values="count").reset_index()
    split = rows.assign(Live=rows["count"] // 2, Mouth=rows["count"] - rows["count"] // 2)
    layouts = [
        (wide, {"wide": {"headers": "date", "cells": "count"}}),
        (split.drop(columns="count"), {"columns": {"count": ["Live", "Mouth"]}}),
    ]
    expected = planned(rows, {})[1]["surveys"]
    for frame, data in layouts:
        found = plan_study("spawner_counts", frame, data=data)[1]["surveys"]
        pd.testing.assert_frame_equal(found, expected)
