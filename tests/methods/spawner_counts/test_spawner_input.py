import pandas as pd
import pytest

from fishcount.api import plan_study
from fishcount.core.caution import codes_of
from fishcount.core.files import to_json
from fishcount.errors import FishcountError
from fishcount.methods.spawner_counts.clean.coverage import curve_table
from fishcount.methods.spawner_counts.simulate import simulate

AUTUMN = ["2020-10-01", "2020-10-08", "2020-10-15", "2020-10-22"]
WINTER = ["2020-12-10", "2020-12-24", "2021-01-07", "2021-01-21"]


def read(columns, **settings):
    _, data, _, ledger = plan_study("spawner_counts", pd.DataFrame(columns), **settings)
    return data["surveys"], ledger


def test_an_empty_or_unsurveyed_count_is_no_survey_but_a_zero_is():
    surveys, ledger = read({"date": AUTUMN, "count": ["0", "", "not surveyed", "2.5"]})
    assert surveys[["day", "count"]].to_numpy().tolist() == [[275, 0], [296, 2.5]]
    assert sum(ledger.files[0].rows_dropped.values()) == 2


def test_reaches_are_summed_and_repeats_are_not():
    surveys, ledger = read(
        {
            "date": [AUTUMN[0]] * 3 + [AUTUMN[1]] * 2,
            "reach": ["upper", "upper", "lower", "upper", "lower"],
            "count": [10, 20, 5, 7, 8],
        }
    )
    assert list(surveys["count"]) == [20, 15]
    assert not ledger.warnings
    surveys, ledger = read({"date": [AUTUMN[0]] * 2, "count": [10, 20]})
    assert list(surveys["count"]) == [10, 20]
    assert "repeats" in ledger.notes[-1]


def test_a_day_with_a_reach_missing_is_warned_of():
    dates = [AUTUMN[0], AUTUMN[0], AUTUMN[1], AUTUMN[1]]
    _, ledger = read({"date": dates, "reach": ["a", "b", "a", "b"], "count": [1, 2, 3, None]})
    assert "2020-10-08" in ledger.warnings[0]


@pytest.mark.parametrize(
    ("dates", "reaches", "phrase"),
    [
        (AUTUMN, ["a", "b", "a", "b"], "The reach changes"),
        ([AUTUMN[0]] * 2 + [AUTUMN[1]] * 2, ["a", "b", "a", "c"], "lean low"),
        ([AUTUMN[0]] * 3, ["a", "b", None], "If it is their total"),
        ([AUTUMN[0], AUTUMN[0], "2021-10-01"], ["a", "b", "a"], "never counted in 2021"),
    ],
)
def test_reaches_that_do_not_make_up_the_river_are_warned_of(dates, reaches, phrase):
    _, ledger = read({"date": dates, "reach": reaches, "count": 5})
    (warning,) = ledger.warnings
    assert phrase in warning


@pytest.mark.parametrize("counts", [[50, 5, 0, 0], [0, 0, 50, 5]])
def test_zeros_across_new_year_stay_with_their_run(counts):
    surveys, _ = read({"date": WINTER, "count": counts})
    assert set(surveys["year"]) == {2020}


def test_surveys_all_year_round_keep_calendar_years():
    dates = pd.date_range("2020-01-01", periods=24, freq="MS")
    surveys, ledger = read({"date": dates.astype(str), "count": 9 * dates.month.isin([2, 3, 4])})
    assert list(surveys["year"]) == list(dates.year)
    assert not ledger.warnings


@pytest.mark.parametrize("settings", [{}, {"season_start": "07-01"}])
def test_a_run_across_new_year_stays_whole(settings):
    surveys, ledger = read({"date": WINTER, "count": [5, 50, 40, 3]}, **settings)
    assert set(surveys["year"]) == {2020}
    assert list(surveys["day"]) == [345, 359, 373, 387]
    assert ("season_start" in codes_of(ledger.warnings)) == (not settings)


def test_a_season_start_within_a_run_is_warned_of():
    _, ledger = read({"date": WINTER, "count": [5, 50, 40, 3]}, season_start="01-01")
    assert ledger.warnings[0].code == "split_run"


@pytest.mark.parametrize("slip", ["2011-10-10", "2020-01-10"])
def test_a_mistyped_date_is_named_and_kept(slip):
    dates = [*pd.date_range("2020-09-20", periods=10, freq="3D").strftime("%Y-%m-%d")]
    dates[4] = slip
    surveys, ledger = read({"date": dates, "count": range(1, 11)})
    assert len(surveys) == 10
    (warning,) = ledger.warnings
    assert "line 6" in warning
    assert warning.code == "date_out_of_order"


def test_fish_months_from_the_other_surveys_are_warned_of():
    _, ledger = read({"date": ["2020-03-10", *AUTUMN], "count": [9, 1, 5, 6, 1]})
    assert ledger.warnings[0].code == "stray_date"


def test_row_order_changes_nothing():
    surveys, _ = simulate(3, 3)
    (*_, one, _), (*_, other, ledger) = (
        plan_study("spawner_counts", rows)
        for rows in (surveys, surveys.sample(frac=1, random_state=1))
    )
    assert to_json(one.fits[0].data) == to_json(other.fits[0].data)
    assert not ledger.warnings


@pytest.mark.parametrize(
    ("counts", "gap"),
    [
        ([1, 9, 4, 0], ""),
        ([0, 0, 0, 0], "zeros"),
        ([5, None, None, None], "one"),
        ([5, 1, None, None], "two"),
        ([1, 4, 10, 9], "rising"),
        ([9, 4, 2, 0], "falling"),
    ],
)
def test_what_the_surveys_missed(counts, gap):
    surveys, _ = read({"date": AUTUMN, "count": counts})
    assert list(curve_table(surveys)["gap"]) == [gap]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"date": AUTUMN[:1], "count": [-1]}, "count"),
        ({"date": AUTUMN[:1], "count": [None]}, "no .*rows|no rows"),
        ({"date": AUTUMN[:1], "count": [1], "river": ["Total"]}, "totals row"),
        ({"year": [2021], "day_of_year": [366], "count": [1]}, "365 days"),
        ({"year": [2021], "count": [1]}, "day_of_year"),
    ],
)
def test_bad_data_are_refused(columns, message):
    with pytest.raises(FishcountError, match=message):
        read(columns)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"tails": "residence"}, "needs `residence_days`"),
        ({"residence_days": 0}, "greater than 0"),
        ({"residence_days": 9, "observer_efficiency": 80}, "write 80% as 0.8"),
        ({"residence_days": 9, "observer_efficiency": {"mean": 0.9, "sd": 0.4}}, "too large"),
        ({"observer_efficiency": 0.8}, "no effect"),
        ({"season_start": "31-07"}, "month and then the day"),
        ({"models": {"peak": {}}}, "taken"),
        ({"models": {"m": {"pooling": "none", "effects": "laplace"}}}, "needs `pooling"),
        ({"models": {"m": {"shape": "beta", "season_days": [280, 320]}}}, "day 275"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(FishcountError, match=message):
        read({"date": AUTUMN, "count": [1, 5, 4, 1]}, **settings)
