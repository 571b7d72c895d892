"""Years, visits, efforts and catch lists, from the sheet to the plan."""

import io

import numpy as np
import pandas as pd
import pytest

from fishcount.api import plan_parts, plan_study
from fishcount.core.files import to_json
from fishcount.errors import FishcountError
from fishcount.methods.removal.clean.pairs import Pairs
from fishcount.methods.removal.clean.survey import Survey, by_year
from fishcount.methods.removal.simulate import programme

NAN = np.nan


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" ", "\n")), dtype=str)


def planned(text, columns=None, layout=None, **settings):
    data = {"columns": columns or {}} | ({"layout": layout} if layout else {})
    _, cleaned, plan, ledger = plan_study("removal", table(text), data=data, **settings)
    return Survey(cleaned["sites"]), plan, " ".join([*plan.warnings, *ledger.warnings])


def described(periods):
    return [
        to_json([[vars(fit) | {"tuning": None} for fit in p.fits], p.data["sites"].to_csv()])
        for p in periods
    ]


def test_a_new_year_changes_no_earlier_period():
    three, four = (programme(4, years, 1)[0] for years in (3, 4))
    four["pass4"] = np.where(four["year"] == 2004, 1, NAN)
    before, after = (plan_study("removal", rows)[2] for rows in (three, four))
    assert described(after.periods[:3]) == described(before.periods)
    assert [(fit.id, fit.parent) for fit in after.fits[-2:]] == [
        ("hierarchical/2004", "hierarchical/2003"),
        ("falling/2004", "falling/2003"),
    ]


def test_a_year_that_shows_nothing_of_capture_is_not_inherited_from():
    text = "site,year,c1,c2 a,2020,9,4 a,2021,0,0 a,2022,7, a,2023,8,3"
    assert [fit.parent for fit in planned(text)[1].fits] == [None, *["hierarchical/2020"] * 3]
    assert not any(fit.parent for fit in planned(text, retain=0)[1].fits)


def test_a_row_per_fish_plans_the_fits_of_the_table_that_it_adds_up_to():
    wide, _ = programme(4, 2, 2, mean_density=0.02)
    long = wide.melt(["species", "site", "year", "area_m2"], var_name="pass", value_name="n")
    fish = long.loc[long.index.repeat(long["n"])].drop(columns="n")
    fish["pass"] = fish["pass"].str[-1]
    assert (long["n"] == 0).any()
    plans = [
        [
            described(part.prepared[1].periods)
            for part in plan_parts("removal", rows, **more)[1].values()
        ]
        for rows, more in (
            (wide, {"by": "species"}),
            (fish, {"by": "species", "data": {"layout": "catch_list"}, "passes_fished": 3}),
        )
    ]
    assert plans[0] == plans[1]


@pytest.mark.parametrize("layout", [None, "catch_list"])
def test_a_tally_without_its_zeros_is_warned_of_until_the_passes_are_given(layout):
    text = "site,pass,count a,1,3 b,1,4 b,2,2 b,3,1"
    assert "passes_fished: 3" in planned(text, layout=layout)[2]
    survey, _, warnings = planned(text, layout=layout, passes_fished=3)
    np.testing.assert_array_equal(survey.counts, [[3, 0, 0], [4, 2, 1]])
    assert not warnings


def test_uneven_passes_after_large_catches_are_no_tally():
    assert not planned("site,pass,count a,1,90 a,2,30 b,1,80 b,2,25 b,3,9")[2]


def test_the_number_of_passes_may_be_a_column():
    text = "site,pass,runs a,1,2 a,1,2 b,1,3 b,3,3"
    survey, _, _ = planned(text, {"passes_fished": "runs"}, "catch_list")
    np.testing.assert_array_equal(survey.counts, [[2, 0, NAN], [1, 0, 1]])


def test_a_pass_with_no_effort_was_not_fished_and_effort_joins_the_models():
    text = "site,c1,c2,c3,s1,s2,s3 a,9,4,0,60,50,0 b,9,4,0,60,50,40"
    survey, plan, _ = planned(text, {"efforts": ["s1", "s2", "s3"]})
    np.testing.assert_array_equal(survey.counts, [[9, 4, NAN], [9, 4, 0]])
    np.testing.assert_array_equal(survey.effort, [[60, 50, NAN], [60, 50, 40]])
    assert [fit.model for fit in plan.fits] == ["hierarchical", "falling", "effort"]


