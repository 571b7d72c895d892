"""What each year's fit depends on, which trials are odd, and the classical rules."""

from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from fishcount.api import plan_study
from fishcount.core.files import digest
from fishcount.methods.passage import simulate
from fishcount.methods.passage.compare import classical


def runs(years, days=40):
    rng = np.random.default_rng(3)
    return [simulate.daily_run(rng, days=days).astype(float) for _ in range(years)]


def plan(table, **settings):
    return plan_study("passage", table, **settings)[2]


def test_a_new_day_or_year_changes_no_earlier_fit_even_if_it_lengthens_the_season():
    table = simulate.weir_table(runs(4))
    earliest_ever = pd.DataFrame({"date": [pd.Timestamp("2024-06-07")], "count": [2]})
    versions = [table[:120], pd.concat([table[:120], earliest_ever]), table[:140], table]
    keys = [[digest(asdict(spec)) for spec in plan(rows).fits] for rows in versions]
    assert all(own[:3] == keys[0] for own in keys)
    assert len({own[3] for own in keys[1:]}) == 3


def test_a_year_borrows_from_a_later_one_only_for_a_part_of_the_run_that_none_had_seen():
    years = runs(3)
    years[0][:18] = np.nan
    lenders = [p.data["lenders"]["year"].tolist() for p in plan(simulate.weir_table(years)).periods]
    assert lenders == [[2023], [2022], [2022, 2023]]


def test_a_year_with_no_run_stands_alone_but_a_season_that_opens_with_zeros_inherits():
    first, third = runs(2)
    found = plan(simulate.weir_table([first, np.zeros(40), third, np.zeros(4)]))
    assert [spec.parent for spec in found.fits] == [None, None, "pulses/2021", "pulses/2023"]


def test_with_nothing_retained_every_year_stands_alone():
    found = plan(simulate.weir_table(runs(2)), models={"alone": {"retain": 0}})
    assert [(spec.parent, spec.model) for spec in found.fits] == [(None, "alone")] * 2


@pytest.mark.parametrize(
    ("recaptured", "flow", "odd"),
    [
        ([50, 57, 44, 2, 61, 52, 48, 55], None, [4]),
        ([50, 57, 44, 480, 61, 52, 48, 55], None, [4]),
        ([50, 0, 44, 58, 61, 52, 1, 55], None, [2, 7]),
        ([50, 87, 24, 38, 71, 52, 19, 55], None, []),
        ([50, 57, 44, 2, 3, 52, 48, 55], None, []),
        ([50, 27, 94, 2, 61, 15, 48, 35], [3, 4, 2, 9, 2.7, 5, 3, 3.6], []),
    ],
)
def test_a_trial_is_odd_unless_scatter_its_neighbour_or_a_covariate_explains_it(
    recaptured, flow, odd
):
    table = pd.DataFrame({"period": range(1, 9), "count": 99, "marked": 500})
    columns = {"capture_covariates": ["flow"]} if flow else {}
    (period,) = plan(
        table.assign(recaptured=recaptured, flow=flow), data={"columns": columns}
    ).periods
    rows = period.data["counts"]
    assert rows["step"][rows["odd"]].tolist() == odd
    assert [spec.data["M"] for spec in period.fits] == [8 - len(odd)] + [8] * bool(odd)


def test_the_rules_for_missed_days_match_sums_done_by_hand():
    fish = np.array([np.nan, 10, np.nan, np.nan, 40, np.nan])
    assert classical.linear(fish).tolist() == [5, 10, 20, 30, 40, 20]
    shares = np.array([0.1, 0.1, 0.3, 0.3, 0.15, 0.05])
    assert classical.average_timing(fish, shares) == pytest.approx(50 / 0.25)


def test_petersen_rules_are_chapmans_estimate_less_the_marked_fish():
    assert classical.petersen(99, 9, 190)[0] == 100 * 200 / 10 - 1 - 99
    marked, back, caught = np.array([[0, 99, 0, 49], [0, 9, 0, 24], [40, 100, 50, 75]])
    assert classical.stratified(marked, back, caught)[0] == 1900 + (50 * 100 / 25 - 1 - 49)
