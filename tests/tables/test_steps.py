"""The steps that stand in for a hand tally: entries of `files`, `derive`, and empty cells."""

import datetime
import math
import re

import pytest
from pydantic import ValidationError

from fishcount.core.caution import codes_of
from fishcount.tables.columns.roles import Role, Tally
from fishcount.tables.settings import DataSettings
from table_forms import COUNT, DATE, SITE, read, reader_of, refusal, values, xlsx

NEW = Role("new", "number", missing="keep")
LABEL = Role("new", "label", missing="keep")
SIZE = {"Size": {"classes": "Length", "breaks": [100, 200]}}
BY_SITE = Tally("count", ("site",))


def derived(tmp_path, text, step, role=NEW, **settings):
    frame, _ = read(tmp_path, {"data.csv": text}, [role], derive={"new": step}, **settings)
    return [None if value != value else value for value in frame["new"]]


def test_set_and_rename_hold_for_their_own_files(tmp_path):
    files = {
        "a.csv": "site,n\nA,1\n",
        "b.csv": "Notes\n\nStation,count\nB,2\n",
        "c.csv": "site\nC\n",
    }
    entries = [
        "*.csv",
        {"path": "a.csv", "rename": {"n": "count"}},
        {"path": "b.csv", "rename": {"station": "site"}},
        {"path": "c.csv", "set": {"count": 7}},
    ]
    frame, _ = read(tmp_path, files, [SITE, COUNT], files=entries)
    assert values(frame, "site", "count", "_line") == [["A", 1, 2], ["B", 2, 4], ["C", 7, 2]]


def test_two_sheets_of_a_workbook_are_two_tables_and_no_copies(tmp_path):
    book = xlsx({name: [["site"], ["A"]] for name in ("May", "June")})
    entries = [
        {"path": "b.xlsx", "sheet": name, "set": {"count": n}}
        for n, name in enumerate(["May", "June"])
    ]
    frame, ledger = read(tmp_path, {"b.xlsx": book}, [SITE, COUNT], files=entries)
    assert values(frame, "_file", "count") == [["b.xlsx (May)", 0], ["b.xlsx (June)", 1]]
    assert not ledger.warnings


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (
            {"files": [{"path": "data.csv", "rename": {"Sight": "x"}}]},
            "'Sight' for `rename`.*'count'",
        ),
        ({"files": [{"path": "data.csv", "rename": {"Length": "site"}}]}, "two columns"),
        ({"files": [{"path": "data.csv", "set": {"site": "B"}}]}, "`set` adds.*has one"),
        ({"files": [{"path": "data.csv", "set": {"x": n}} for n in (1, 2)]}, "count twice"),
        ({"fill_down": ["Sit"]}, "'Sit' for `fill_down`.*'Length'"),
        ({"zero_if_empty": ["Catch"]}, "'Catch' for `zero_if_empty`.*'Length'"),
        ({"missing": {"Tag": "NONE"}}, "'Tag' for `missing`.*'Length'"),
        ({"derive": {"x": {"product": ["Hours", 2]}}}, "'Hours' for `product` of 'x'.*'Length'"),
        ({"derive": {"x": {"classes": "FL", "breaks": 9}}}, "'FL' for `classes` of 'x'.*'Length'"),
        ({"derive": {"count": {"product": ["Length", 2]}}}, "there is one already"),
    ],
)
def test_a_bad_step_names_its_key_and_the_headers(tmp_path, settings, words):
    error = refusal(tmp_path, {"data.csv": "site,count,Length\nA,1,2\n"}, [SITE, COUNT], **settings)
    assert len(error.problems) == 1
    assert re.search(words, str(error))


@pytest.mark.parametrize(
    "step",
    [
        {},
        {"classes": "L"},
        {"classes": "L", "breaks": [2, 1]},
        {"product": [2, 3]},
        {"product": ["a"], "ratio": ["a", "b"]},
        {"ratio": ["a", 0]},
        {"hours_between": ["a"]},
        {"recode": "a"},
        {"date_of": ["a"]},
    ],
)
def test_an_incomplete_step_is_refused_with_the_config(step):
    with pytest.raises(ValidationError):
        DataSettings(files="a.csv", derive={"new": step})