def test_two_visits_are_kept_apart_and_the_one_nearest_in_season_is_compared():
    text = "site,date,c1,c2 a,2020-05-01,9,4 a,2020-09-01,30,9 a,2021-09-05,28,8"
    years = by_year(planned(text)[0].sites)
    assert years[2020].names == ["a/2020-05-01", "a/2020-09-01"]
    assert years[2020].least_total == (13 + 39) / 2
    assert list(Pairs.of(*years.values()).before) == [1]


def test_passes_on_successive_days_are_one_visit_to_the_only_site():
    survey, _, _ = planned("date,pass,count 2020-05-01,1,40 2020-05-02,2,20 2020-05-09,3,9")
    np.testing.assert_array_equal(survey.counts, [[40, 20, 9]])


def test_length_serves_for_area_and_with_width_gives_it():
    text = "site,c1,c2,L,W a,9,4,50,4 b,9,4,80,2.5"
    by_length = planned(text, {"length_m": "L"})[0]
    assert (by_length.has_length, by_length.total_area) == (True, 130)
    assert planned(text, {"length_m": "L", "width_m": "W"})[0].total_area == 400


@pytest.mark.parametrize(
    ("rows", "site", "caught", "area", "warning"),
    [
        ("a,2022,30,10,100 a,2023,15,5,100 b,2023,8,2,50", ["r", "x"], 40, 150, "year: x"),
        ("a,fry,30,10,100 a,parr,15,5,100 b,fry,8,2,50", ["r", "x"], 70, 150, "by: [x]"),
        ("a,upper,30,10,100 a,lower,15,5,100 b,upper,8,2,50", ["r", "x"], 70, 250, ""),
        ("a22,,3,1,9 a23,,3,1,9", "r", 8, 18, ""),
        ("a_2022,,3,1,9 a_2023,,3,1,9 b_2022,,6,2,9 b_2023,,6,2,9", "r", 12, 18, "hold a year"),
    ],
)
def test_years_are_not_added_nor_water_counted_twice(rows, site, caught, area, warning):
    survey, _, warnings = planned(f"r,x,c1,c2,area_m2 {rows}", {"site": site})
    assert (survey.least_total, survey.total_area) == (caught, area)
    assert warning in warnings
    assert bool(warning) == bool(warnings)


def test_a_header_that_equals_a_new_role_changes_no_study_that_ran_without_it():
    survey, plan, warnings = planned("site,year,c1,c2 a,2022,9,4 b,2023,8,3")
    assert [period.name for period in plan.periods] == ["all"]
    assert survey.mixes_years
    assert "columns: {year: year}" in warnings


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("site,pass,count,effort a,1,90,1200 a,2,30,600", "columns: {effort: effort}"),
        ("site,c1,c2,Sec1,Sec2 a,90,30,1200,600 b,80,20,1100,500", "efforts: [Sec1, Sec2]"),
        ("site,date,c1,c2 a,2020-05-01,9,4 a,2021-09-05,9,4", "may be the season's"),
        ("site,year,c1,c2 a,2020,9,4 a,2021,9,", "would look like a fall"),
        ("site,year,c1,c2 a,2020,9,4 b,2020,9,4 a,2019,9,4 c,2021,9,4", "No site of 2021"),
    ],
)
def test_what_could_mislead_is_warned_of(text, warning):
    assert warning in planned(text)[2]


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("site,pass,count,mm a,1,1,60 a,1,1,70 a,1,1,65 a,2,1,62", {}, "layout: catch_list"),
        ("site,pass,mm a,1,60 a,2,62", {}, "layout: catch_list"),
        ("site,year,c1,c2 a,2020,9,4 a,2020,8,3", {}, "keeps two visits apart"),
        ("site,c1,c2 a,9,4", {"models": {"m": {"catchability": "effort"}}}, "no effort was read"),
        ("site,c1,c2,e a,9,4,60", {"columns": {"effort": "e"}}, "efforts: "),
        ("site,c1,c2,e a,9,4,60", {"columns": {"efforts": ["e"]}}, "one for each pass"),
        ("site,c1,c2,e,f a,9,4,60,0", {"columns": {"efforts": ["e", "f"]}}, "effort is 0"),
        ("site,c1,c2,e,f a,9,,60,50", {"columns": {"efforts": ["e", "f"]}}, "but no catch"),
        ("site,pass,count a,1,9 a,3,1", {"passes_fished": 2}, "beyond `passes_fished`"),
        ("site,c1,c2 a,9,4", {"layout": "catch_list"}, "number of each row's pass"),
    ],
)
def test_contradictions_are_refused_with_the_cure(text, settings, message):
    with pytest.raises(FishcountError, match=message):
        planned(text, **settings)
