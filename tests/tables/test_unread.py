"""Columns that are not read, and faults of a table's shape."""

import numpy as np
import pandas as pd
import pytest

from fishcount.tables.advice.cautions import likely_codes
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Catches, DataError, Reader
from fishcount.tables.settings import DataSettings
from table_forms import COUNT, SITE, reader_of, refusal

YEAR = Role("year", "integer")


def survey(seed=0, per_year=4):
    """With the columns that field sheets have beside the fish."""
    random, size = np.random.default_rng(seed), 12 * per_year
    return pd.DataFrame(
        {
            "ID": np.arange(size),
            "year": np.repeat(np.arange(2010, 2022), per_year),
            "count": random.negative_binomial(3, 3 / (3 + random.choice([5, 60, 600])), size),
            "WaterTemp": random.normal(14, 3, size).round(1),
            "Observer": random.choice(["AB", "CD"], size),
            "Sky": random.choice(["sun", "rain", "cloud"], size),
            "Comments": random.choice(["", "high water", "net torn"], size),
            "Distance from mouth": random.uniform(1, 30, size).round(),
            "Species": "trout",
            "Hours": 2,
            "River km": random.uniform(1, 30, size).round(),
            "Mean length mm": random.normal(200, 50, size).round(),
            "Gear": random.choice(["boat", "raft"], size),
        }
    )


def warnings_for(frame, roles=(YEAR, COUNT), **settings):
    reader = Reader.from_frames({"data": frame}, DataSettings(files="data", **settings))
    rows = reader.read(roles)
    reader.check_unread(
        rows,
        catches=Catches(rows["count"]),
        key=["year"],
        amounts=["count"],
        time="year",
        effort="columns: {effort: HEADER}",
        site="columns: {site: HEADER}",
        zeros=True,
        new_roles=["trials"],
    )
    return reader.ledger.warnings


def test_ordinary_columns_seldom_bring_a_warning():
    assert sum(bool(warnings_for(survey(seed, 1 + seed % 4))) for seed in range(60)) <= 2


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Species": ["trout", "char"] * 24}, "`by: [Species]`"),
        ({"LifeStage": ["fry", "parr"] * 24}, "`where: {LifeStage: fry}`"),
        ({"Hours": np.arange(1, 49)}, "`columns: {effort: Hours}`"),
        ({"SiteID": np.arange(48) % 4 + np.arange(48) // 16}, "`columns: {site: SiteID}`"),
        ({"SiteID": np.arange(48) % 4}, "`columns: {site: SiteID}`"),
        ({"Vassdrag": list("abcd") * 12, "count": [9, 11, 90, 95] * 12}, "`by: [Vassdrag]`"),
        ({"length_km": np.arange(1, 49)}, "`columns: {effort: length_km}`"),
        ({"Gear": ["boat"] * 36 + ["fyke"] * 12}, "changes between years"),
        ({"Sec1": 1200, "Sec2": 600}, "`columns: {effort: [Sec1, Sec2]}`"),
        ({"Trials": np.arange(48)}, "`columns: {trials: Trials}`"),
        ({"count": [20, 999, 31, 0] * 12}, "`missing: [999]`"),
        ({"count": 1}, "`layout: catch_list`"),
    ],
)
def test_one_warning_names_the_line_that_mends_it(columns, expected):
    (warning,) = warnings_for(survey().assign(**columns))
    assert expected in warning


def test_a_species_filter_that_takes_the_zeros_with_it():
    frame = survey(per_year=1).assign(Species=["trout", "char", "char"] * 4, count=np.arange(2, 14))
    (warning,) = warnings_for(frame, where={"Species": "trout"})
    assert "8 events of 12" in warning
    assert "`layout: catch_list`" in warning
    assert warnings_for(frame.assign(count=np.arange(12)), where={"Species": "trout"}) == []
    assert warnings_for(frame, where={"Species": ["trout"], "year": 2010}) == []


@pytest.mark.parametrize(
    ("numbers", "codes"),
    [
        ([3, 40, 999], [999]),
        ([0, 5, -99, 7], [-99]),
        ([700, 1200, 950, *[999] * 6], [999]),
        ([700, 1200, 999, 950], []),
        ([80, 99, 99, 130], []),
        ([-2, -1, 0, 3], []),
    ],
)
def test_codes_are_told_from_counts(numbers, codes):
    assert likely_codes(pd.Series(numbers, dtype=float)) == codes


def repeats_in(tmp_path, text):
    reader = reader_of(tmp_path, text, on_bad_rows="skip")
    rows = reader.read([SITE, COUNT])
    rows = reader.refuse_repeats(
        rows, ["site"], "twice.", cures={"year": "columns: {year: HEADER}"}
    )
    reader.check()
    return rows


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("site,count,stage\nA,1,fry\nA,2,parr\nB,1,fry\n", r"`by: \[stage\]`"),
        ("site,count,Yr\nA,1,2020\nA,2,2021\nB,1,2020\n", "`columns: {year: Yr}`"),
        ("site,count,Day\nA,1,2020-06-01\nA,2,2021-06-01\n", "`columns: {date: Day}`"),
        ("site,count,length\nA,1,90\nA,1,95\nA,1,71\nB,1,80\n", "`layout: catch_list`"),
    ],
)
def test_repeats_with_a_cause_are_never_skipped(tmp_path, text, expected):
    with pytest.raises(DataError, match=expected) as caught:
        repeats_in(tmp_path, text)
    assert "skip" not in str(caught.value)


def test_a_row_typed_twice_is_a_stray(tmp_path):
    text = "site,count\n" + "".join(f"{site},3\n" for site in "AABCDEFGH")
    assert len(repeats_in(tmp_path, text)) == 7


def test_two_rivers_are_not_spliced_into_one(tmp_path):
    text = "river,year,count\nAsh,2020,1\nAsh,2021,2\nElm,2021,3\nElm,2022,4\n"
    reader = reader_of(tmp_path, text, on_bad_rows="skip")
    reader.read_joined([YEAR, COUNT], on="year")
    with pytest.raises(DataError, match=r"`by: \[river\]`"):
        reader.check()
    elm = reader_of(tmp_path, text).parts(["river"])["Elm"]
    assert elm.read_joined([YEAR, COUNT], on="year")["count"].tolist() == [3, 4]


def test_most_rows_bad_is_no_stray_cell(tmp_path):
    text = "site,count\n" + "A,few\n" * 6 + "B,1\n" * 3
    error = refusal(tmp_path, text, on_bad_rows="skip")
    assert "6 of 9 rows" in error.advice
    assert "on_bad_rows" not in str(refusal(tmp_path, text))
