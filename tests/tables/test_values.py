"""Numbers, dates and labels."""

import pytest

from fishcount.tables.columns.roles import Role
from table_forms import COUNT, DATE, LENGTH, SITE, delimited, read, refusal, values


def column(header, cells, separator=","):
    return delimited([["site", header], *(["A", cell] for cell in cells)], separator)


@pytest.mark.parametrize(
    ("separator", "role", "cells", "expected"),
    [
        (",", COUNT, ["3.0", " 4 ", "1e+05", "+2"], [3, 4, 100000, 2]),
        (",", LENGTH, ["1.234"], [1.234]),
        (",", LENGTH, ["1,234", "12", "1,234,567.5"], [1234, 12, 1234567.5]),
        (",", LENGTH, ["1,234", "12"], [1234, 12]),
        (",", LENGTH, ["1,5", "1,234"], [1.5, 1.234]),
        (";", LENGTH, ["1,5", "1.234", "1.234,5", "−2"], [1.5, 1234, 1234.5, -2]),
        (";", LENGTH, ["0,125", "1,234"], [0.125, 1.234]),
        (";", LENGTH, ["1.5", "1.234"], [1.5, 1.234]),
        (";", COUNT, ["1.234", "12"], [1234, 12]),
        (";", COUNT, ["1 234", "1\u202f234", "1'234", "3,0"], [1234, 1234, 1234, 3]),
        ("\t", COUNT, ["1,234"], [1234]),
        (" ", LENGTH, ["1.234"], [1.234]),
    ],
)
def test_numbers(tmp_path, separator, role, cells, expected):
    frame, _ = read(tmp_path, column(role.name, cells, separator), [SITE, role])
    assert frame[role.name].tolist() == expected


@pytest.mark.parametrize(
    ("separator", "role", "cells"),
    [
        (";", LENGTH, ["1,234", "12"]),
        ("\t", LENGTH, ["1.234", "12"]),
        (";", COUNT, ["3,000"]),
        (",", LENGTH, ["1,234", "2,345", "12,5"]),
    ],
)
def test_ambiguous_mark_stops_even_when_skipping(tmp_path, separator, role, cells):
    content = column(role.name, cells, separator)
    (problem,) = refusal(tmp_path, content, [SITE, role], on_bad_rows="skip").problems
    assert (problem.line, problem.value) == (2, cells[0])
    assert "`decimal: comma`" in problem.message


@pytest.mark.parametrize(("decimal", "expected"), [("comma", 1.234), ("point", 1234)])
def test_decimal_setting(tmp_path, decimal, expected):
    frame, _ = read(tmp_path, "site;length\nA;1,234\n", [SITE, LENGTH], decimal=decimal)
    assert frame["length"].tolist() == [expected]


def test_another_column_settles_the_mark(tmp_path):
    frame, ledger = read(tmp_path, "length;area\n1,234;0,5\n", [LENGTH, Role("area", "number")])
    assert frame["length"].tolist() == [1.234]
    assert "'1,234' were read as 1.234" in ledger.notes[0]


@pytest.mark.parametrize(
    "cell", ["1O1", "-1", "2.5", "1.234", "inf", "1e999", "1e30", "1_000", "1 2", "<5", "#REF!", ""]
)
def test_bad_count(tmp_path, cell):
    (problem,) = refusal(tmp_path, column("count", ["1", cell])).problems
    assert (problem.file, problem.line, problem.column) == ("data.csv", 3, "count")
    assert problem.value == cell


@pytest.mark.parametrize("bound", [{"minimum": 1}, {"maximum": -1}, {"positive": True}])
def test_bounds(tmp_path, bound):
    error = refusal(tmp_path, column("x", ["0"]), [Role("x", "number", **bound)])
    assert "must be" in str(error)


