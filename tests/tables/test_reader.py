"""What methods rely on."""

import datetime
import subprocess
import sys

import pandas as pd
import pytest

from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import DataError
from fishcount.tables.record.describe import describe
from table_forms import COUNT, DATE, SITE, read, reader_of, refusal, values, xlsx

YEAR = Role("year", "integer")
WHEN = [YEAR, Role("month", "integer"), DATE]
WHEN_ONE_OF = [[("year", "month"), ("date",)]]
YEARLY = [YEAR, Role("catch", "number", missing="keep"), Role("run", "number", missing="keep")]


def test_absent_optional_columns_are_present_and_typed(tmp_path):
    kinds = ["label", "text", "count", "date"]
    roles = [SITE, *(Role(kind, kind, required=False) for kind in kinds)]
    roles.append(Role("extras", "number", required=False, many=True))
    frame, _ = read(tmp_path, {"a.csv": "site\nA\n", "b.csv": "site,count\nB,1\n"}, roles)
    assert list(frame) == ["site", *kinds, "_file", "_line"]
    assert frame.dtypes.astype(str).tolist() == [
        *("str", "str", "str", "float64", "datetime64[us]", "str", "int64")
    ]
    assert values(frame, "label", "count") == [[None, None], [None, 1]]
    pd.testing.assert_index_equal(frame.index, pd.RangeIndex(2), exact=True)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({}, {"passes:passes": 0}),
        ({"passes": " c 1"}, {"passes: c 1": 1}),
        ({"passes": [3, "c1"]}, {"passes:3": 3, "passes:c1": 1}),
        ({"passes": {7: "c1"}}, {"passes:7": 1}),
    ],
)
def test_many(tmp_path, columns, expected):
    roles = [Role("passes", "count", many=True)]
    frame, _ = read(tmp_path, "Passes,C1,3\n0,1,3\n", roles, columns=columns)
    assert list(frame.iloc[0, :-2].items()) == list(expected.items())


def test_an_entry_wins_over_a_matching_header(tmp_path):
    roles = [COUNT, Role("index", "count", required=False)]
    frame, _ = read(tmp_path, "count,index\n1,2\n", roles, columns={"count": "index"})
    assert values(frame, "count", "index") == [[2, None]]


def test_one_of_is_chosen_for_each_file(tmp_path):
    files = {"a.csv": "year,month,date\n2020,5,junk\n", "b.csv": "year,date\njunk,2021-06-01\n"}
    frame, _ = read(tmp_path, files, WHEN, WHEN_ONE_OF)
    assert values(frame, "year", "date") == [[2020, None], [None, pd.Timestamp("2021-06-01")]]
    (problem,) = refusal(tmp_path, "year,mnth\n2020,5\n", WHEN, WHEN_ONE_OF).problems
    assert "needs 'year' and 'month', or 'date'" in problem.message
    assert "did you mean 'mnth'" in problem.message


def test_has_looks_only_at_headers_and_entries(tmp_path):
    content = "Date:,today\nSite,Area (m2),result\nA,1,pass\n"
    reader = reader_of(tmp_path, content, columns={"passes": ["c1"]})
    assert all(map(reader.has, ["site", "area_m2", "passes"]))
    assert not any(map(reader.has, ["date", "pass", "count"]))
    assert len(reader.read([SITE], other_roles=["passes"])) == 1


def test_has_reports_that_there_is_no_file(tmp_path):
    with pytest.raises(DataError, match="no file matches"):
        reader_of(tmp_path, "", files=["absent.csv"]).has("site")


@pytest.mark.parametrize(
    ("cell", "wanted"),
    [
        ("kokanee ", "KOKANEE"),
        ("01", 1),
        ("1,50", [1.5]),
        ("TRUE", True),
        ("2024-02-01", datetime.date(2024, 2, 1)),
    ],
)
def test_where(tmp_path, cell, wanted):
    content = f"site;count;The Kind\nA;1;{cell}\nTotal;junk;other\nB;2;other;ragged\n"
    frame, ledger = read(tmp_path, content, where={"the kind ": wanted})
    assert values(frame) == [["A", 1]]
    assert ledger.files[0].rows_dropped == {"not selected by `where`": 2}
    assert ledger.warnings == []


def test_where_does_not_hide_a_wanted_row_that_slipped(tmp_path):
    error = refusal(tmp_path, "site,count,kind\nA,1,x\nB,1,234,x\n", where={"kind": "x"})
    assert "more cells" in str(error)


def test_where_warns_of_a_value_that_matches_nothing(tmp_path):
    _, ledger = read(tmp_path, "site,count\nA,1\nUpper,2\n", where={"site": ["A", "Uper"]})
    assert "did you mean 'Upper'" in ledger.warnings[0]


