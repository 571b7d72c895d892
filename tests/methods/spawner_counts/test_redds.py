import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fishcount.api import analyse, plan_study, render_report
from fishcount.core.caution import codes_of
from fishcount.errors import FishcountError

WEEKS = pd.date_range("2023-03-06", periods=6, freq="7D").strftime("%Y-%m-%d").tolist()


def season(counts=(0, 4, 12, 9, 3, 0), reaches=("Upper", "Lower"), dates=WEEKS):
    tables = [pd.DataFrame({"reach": r, "date": dates, "new_redds": counts}) for r in reaches]
    return pd.concat(tables, ignore_index=True)


def redds(tables, columns=None, **settings):
    data = {"columns": {"new_redds": "new_redds"} | (columns or {})}
    return analyse("spawner_counts", tables, data=data, **settings)


def limits(row):
    return [row["q2.5"], row["median"], row["q97.5"]]


def test_surveys_and_reaches_are_added_and_the_count_is_exact():
    results = analyse("spawner_counts", season())
    assert limits(results.estimate("redds", year=2023)) == [56, 56, 56]
    assert results.estimate("spawners", year=2023) is None
    assert not results.cautions
    assert "56 redds" in render_report(results).html


def test_missed_redds_are_negative_binomial_and_spawners_carry_their_own_doubt():
    found = redds(season(), observer_efficiency=0.7).estimate("redds", year=2023)
    expected = 56 + stats.nbinom.ppf([0.025, 0.5, 0.975], 56.5, 0.7)
    assert limits(found) == pytest.approx(expected, abs=1)
    found = redds(season(), fish_per_redd={"mean": 2, "sd": 0.2}).estimate("spawners", year=2023)
    assert (found["mean"], found["sd"]) == pytest.approx((112, 11.2), rel=0.03)


def test_each_survey_may_have_its_own_efficiency():
    table = season().assign(seen=[0.5] * 6 + [1] * 6)
    found = redds(table, {"observer_efficiency": "seen"}).estimate("redds", year=2023)
    assert found["mean"] == pytest.approx(84, abs=1)


def test_a_winter_season_is_one_year_and_a_named_year_is_kept():
    dates = pd.date_range("2022-12-12", periods=6, freq="7D").strftime("%Y-%m-%d").tolist()
    assert redds(season(dates=dates)).estimate("redds", year=2022)["median"] == 56
    named = redds(season(dates=dates).assign(run=2023), {"year": "run"})
    assert named.estimate("redds", year=2023)["median"] == 56


@pytest.mark.parametrize(
    ("table", "code"),
    [
        (season([0, 4, 16, 25, 28, 28]), "redds_cumulative"),
        (season([0, 1, 0, 9, 14, 12]), "redds_unfinished"),
        (season([0, 20, 1], dates=["2023-03-01", "2023-04-15", "2023-04-22"]), "redds_faded"),
        (season(reaches=["Upper", "Upper"]), "redds_repeated"),
    ],
)
def test_counts_that_cannot_simply_be_added_are_warned_of(table, code):
    assert {c for c in codes_of(redds(table).cautions) if c.startswith("redds")} == {code}


def river(seed, reaches=120, walked=20):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"reach": range(reaches), "length_m": rng.integers(800, 3000, reaches)})
    true = rng.poisson(frame["length_m"] * rng.gamma(0.8, 0.008 / 0.8, reaches))
    table = frame.assign(year=2023, new_redds=rng.binomial(true, 0.8))[:walked]
    return table, frame, true.sum()


def test_the_whole_river_holds_the_truth_and_a_census_leaves_no_doubt():
    held = []
    for seed in range(20):
        table, frame, truth = river(seed)
        tables = {"walked": table, "all": frame}
        results = redds(tables, observer_efficiency=0.8, frame={"files": ["all"]}, fish_per_redd=2)
        low, median, high = limits(results.estimate("river_redds", year=2023))
        held.append(low <= truth <= high)
        assert results.estimate("river_spawners", year=2023)["median"] == pytest.approx(2 * median)
    assert sum(held) >= 17
    assert "chosen by eye" in render_report(results).html
    census = redds(table, frame={"length_m": int(table["length_m"].sum())})
    assert limits(census.estimate("river_redds", year=2023)) == [table["new_redds"].sum()] * 3


def test_each_river_of_a_frame_has_its_own_density_and_one_never_walked_is_predicted():
    rivers = np.repeat(["Rich", "Poor", "Unwalked"], 30)
    frame = pd.DataFrame({"river": rivers, "reach": np.tile(range(30), 3), "length_m": 1000})
    table = frame.iloc[np.r_[:10, 30:40]].assign(year=2023, new_redds=[45, 55] * 5 + [4, 6] * 5)
    results = redds({"walked": table, "all": frame}, frame={"files": ["all"]})
    rich, poor, other = (results.estimate("river_redds", r, 2023) for r in dict.fromkeys(rivers))
    assert (rich["median"], poor["median"]) == pytest.approx((1500, 150), rel=0.05)
    assert other["q2.5"] < 150 < 1500 < other["q97.5"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"residence_days": 10}, "live fish"),
        ({"frame": {"length_m": 129}}, "Check its unit"),
        ({"frame": {"area_m2": 1e6}}, "area_m2"),
    ],
)
def test_settings_that_do_not_suit_the_redds_are_refused(settings, message):
    with pytest.raises(FishcountError, match=message):
        redds(river(1)[0], **settings)


@pytest.mark.parametrize(("step", "warned"), [("1D", True), ("4D", False)])
def test_daily_counts_may_be_passage(step, warned):
    dates = pd.date_range("2022-07-01", periods=30, freq=step)
    table = pd.DataFrame({"date": dates, "count": stats.norm.pdf(range(30), 15, 5) * 1000 // 1})
    ledger = plan_study("spawner_counts", table)[3]
    assert ("may_be_passage" in codes_of(ledger.warnings)) == warned


def test_a_goal_is_for_the_whole_river_and_a_river_left_out_is_warned_of():
    table = pd.DataFrame({"river": list("AABBAA"), "reach": list("ababab"), "length_m": 1000})
    table = table.assign(year=[2022] * 4 + [2023] * 2, new_redds=[10, 12, 9, 11, 10, 12])
    assert codes_of(redds(table).cautions) == {"missed_reaches"}
    results = redds(table[:4], frame={"length_m": 100_000}, fish_per_redd=2, escapement_goal=200)
    assert results.estimate("status", "above", 2022)["mean"] > 0.99