def test_a_class_includes_its_lower_limit_and_loses_no_fish(tmp_path):
    text = "id;Length\n1;99,9\n2;100\n3;200\n4;\n5;999\n"
    assert derived(tmp_path, text, SIZE["Size"], LABEL, missing=[999]) == [
        *("under 100", "100-200", "200+", "unknown", "unknown")
    ]


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("2024-06-03 18:00", "2024-06-05 06:30", 36.5),
        ("13/06/2024 6:00 PM", "14/06/2024 12:15 AM", 6.25),
        ("2024-06-03T18:00:00Z", "2024-06-03T19:30:00Z", 1.5),
        ("45446.75", "45447.25", 12),
        ("18:00", "6:30", 12.5),
        ("2024-06-03 18:00", "06:00", 12),
        ("0830", "945", 1.25),
        ("9am", "1.30 pm", 4.5),
        ("8h15", "24:00", 15.75),
        ("18:00", "", None),
    ],
)
def test_hours_between(tmp_path, start, end, hours):
    assert derived(tmp_path, f"a,b\n{start},{end}\n", {"hours_between": ["a", "b"]}) == [hours]


def test_hours_between_dates_and_times_of_a_workbook(tmp_path):
    day, at = datetime.datetime, datetime.time
    row = [day(2024, 6, 3, 18), day(2024, 6, 5), day(2024, 6, 3), at(9), at(10, 30)]
    steps = {"new": {"hours_between": ["a", "b"]}, "x": {"hours_between": [["c", "d"], ["b", "e"]]}}
    files = {"a.xlsx": xlsx({"s": [list("abcde"), row]})}
    frame, _ = read(tmp_path, files, [NEW, Role("x", "number")], derive=steps)
    assert values(frame, "new", "x") == [[30, 49.5]]


def test_clock_times_that_may_hide_a_day_are_warned_of(tmp_path):
    files, step = {"a.csv": "a,b\n9:00,8:30\n9:00,10:00\n"}, {"hours_between": ["a", "b"]}
    _, ledger = read(tmp_path, files, [NEW], derive={"new": step})
    assert codes_of(ledger.warnings) == {"hours_past_midnight"}


def test_arithmetic_keeps_empty_cells_empty(tmp_path):
    text = "a,b,c\n2:30,80%,0\n3,,-\n"
    assert derived(tmp_path, text, {"product": ["a", "b", 0.1]}) == [0.2, None]
    assert derived(tmp_path, text, {"ratio": [6, "a"]}) == [2.4, 2]
    assert derived(tmp_path, text, {"filled": ["a", "b", "c"]}) == [3, 1]


def test_recode_gives_labels_or_numbers_and_may_replace_its_column(tmp_path):
    step = {"recode": "new", "values": {"Upstream": 1, "down": -0.5, "x": None}}
    assert derived(tmp_path, "id;new\n1;upstream\n2;DOWN\n3;x\n4;\n", step) == [1, -0.5, None, None]


def test_a_date_from_its_parts(tmp_path):
    text, role = "y,m,d\n2024,Feb,29\n2023,3,1.0\n", Role("new", "date")
    days = derived(tmp_path, text, {"date_of": ["y", "m", "d"]}, role)
    assert [f"{day:%F}" for day in days] == ["2024-02-29", "2023-03-01"]
    assert derived(tmp_path, "y,d\n2024,60\n", {"date_of": ["y", "d"]}, role) == days[:1]


@pytest.mark.parametrize(
    ("step", "cells", "column"),
    [
        ({"classes": "Length", "breaks": 5}, ">300,1", "Length"),
        ({"classes": "Length", "breaks": 5}, "-99,1", "Length"),
        ({"ratio": ["Length", "b"]}, "1,0", "b"),
        ({"recode": "b", "values": {1: 1}}, "1,7", "b"),
        ({"hours_between": ["Length", "b"]}, "18.30,19:00", "Length"),
        ({"hours_between": ["Length", "b"]}, "9:00,9:00", "b"),
        ({"hours_between": ["Length", "b"]}, "2024-06-03 9:00,2024-06-02 10:00", "b"),
        ({"hours_between": ["Length", "b"]}, "2024-06-03,2024-06-04 10:00", "Length"),
    ],
)
@pytest.mark.parametrize("use", ["role", "where"])
def test_a_row_that_a_step_cannot_handle_is_named(tmp_path, step, cells, column, use):
    files = {"data.csv": f"Title\nsite,Length,b\n\nA,{cells}\n"}
    roles = [SITE, Role("new", "label", missing="drop")] if use == "role" else [SITE]
    where = {} if use == "role" else {"new": "1"}
    problem = refusal(tmp_path, files, roles, derive={"new": step}, where=where).problems[-1]
    assert (problem.file, problem.line, problem.column) == ("data.csv", 4, column)