@pytest.mark.parametrize(
    ("second", "warned"),
    [
        ("site,count,time\nB,2,10\nC,3,11\n", True),
        (xlsx({"A": [["count", "site"], [1, "A"], [2, "B"]]}), True),
        ("site,count,time\nB,2,12\nC,3,11\n", False),
    ],
    ids=["overlap", "copy in another form", "alike by chance"],
)
def test_rows_in_two_files(tmp_path, second, warned):
    _, ledger = read(tmp_path, {"a.csv": "site,count,time\nA,1,9\nB,2,10\n", "b": second})
    assert ["rows of a.csv" in warning for warning in ledger.warnings] == [True] * warned


def test_reject_drop_and_warn(tmp_path):
    content = "site,Fish\n" + "".join(f"A{n},{n}\n" for n in range(9))
    reader = reader_of(tmp_path, content, columns={"count": "fish"}, on_bad_rows="skip")
    frame = reader.read([SITE, COUNT])
    frame = reader.reject(frame, frame["count"] == 8, "count", "too many")
    frame = reader.drop(frame, frame["count"].to_numpy() == 0, "no fish")
    reader.warn(frame, frame["count"] > 99, "count", "never")
    reader.warn(frame, frame["count"] > 0, "count", "odd")
    reader.check()
    reader.check()
    ledger = reader.ledger
    assert [(p.line, p.column, p.value) for p in ledger.skipped] == [(10, "Fish", "8")]
    assert ledger.files[0].rows_kept == len(frame) == 7
    assert ledger.files[0].rows_dropped == {"bad row": 1, "no fish": 1}
    (warning,) = ledger.warnings
    assert warning.startswith("data.csv, line 3 (Fish '1')")
    assert warning.endswith("and 2 more: odd")


def test_lines(tmp_path):
    reader = reader_of(tmp_path, {"a.inp": "/* é */\r\n101 1;\r\n000 1;".encode("cp1252")})
    assert reader.lines("a.inp") == ["/* é */", "101 1;", "000 1;"]
    frame = pd.DataFrame({"history": ["101", "000"], "_file": "a.inp", "_line": [2, 3]})
    reader.keep("a.inp", 2)
    reader.reject(frame, frame["history"] == "000", "history", "never caught")
    assert reader.ledger.files[0].rows_kept == 1
    with pytest.raises(DataError, match="line 3, column 'history', value '000': never caught"):
        reader.check()


def test_join(tmp_path):
    files = {
        "a.csv": "year,catch\n2002,2\n2001,1\n",
        "b.csv": "year,run\n2000,5\n2001,6\n",
        "c.csv": "year,catch\n2002,2\n2003,3\n",
    }
    reader = reader_of(tmp_path, files)
    frame = reader.read_joined(YEARLY, on="year")
    reader.check()
    assert values(frame, "year", "catch", "run") == [
        *([2000, None, 5], [2001, 1, 6], [2002, 2, None], [2003, 3, None])
    ]
    reader.reject(frame, frame["run"] == 6, "run", "no")
    assert [record.rows_kept for record in reader.ledger.files] == [1, 1, 2]
    with pytest.raises(DataError, match=r"b\.csv, line 3, column 'run', value '6'"):
        reader.check()


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ("year,catch,run\n2001,9,1\n", "value '9': a.csv, line 2 has '1' for the same year"),
        ("year,run\n2001,1\n2001,1\n", "b.csv, line 3, column 'year', value '2001': an earlier"),
        ("year,runs\n2001,1\n", "b.csv, line 1: no column 'run'; did you mean 'runs'?"),
        ("run\n1\n", "b.csv, line 1: no column 'year'"),
    ],
)
def test_join_problems(tmp_path, second, expected):
    reader = reader_of(tmp_path, {"a.csv": "year,catch\n2001,1\n", "b.csv": second})
    with pytest.raises(DataError) as caught:
        reader.read_joined(YEARLY, on="year")
        reader.check()
    assert expected in str(caught.value)


def test_describe(tmp_path):
    _, ledger = read(tmp_path, "Site;count\nA;1\n;\nB;\x1b[2J\n", on_bad_rows="skip")
    lines = [" ".join(line.split()) for line in describe(ledger).splitlines()]
    assert lines[:-1] == [
        "data.csv",
        "encoding: UTF-8",
        "separator: semicolon",
        "header line: 1",
        "columns: site = 'Site', count = 'count'",
        "rows kept: 1",
        "rows dropped: 2 (empty row: 1; bad row: 1)",
        "Skipped rows:",
    ]
    assert r"value '\x1b[2J'" in lines[-1]


def test_modules_used_while_parsing_the_workflow_stay_light():
    modules = ", ".join(f"fishcount.tables.{name}" for name in ("settings", "sources", "export"))
    code = f"import sys, {modules}; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