def test_missing_is_never_zero(tmp_path):
    content = column("count", ["NA", "na", "N/A", "-", "Not surveyed", "", "#N/A", "0"])
    frame, _ = read(tmp_path, content, [Role("count", "count", missing="keep")])
    assert values(frame, "count") == [[None]] * 7 + [[0]]
    frame, ledger = read(tmp_path, content, [Role("count", "count", missing="drop")])
    assert values(frame, "count") == [[0]]
    assert ledger.files[0].rows_dropped == {"no value in 'count'": 7}


def days(folder, cells, **settings):
    frame, _ = read(folder, column("date", cells), [SITE, DATE], **settings)
    return frame["date"].astype(str).tolist()


@pytest.mark.parametrize(
    "cell",
    [
        *("2022-10-04", "2022/10/4", "20221004", "4-Oct-22", "04OCT2022", "4 October 2022"),
        *("Oct 4th, 2022", "Tuesday, October 4, 2022", "2022-10-04 23:59"),
        *("2022-10-04T23:00:00.5-07:00", "4-Oct-22 1:05 PM", "44838", "44838.75"),
    ],
)
def test_date_form(tmp_path, cell):
    assert days(tmp_path, [cell]) == ["2022-10-04"]


def test_date_order_is_decided_for_the_whole_column(tmp_path):
    assert days(tmp_path, ["1/2/2024", "13.2.24"]) == ["2024-02-01", "2024-02-13"]
    assert days(tmp_path, ["1/2/2024", "2/13/98 8:00"]) == ["2024-01-02", "1998-02-13"]
    assert days(tmp_path, ["1/2/2024"], date_order="mdy") == ["2024-01-02"]
    assert days(tmp_path, ["2/2/2024"]) == ["2024-02-02"]


def test_rows_left_out_by_where_still_show_the_order(tmp_path):
    frame, _ = read(tmp_path, "site,date\nA,1/2/2024\nB,13/2/2024\n", [DATE], where={"site": "A"})
    assert frame["date"].dt.month.tolist() == [2]


@pytest.mark.parametrize("cells", [["1/2/2024"], ["13/2/2024", "2/13/2024"]])
def test_undecidable_order_asks_for_it(tmp_path, cells):
    error = refusal(tmp_path, column("date", cells), [DATE], on_bad_rows="skip")
    assert "`date_order" in str(error)


@pytest.mark.parametrize(
    "cell", ["2023-02-29", "31/4/2022", "2022", "4-Oct", "4-Okk-22", "1/1/202"]
)
def test_impossible_date(tmp_path, cell):
    (problem,) = refusal(tmp_path, column("date", ["2022-01-01", cell]), [DATE]).problems
    assert (problem.line, problem.value) == (3, cell)


def test_labels_take_their_first_spelling_across_files(tmp_path):
    files = {
        "a.csv": "site,count\nBig  Creek,1\n3.0,2\n3.10,3\n1 11,4\nND,5\n",
        "b.csv": "site,count\nbigcreek ,6\n3,7\n3.1,8\n11 1,9\n",
    }
    frame, ledger = read(tmp_path, files)
    assert frame["site"].tolist() == [
        *("Big Creek", "3", "3.10", "1 11", "ND"),
        *("Big Creek", "3", "3.1", "11 1"),
    ]
    assert "'bigcreek' as 'Big Creek'" in ledger.notes[0]


def test_choices(tmp_path):
    roles = [Role("site", "label", choices=("LM", "NA"), choices_from="segments")]
    assert read(tmp_path, "site\nlm \nNA\n", roles)[0]["site"].tolist() == ["LM", "NA"]
    error = refusal(tmp_path, "site\nLM\nTBD\n", roles)
    assert "line 3, column 'site', value 'TBD': not in `segments` (LM, NA)" in str(error)


def test_text_keeps_leading_zeros(tmp_path):
    frame, _ = read(tmp_path, "history\n0010\n1000\n", [Role("history", "text")])
    assert frame["history"].tolist() == ["0010", "1000"]
