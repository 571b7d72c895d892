"""Bad input stops with a message that says where it is and what to do."""

import pickle

import openpyxl
import pytest

from fishcount.tables.columns.roles import Role
from fishcount.tables.files import limits
from fishcount.tables.reader import DataError, Reader
from fishcount.tables.settings import DataSettings
from table_forms import COUNT, LENGTH, SITE, read, reader_of, refusal, values, xlsx

GOOD = "site,count\nA,1\nB,2\n"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "the file is empty"),
        (",,\n\n", "the file is empty"),
        ("site,count\n", "no rows below the header"),
        (bytes(range(256)) * 9, "not a workbook, nor text"),
        (b"PK\x03\x04junk", "not a workbook that can be read"),
        (b"\xd0\xcf\x11\xe0junk", "not a workbook that can be read"),
        ("site,cuont\nA,1\n", "line 1: no column 'count'; did you mean 'cuont'?"),
        ("site\tLive count\nA\t1\n", "did you mean 'Live count'?"),
        ("Title\nplace;fish\nA;1\n", "line 2: no column 'site'; the headers are 'place', 'fish'"),
        ("site,count,count\nA,1,2\n", "columns 2 and 3 have the same header"),
        ("site,count,Count\nA,1,2\n", "columns 2 and 3 have the same header"),
        (GOOD + "C,1,234\n", "line 4, value 'C,1,234': the row has more cells"),
        ("site,count\n1,5,757\n2,2,982\n", "line 2, value '1,5,757': the row has more cells"),
        ("site count\nA 1\nBig Creek 2\nB 3\n", "line 3, value 'Big Creek 2'"),
        ('site,count\n"A,1\nB,2\n', "line 2, value '\"A,1': a quotation mark"),
        ('site,count\n"A,1\n"B",2\n', "line 2, value '\"A,1': a quotation mark"),
        ('site,count\nA,1\nB,"2', "line 3, value 'B,\"2': a quotation mark"),
        ('site count\nA 1\n"B 2\n', "line 3, value '\"B 2': a quotation mark"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_message(tmp_path, content, expected):
    assert expected in str(refusal(tmp_path, content))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"files": ["*.tsv"]}, "*.tsv: no file matches"),
        ({"columns": {"cuont": "count"}}, "no role of this method; did you mean 'count'?"),
        ({"columns": {"site": ["count", "site"]}}, "several headers"),
        ({"columns": {"length": "len"}}, "no column 'len' for length"),
        ({"where": {"sight": "A"}}, "no column 'sight' for `where`; did you mean 'site'?"),
        ({"where": {"site": "Q"}}, "leaves no rows: no row has 'Q' in 'site'; it holds 'A', 'B'"),
        ({"where": {"site": "A", "count": 2}}, "no row meets all"),
    ],
)
def test_settings_that_do_not_fit(tmp_path, settings, expected):
    roles = [SITE, COUNT, Role("length", "number", required=False)]
    assert expected in str(refusal(tmp_path, GOOD, roles, on_bad_rows="skip", **settings))


def test_problems_come_together(tmp_path):
    content = {"a.csv": "site,count\nA,1O1\nB,-2\n", "b.csv": "site\nA\n"}
    error = refusal(tmp_path, content, files=["*.csv", "c.txt"])
    places = {(problem.file, problem.line) for problem in error.problems}
    assert places == {("c.txt", None), ("b.csv", 1), ("a.csv", 2), ("a.csv", 3)}
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_a_repeated_mistake_does_not_bury_the_others(tmp_path):
    error = refusal(tmp_path, "site,count\n" + "A,x\n" * 1500 + "A,-1\n")
    assert "1,501 problems" in str(error)
    assert "negative" in str(error)
    assert len(str(error).splitlines()) < 20


def test_skip_lists_the_rows(tmp_path):
    frame, ledger = read(tmp_path, GOOD + ",x\n", on_bad_rows="skip")
    assert values(frame) == [["A", 1], ["B", 2]]
    assert [problem.line for problem in ledger.skipped] == [4, 4]
    assert ledger.files[0].rows_dropped == {"bad row": 1}
    assert "no rows are left" in str(refusal(tmp_path, "site,count\nA,x\n", on_bad_rows="skip"))


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("C,3", "not as many cells"),
        ("C,1,234,", "not as many cells"),
        ('C,3,"\nD,4,"', "look like rows"),
        ("C,9,total\nD,4,", "marked as a total"),
        ("C,3,3 fish total", "marked as a total"),
        ("Total 2022,9,", "marked as a total"),
    ],
)
def test_doubtful_rows_are_read_with_a_warning(tmp_path, row, expected):
    _, ledger = read(tmp_path, f"site,count,note\nA,1,\nB,2,\n{row}\n")
    (warning,) = ledger.warnings
    assert "line 4" in warning
    assert expected in warning


@pytest.mark.parametrize(
    "row",
    [
        "Total,9,",
        "GRAND TOTAL:,3,",
        "A total,3,",
        "All sites,3,",
        ",3,Totals",
        "B,3,Sum",
        "B,9,Total",
    ],
)
def test_totals_row(tmp_path, row):
    (problem,) = refusal(tmp_path, f"site,count,note\nA,1,\nB,2,\n{row}\n").problems
    assert problem.line == 4
    assert "totals row" in problem.message


@pytest.mark.parametrize("second", ["site,count,note", "count,site"])
def test_two_different_headers(tmp_path, second):
    error = refusal(tmp_path, f"site,count\nA,1\nB,2\n{second}\n3,4\n", on_bad_rows="skip")
    assert "lines 1 and 4 are two different headers" in str(error)


def test_subtotals_in_an_unrelated_column(tmp_path):
    rows = "x,1\nx,2\nTotal,3\ny,4\ny,5\nTotal,9\nTotal of all,12\n"
    error = refusal(tmp_path, "group,count\n" + rows, [COUNT])
    assert [problem.line for problem in error.problems] == [4, 7, 8]


@pytest.mark.parametrize(
    "rows",
    [
        "A,1,\nB,2,\nC,3,a total of three fish were seen",
        "A,1,\nB,2,\nC,3,3 fish total\nD,1,",
        "A,1,\nB,2,\nC,0,total net loss",
        "A,1,\nTotal Creek,7,\nB,2,",
        "All,1,\nAll,2,\nAll,3,",
        "A,1,\nB,2,\nAll,4,\nC,1,\nD,5,\nAll,6,",
        "A,1,total\nB,2,total\nC,3,total\nD,4,partial",
    ],
)
def test_the_word_total_alone_is_no_totals_row(tmp_path, rows):
    assert read(tmp_path, f"site,count,note\n{rows}\n")[1].warnings == []


@pytest.mark.parametrize(
    "limit", ["MAX_FILE_BYTES", "MAX_LINE_CHARACTERS", "MAX_LINES", "MAX_ROWS"]
)
def test_text_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    assert "limit" in str(refusal(tmp_path, GOOD, on_bad_rows="skip"))


def test_workbook_limits(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = "site"
    book.active["ALL30000"] = "stray"
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(DataError, match="spans 30,000 rows and 1,000 columns"):
        Reader(DataSettings(files=["far.xlsx"]), tmp_path).read([SITE])
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100)
    assert "unpacks to more" in str(refusal(tmp_path, xlsx({"A": [["length"]]}), [LENGTH]))


def test_group_limit(tmp_path):
    reader = reader_of(tmp_path, GOOD)
    reader.limit_groups(limits.MAX_GROUPS, "sites")
    with pytest.raises(DataError, match="3 sites, and the limit is 2"):
        reader.limit_groups(3, "sites", most=2)
