"""From the layouts of field files to each season's days, and what is refused or warned of."""

import numpy as np
import pandas as pd
import pytest

from fishcount.api import plan_study
from fishcount.core.caution import codes_of
from fishcount.errors import FishcountError, TooFewFishError

RUN = [0, 3, 10, 40, 90, 160, 200, 150, 110, 50, 20, 6, 1, 0]


def weir(start="2022-07-01", counts=RUN, **more):
    dates = pd.date_range(start, periods=len(counts)).astype(str)
    return pd.DataFrame({"date": dates, "count": counts, **more})


def trap(**changes):
    columns = {"period": [1, 2, 3, 4], "count": [10, 80, 60, 9], "marked": 100, "recaptured": 10}
    return pd.DataFrame(columns | changes)


def cleaned(table, **settings):
    return plan_study("passage", table, **settings)[1]["counts"]


def codes(table, **settings):
    _, _, plan, ledger = plan_study("passage", table, **settings)
    return codes_of([*ledger.warnings, *plan.warnings])


def test_every_layout_of_dates_gives_the_same_days():
    long = pd.concat([weir("2020-07-01"), weir("2021-07-01")])
    dates = pd.to_datetime(long["date"]).dt
    by_day = pd.DataFrame({"year": dates.year, "day_of_year": dates.day_of_year, "count": RUN * 2})
    wide = pd.DataFrame({"date": [f"{day}-Jul" for day in range(1, 15)], "2020": RUN, "2021": RUN})
    expected = cleaned(long)
    assert expected["count"].tolist() == RUN * 2  # the leap year gains and loses no day
    pd.testing.assert_frame_equal(cleaned(by_day), expected)
    pd.testing.assert_frame_equal(cleaned(long.iloc[::-1]), expected)
    across = {"wide": {"headers": "year", "cells": "count"}}
    pd.testing.assert_frame_equal(cleaned(wide, data=across), expected)
    assert not codes(long)


def test_an_empty_cell_and_an_absent_row_are_missed_but_a_zero_is_counted():
    table = weir().drop(index=5)
    table.loc[6, "count"] = None
    counts = cleaned(table)
    assert np.flatnonzero(counts["count"].isna()).tolist() == [5, 6]
    assert counts["share"].tolist() == [1] * 5 + [0, 0] + [1] * 7


def test_the_rows_of_a_day_add_their_counts_and_shares():
    table = pd.concat([weir(share_counted="25%"), weir(counts=[-1] * 14, share_counted="1/2")])
    counts = cleaned(table)
    assert counts["count"].tolist() == [fish - 1 for fish in RUN]
    assert set(counts["share"]) == {0.75}


def test_an_empty_shift_is_an_unwatched_part_of_its_day():
    table = pd.concat([weir(), weir(counts=[None] + [1] * 13)])
    assert cleaned(table, share_counted="1/2")["share"].tolist() == [0.25] + [0.5] * 13
    assert "part_of_day_empty" in codes(table)


@pytest.mark.parametrize("season", [None, ["12-20", "01-10"]])
def test_a_season_may_cross_new_year(season):
    counts = cleaned(pd.concat([weir("2020-12-25"), weir("2021-12-25")]), season=season)
    assert counts.groupby("year")["count"].sum().to_dict() == {2020: sum(RUN), 2021: sum(RUN)}
    assert len(counts) == 2 * (22 if season else 14)


def test_a_year_across_the_top_names_the_season_of_a_run_that_crosses_new_year():
    days = pd.date_range("2020-12-25", periods=14).strftime("%d-%b")
    wide = pd.DataFrame({"date": days, "2020": RUN, "2021": np.multiply(RUN, 2)})
    counts = cleaned(wide, data={"wide": {"headers": "year", "cells": "count"}})
    assert counts.groupby("year")["count"].sum().to_dict() == {2020: sum(RUN), 2021: 2 * sum(RUN)}


def test_fish_outside_the_season_are_left_out_aloud():
    season = {"season": ["07-05", "07-20"]}
    assert cleaned(weir(), **season)["count"].sum() == sum(RUN[4:])
    assert codes(weir(), **season) == {"outside_season"}


