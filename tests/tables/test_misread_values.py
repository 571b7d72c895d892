"""Values that look like others: reach 1.10, 80%, 2:15, a row of units, and dates."""

import datetime

import pytest

from fishcount.core.caution import codes_of
from fishcount.pipeline.config import read_yaml
from fishcount.tables.columns.roles import Role
from table_forms import COUNT, DATE, LENGTH, SITE, read, refusal, values, xlsx

EFFORT = Role("effort", "number")
SHARE = Role("share", "number", maximum=1, unit="share")
DISTANCE = Role("distance_m", "number")


def days(tmp_path, cells, **settings):
    frame, ledger = read(
        tmp_path, "n;date\n" + "".join(f"1;{c}\n" for c in cells), [DATE], **settings
    )
    return [f"{day:%F}" for day in frame["date"]], codes_of(ledger.warnings)


@pytest.mark.parametrize(
    ("sites", "wanted", "kept"),
    [
        ("1.1 1.10", "1.10", [1]),
        ("1.1 1.10", "1.1", [0]),
        ("1,1 1,10", "1.10", [1]),
        ("7 007 7.0", "7", [0, 2]),
        ("007 008", "7", [0]),
        ("1.1 1.2", "1.10", [0]),
    ],
)
def test_where_keeps_apart_what_a_table_writes_differently(tmp_path, sites, wanted, kept):
    text = "site;count\n" + "".join(f"{site};{n}\n" for n, site in enumerate(sites.split()))
    decimal = "comma" if "," in sites else "point"
    assert list(read(tmp_path, text, where={"site": wanted}, decimal=decimal)[0]["count"]) == kept


def test_a_number_in_where_keeps_its_digits_without_quotes(tmp_path):
    (tmp_path / "c.yaml").write_text("where: {a: 1.10, b: [2.50], c: {min: 1.50}}")
    assert read_yaml(tmp_path / "c.yaml")["where"] == {
        "a": "1.10",
        "b": ["2.50"],
        "c": {"min": 1.5},
    }


def test_join_keeps_apart_what_either_table_writes_differently(tmp_path):
    files = {
        "a.csv": "site,count\n1.1,1\n1.10,2\n07,3\n",
        "b.csv": "site,length\n1.10,5\n1.1,6\n7,8\n",
    }
    join = {"files": "a.csv", "join": {"files": "b.csv", "key": "site"}}
    assert list(read(tmp_path, files, [SITE, LENGTH], **join)[0]["length"]) == [6, 5, 8]
    files["b.csv"] = "site,length\n1.1,6\n7,8\n"
    assert [p.line for p in refusal(tmp_path, files, [SITE, LENGTH], **join).problems] == [3]


def test_where_on_a_name_that_is_written_once_names_fill_down(tmp_path):
    _, ledger = read(tmp_path, "Lake,site,count\nX,A,1\n,B,2\nY,A,3\n,B,4\n", where={"Lake": "X"})
    assert codes_of(ledger.warnings) == {"where_on_first_rows"}


def test_shares_and_durations_only_where_the_role_is_one(tmp_path):
    text = "share;effort\n80%;2:15\n12,5 %;26:30:00\n1/4;1h30\n0,5;1,5\n"
    frame, ledger = read(tmp_path, text, [SHARE, EFFORT])
    assert values(frame, "share", "effort") == [[0.8, 2.25], [0.125, 26.5], [0.25, 1.5], [0.5, 1.5]]
    assert not ledger.warnings
    assert len(refusal(tmp_path, "site,count\nA,80%\nB,2:15\n").problems) == 2


def test_durations_of_a_workbook_and_minutes_beside_them(tmp_path):
    rows = [["n", "effort"], [1, datetime.timedelta(hours=30)], [2, datetime.time(2, 15)], [3, 120]]
    frame, ledger = read(tmp_path, xlsx({"A": rows}), [EFFORT])
    assert list(frame["effort"]) == [30, 2.25, 120]
    assert codes_of(ledger.warnings) == {"mixed_durations"}


def test_a_row_of_units_is_passed_over_but_heeded(tmp_path):
    text = "site,date,distance_m,share\n,yyyy-mm-dd,({}),%\nA,2024-06-01,410,80\n"
    frame, ledger = read(tmp_path, text.format("m"), [SITE, DISTANCE, SHARE])
    assert values(frame, "distance_m", "share", "_line") == [[410, 0.8, 3]]
    assert ledger.files[0].rows_dropped == {"row of units": 1}
    assert "has the unit 'ft'" in str(refusal(tmp_path, text.format("ft"), [DISTANCE]))


@pytest.mark.parametrize("first", ["M,", "N,none", "A,NA"])
def test_a_short_first_row_is_no_row_of_units(tmp_path, first):
    _, ledger = read(tmp_path, f"site,length\n{first}\nB,2\n", [SITE, LENGTH], on_bad_rows="skip")
    assert "row of units" not in ledger.files[0].rows_dropped


def test_dates_with_the_year_first(tmp_path):
    season = ["23-06-10", "23-06-11", "24-06-17"]
    assert "date_order: ymd" in str(refusal(tmp_path, "\n".join(["date", *season]), [DATE]))
    assert days(tmp_path, season, date_order="ymd")[0] == ["2023-06-10", "2023-06-11", "2024-06-17"]
    assert days(tmp_path, ["23-06-10", "24-06-10"]) == (["2010-06-23", "2010-06-24"], set())
    assert days(tmp_path, [day.replace("-", "/") for day in season])[1] == {"year_may_be_first"}


@pytest.mark.parametrize("zone", ["CET", "AKDT", "+02:00", "UTC-8", "(PST)", "Europe/Oslo"])
def test_a_time_zone_is_ignored(tmp_path, zone):
    assert days(tmp_path, [f"2022-10-01 23:30 {zone}"])[0] == ["2022-10-01"]


@pytest.mark.parametrize("text", ["15/10/2022", "10/15/2022"])
def test_dates_that_a_spreadsheet_half_swapped(tmp_path, text):
    rows = [["date"], [datetime.date(2022, 3, 10)], [text]]
    assert "swapped" in str(refusal(tmp_path, xlsx({"A": rows}), [DATE], date_order="dmy"))
    assert len(read(tmp_path, xlsx({"A": [*rows, [datetime.date(2022, 10, 20)]]}), [DATE])[0]) == 3


def test_a_place_across_the_top_may_be_called_lake(tmp_path):
    text = "date,Lake,Wind River,River flow (cfs),Lake level,Total\n2024-06-01,1,2,30,4,3\n"
    frame, _ = read(tmp_path, text, [SITE, DATE, COUNT], wide={"headers": "site", "cells": "count"})
    assert values(frame) == [["Lake", 1], ["Wind River", 2]]


def test_the_units_of_a_joined_table_are_heeded(tmp_path):
    files = {"a.csv": "site,count\nA,1\n", "b.csv": "site,distance_m\n,feet\nA,410\n"}
    join = {"files": "a.csv", "join": {"files": "b.csv", "key": "site"}}
    assert "has the unit 'feet'" in str(refusal(tmp_path, files, [SITE, DISTANCE], **join))