def test_effort_is_derived_for_events_without_fish_and_its_faults_lie_in_their_table(tmp_path):
    files = {"fish.csv": "site\nA\nA\n", "sets.csv": "site,In,Out\nA,8:00,10:00\nB,8:00,11:00\n"}
    settings = {
        "files": "fish.csv",
        "layout": "catch_list",
        "join": {"files": "sets.csv", "key": "site", "events": True},
        "derive": {"new": {"hours_between": ["In", "Out"]}},
    }
    frame = reader_of(tmp_path, files, **settings).read([SITE, COUNT, NEW], tally=BY_SITE)
    assert values(frame, "site", "count", "new") == [["A", 2, 2], ["B", 0, 3]]

    files["sets.csv"] = files["sets.csv"].replace("10:00", "ten")
    reader = reader_of(tmp_path, files, **settings, on_bad_rows="skip")
    assert values(reader.read([SITE, COUNT, NEW], tally=BY_SITE), "site") == [["B"]]
    reader.check()
    assert [(p.file, p.line, p.column) for p in reader.ledger.skipped] == [("sets.csv", 2, "Out")]


def test_classes_split_fish_and_keep_every_event_and_bulk_count(tmp_path):
    files = {"a.csv": "site,Length\nA,50\nB,150\n", "bulk.csv": "site,count\nA,9\n"}
    entries = [{"path": "a.csv", "set": {"count": 1}}, "bulk.csv"]
    reader = reader_of(tmp_path, files, files=entries, layout="catch_list", derive=SIZE)
    parts = reader.parts(["Size"])
    counts = {n: list(p.read([SITE, COUNT], tally=BY_SITE)["count"]) for n, p in parts.items()}
    assert counts == {"under 100": [1, 0], "100-200": [0, 1], "unknown": [9, 0]}
    assert "file_without_measurement" in codes_of(parts["unknown"].ledger.warnings)


def test_empty_cells_and_codes_by_column(tmp_path):
    text = 'site,count,new\nA,,999\n,-,5\n"""",999,\nB,NA,-\n'
    keys = {"fill_down": "site", "zero_if_empty": "count", "missing": {"new": 999}}
    roles = [SITE, Role("count", "count", missing="keep"), NEW]
    frame, _ = read(tmp_path, {"data.csv": text}, roles, **keys)
    assert list(frame["site"]) == list("AAAB")
    assert list(frame["count"]) == pytest.approx([0, 0, 999, math.nan], nan_ok=True)
    assert list(frame["new"].isna()) == [True, False, True, True]


def test_an_empty_cell_names_the_key_that_explains_it(tmp_path):
    error = refusal(tmp_path, {"data.csv": "site,count\nA,1\n,2\nB,\n"}, [SITE, COUNT])
    assert "fill_down: [site]" in error.problems[0].message
    assert "zero_if_empty: [count]" in error.problems[1].message


def test_steps_work_before_and_after_wide(tmp_path):
    text = "site,Hours,2024-06-01,2024-06-02\nA,2,3,\n,4,,5\n"
    keys = {"fill_down": "site", "zero_if_empty": "count"}
    steps = {"h": {"product": ["Hours", 2]}, "new": {"ratio": ["count", "h"]}}
    wide = {"headers": "date", "cells": "count"}
    frame, _ = read(
        tmp_path, {"a.csv": text}, [SITE, DATE, COUNT, NEW], wide=wide, derive=steps, **keys
    )
    assert values(frame, "site", "new") == [["A", 0.75], ["A", 0], ["A", 0], ["A", 0.625]]


def test_the_year_and_month_of_a_date(tmp_path):
    text = "id,Date\n1,13/02/2023\n2,01/03/2024 9:00\n3,\n"
    assert derived(tmp_path, text, {"year_of": "Date"}) == [2023, 2024, None]
    assert derived(tmp_path, text, {"month_of": "Date"}) == [2, 3, None]


def test_a_derived_column_may_be_the_key_of_a_join(tmp_path):
    files = {"a.csv": "date,count\n2024-06-01,1\n", "b.csv": "y,m,d,new\n2024,6,1,7\n"}
    join, steps = {"files": "b.csv", "key": "date"}, {"date": {"date_of": ["y", "m", "d"]}}
    frame, _ = read(tmp_path, files, [COUNT, NEW], files="a.csv", join=join, derive=steps)
    assert values(frame, "count", "new") == [[1, 7]]