@pytest.mark.parametrize(("absent_days", "missed"), [("zero", 0), ("missed", 1), (None, 0)])
def test_a_catch_list_says_what_its_absent_days_mean(absent_days, missed):
    days = ["2022-07-01"] * 2 + ["2022-07-02"] * 5 + ["2022-07-04"]
    fish = pd.DataFrame({"date": days, "length": range(500, 508)})
    settings = {"data": {"layout": "catch_list"}, "absent_days": absent_days}
    counts = cleaned(fish, **settings)
    assert (counts["count"].sum(), counts["count"].isna().sum()) == (8, missed)
    assert ("absent_days" in codes(fish, **settings)) == (absent_days is None)


def test_absent_days_are_not_zeros_while_the_season_is_under_way():
    counts = cleaned(pd.concat([weir("2021-07-01"), weir(counts=RUN[:6])]), absent_days="zero")
    assert counts["count"].isna().sum() == 8


@pytest.mark.parametrize(
    ("table", "code"),
    [
        (weir(counts=np.cumsum(RUN[1:] * 2)), "running_totals"),
        (weir().assign(date=pd.date_range("2022-05-01", periods=14, freq="7D")), "days_apart"),
        (weir(counts=[*RUN[:5], 0, 0, *RUN[7:]]), "zeros_in_run"),
        (weir(counts=[*RUN[:12], 10_000, 0]), "unusual_value"),
        (pd.concat([weir(), weir("2022-11-07", [4])]), "stray_date"),
        (pd.concat([weir(), weir("2012-07-07", [4])]), "stray_date"),
        (weir(counts=[1, 2, 1, 4, 2, 1, 3, 1]).drop(index=[2, 4, 5]), "absent_days"),
        (weir(counts=[*RUN[:12], -150, 0]), "fish_going_down"),
        (pd.concat([weir(), weir("2022-07-06", [165])]), "repeated_day"),
        (weir(recaps=[1, 2] * 7), "unread_trials"),
        (weir(minutes_counted=240), "unread_share"),
        (weir(direction=["Up", "Down"] * 7), "unread_direction"),
        (pd.concat([weir(river="Fern"), weir(counts=RUN[::-1], river="Alder")]), "unread_sites"),
        (trap(recaptured=[10, None, 12, 9]), "unfinished_trial"),
        (pd.concat([trap(year=2020, marked=0, recaptured=0), trap(year=2021)]), "years_unused"),
    ],
)
def test_counts_that_may_mean_something_else_are_warned_of(table, code):
    assert code in codes(table)


@pytest.mark.parametrize(
    ("table", "settings", "message"),
    [
        (pd.concat([weir(share_counted=0.6)] * 2), {}, "more than 1"),
        (weir(share_counted=0), {}, "fish were counted"),
        (weir(), {"season": [1, 5]}, "first and last day"),
        (weir(), {"season": ["31-07", "09-30"]}, "month and day"),
        (weir(), {"season": ["09-01", "09-30"]}, "outside the season"),
        (weir(), {"models": {"a": {}, "b": {}}}, "one model"),
        (weir(flow=1), {"data": {"columns": {"capture_covariates": ["flow"]}}}, "marked"),
        (trap(recaptured=[10, 101, 3, 3]), {}, "fewer than the fish recaptured"),
        (trap(period=[51, 52, 1, 2]), {}, "across New Year"),
        (
            trap(flow=[1, None, 3, 4]),
            {"data": {"columns": {"capture_covariates": ["flow"]}}},
            "flow",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(table, settings, message):
    with pytest.raises(FishcountError, match=message):
        cleaned(table, **settings)


@pytest.mark.parametrize("table", [weir(counts=[0] * 9), trap(recaptured=0)])
def test_no_fish_or_no_recaptures_is_too_few(table):
    with pytest.raises(TooFewFishError):
        cleaned(table)


def test_recaptures_written_on_the_day_they_came_go_to_their_release():
    counts = cleaned(trap(marked=[100, None, 0, 50], recaptured=[1, 7, 2, 4]))
    lags = counts[["recaptured:0", "recaptured:1", "recaptured:2"]]
    assert lags.to_numpy().tolist() == [[1, 7, 2], [0, 0, 0], [0, 0, 0], [4, 0, 0]]
