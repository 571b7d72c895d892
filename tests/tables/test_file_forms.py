"""Every way of saving a table gives the same rows."""

import datetime

import numpy as np
import pandas as pd
import pytest

from fishcount.tables.reader import Reader
from fishcount.tables.settings import DataSettings
from table_forms import COUNT, DATE, LENGTH, SITE, ods, read, reader_of, refusal, values, xls, xlsx

CLEAN = "site,count\nRivière,3\nLM,0\n"
EXPECTED = [["Rivière", 3], ["LM", 0]]
each_workbook = pytest.mark.parametrize("write", [xlsx, xls, ods])

FORMS = {
    "csv": CLEAN,
    "tsv": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": "site     count\nRivière      3\n  LM   0\n",
    "R row names": '"site" "count"\n"1" "Rivière" 3\n"2" "LM" 0\n',
    "R row names, commas": '"site","count"\n"4","Rivière",3\n"9","LM",0\n',
    "R row names, unquoted": "site\tcount\n1\tRivière\t3\n2\tLM\t0\n",
    "R write.csv": '"","site","count"\n"1","Rivière",3\n"2","LM",0\n',
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("è", "e\u0300"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "titles": "Count of fish, by site, in 2024\nSite:,all\n\n" + CLEAN,
    "spacer rows": CLEAN.replace("\n", "\n,\n\n"),
    "trailing columns": CLEAN.replace("\n", ",,,\n"),
    "trailing commas on rows only": "site,count\nRivière,3,\nLM,0,\n",
    "unrelated columns": 'x,site,,count,x\n#REF!,Rivière,"a\nb",3,5" net\n1O1,LM,"big" one,0,\n',
    "header case and spaces": " SITE , Count \nRivière , 3\n LM, 0 \n",
    "repeated header": "site,count\nRivière,3\nsite,count\nLM,0\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_text_form(tmp_path, form):
    frame, ledger = read(tmp_path, FORMS[form])
    assert values(frame) == EXPECTED
    assert ledger.warnings == []


def test_ledger_accounts_for_every_line(tmp_path):
    content = 'Title\n\nsite;count;note\nA;1;"two\nlines"\n;;\nB;2;\n'.encode("utf-16")
    frame, ledger = read(tmp_path, content)
    (record,) = ledger.files
    assert frame["_line"].tolist() == [4, 7]
    assert (record.encoding, record.separator, record.header_line) == ("UTF-16", "semicolon", 3)
    assert (record.rows_kept, record.rows_dropped) == (2, {"above the header": 1, "empty row": 2})
    assert (tmp_path / "data.csv").read_bytes() == content


def test_other_scripts_in_folders_headers_and_names(tmp_path):
    files = {"données [é]/調査.csv": "Участок,匹数\n石狩川,3\n"}
    frame, _ = read(tmp_path, files, columns={"site": "участок", "count": "匹数"})
    assert values(frame) == [["石狩川", 3]]


@pytest.mark.parametrize("row", ["Лена,1".encode("cp1251"), "Rivière,1\n".encode() + b"\xe9,1"])
def test_another_encoding_is_not_misread_silently(tmp_path, row):
    _, ledger = read(tmp_path, b"site,count\n" + row)
    assert ledger.warnings[0].code == "garbled_labels"


def test_users_text_stays_as_typed(tmp_path):
    names = ["<script>", "=1+1", "$x_1$", 'a"; rm b']
    frame, _ = read(tmp_path, "site,count\n" + "".join(f"{name},1\n" for name in names))
    assert frame["site"].tolist() == names


@each_workbook
def test_workbook(tmp_path, write):
    day = datetime.date(2022, 10, 4)
    rows = [[], [None, "Title"], [None, "Site", "count", "date", 3], [None, 3.0, 2, day, 1.234]]
    content = write({"Notes": [["about"]], "Counts": rows})
    frame, ledger = read(
        tmp_path, content, [SITE, COUNT, DATE, LENGTH], sheet="counts ", columns={"length": 3}
    )
    assert values(frame, "site", "count", "date", "length", "_line") == [
        ["3", 2, pd.Timestamp(day), 1.234, 4]
    ]
    assert (ledger.files[0].sheet, ledger.files[0].header_line) == ("Counts", 3)


@each_workbook
def test_sheet_is_needed_only_when_several_hold_anything(tmp_path, write):
    rows = [["site", "count"], *EXPECTED]
    assert values(read(tmp_path, write({"Empty": [], "A": rows}))[0]) == EXPECTED
    two = write({"Spring": rows, "Autumn": rows})
    assert "'Spring', 'Autumn'. Name one with `sheet`" in str(refusal(tmp_path, two))
    assert "did you mean 'Spring'" in str(refusal(tmp_path, two, sheet="Sprng"))


@pytest.mark.parametrize("write", [xlsx, ods])
def test_error_cell_is_not_a_missing_value(tmp_path, write):
    rows = [["site", "length", "other"], ["A", 1, "#DIV/0!"], ["B", "#DIV/0!", 1]]
    content = write({"Notes": [["x"]], "A": rows})
    (problem,) = refusal(tmp_path, content, [SITE, LENGTH], sheet="A").problems
    assert (problem.line, problem.column, problem.value) == (3, "length", "#DIV/0!")
    assert "spreadsheet error" in problem.message


def test_globs_skip_lock_files_and_name_each_file_once(tmp_path):
    content = {"a.csv": CLEAN, "~$a.csv": b"\0"}
    assert reader_of(tmp_path, content, files=["*.csv", "./a.csv"]).files == ["a.csv"]


def test_frames_with_real_types():
    given = pd.DataFrame(
        {
            "Site": [3.0, 4.0],
            "count": pd.array([1, 2], dtype="Int64"),
            "date": pd.to_datetime(["2024-02-01 10:30", "2024-02-03 00:00"]),
            "length": [1.234, np.nan],
        }
    ).set_index("Site")
    reader = Reader.from_frames({"mine": given}, DataSettings(files=["unused"], decimal="comma"))
    assert reader.has("date")
    frame = reader.read([SITE, COUNT, DATE, LENGTH])
    reader.check()
    assert values(frame, "site", "count", "date", "length", "_file") == [
        ["3", 1, pd.Timestamp("2024-02-01"), 1.234, "mine"],
        ["4", 2, pd.Timestamp("2024-02-03"), None, "mine"],
    ]
