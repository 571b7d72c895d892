"""What a spreadsheet shows but does not store as a value."""

import contextlib
import datetime
import io
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument, table

from fishcount.tables.files.workbooks import open_sheet
from fishcount.tables.reader import DataError
from table_forms import COUNT, DATE, LENGTH, SITE, ods, read, reader_of, refusal, values, xls, xlsx

ROWS = [["species", "site", "count"], ["trout", "A", 4], [None, "B", 5], ["dace", "A", 6]]


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def edited_xlsx(rows, edit):
    book = openpyxl.load_workbook(io.BytesIO(xlsx({"A": rows})))
    edit(book.active)
    return saved(book)


def edited_ods(rows, edit):
    book = opendocument.load(io.BytesIO(ods({"A": rows})))
    edit(book.spreadsheet.getElementsByType(table.TableRow))
    return saved(book)


def merged_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("A")
    for r, row in enumerate(ROWS):
        for c, value in enumerate(row):
            if value not in (None, "trout"):
                sheet.write(r, c, value)
    sheet.write_merge(1, 2, 0, 0, "trout")
    return saved(book)


@pytest.mark.parametrize(
    "write",
    [
        lambda: edited_xlsx(ROWS, lambda sheet: sheet.merge_cells("A2:A3")),
        lambda: edited_ods(ROWS, lambda r: r[1].firstChild.setAttribute("numberrowsspanned", 2)),
        merged_xls,
    ],
)
def test_a_merged_cell_belongs_to_every_row_that_it_spans(tmp_path, write):
    frame, ledger = read(tmp_path, write(), where={"species": "trout"})
    assert values(frame) == [["A", 4], ["B", 5]]
    assert "1 merged cell" in ledger.notes[0]
    assert ledger.warnings == []


def test_a_merged_count_is_pointed_out(tmp_path):
    _, ledger = read(tmp_path, edited_xlsx(ROWS, lambda sheet: sheet.merge_cells("C2:C3")))
    assert "line 2: 'count' is merged" in ledger.warnings[0]


def test_a_header_of_two_rows(tmp_path):
    def merge(sheet):
        sheet.merge_cells("A1:A2")
        sheet.merge_cells("B1:C1")

    rows = [["site", "Catch", None], [None, "count", "length"], ["A", 1, 2.5]]
    frame, _ = read(tmp_path, edited_xlsx(rows, merge), [SITE, COUNT, LENGTH])
    assert values(frame, "site", "count", "length") == [["A", 1, 2.5]]


def with_stored(content, value):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            text = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            new.writestr(name, text.replace(b"<v></v>", b"<v>%s</v>" % value))
    return out.getvalue()


FORMULA = [["site", "length"], ["A", 1], ["B", "=1+1"]]


def bare_ods_formula(rows):
    rows[2].lastChild.setAttribute("formula", "of:=1+1")


@pytest.mark.parametrize(
    "write",
    [
        lambda: xlsx({"A": FORMULA}),
        lambda: with_stored(xlsx({"A": FORMULA}), b"0"),  # as XlsxWriter leaves it
        lambda: edited_ods([*FORMULA[:2], ["B", None]], bare_ods_formula),
    ],
)
def test_a_formula_with_no_stored_value_stops_the_run(tmp_path, write):
    (problem,) = refusal(tmp_path, write(), [SITE, LENGTH], on_bad_rows="skip").problems
    assert (problem.line, problem.column) == (3, "length")
    assert "formula" in problem.message


def test_formulas_that_are_stored_or_not_read_are_no_fault(tmp_path):
    frame, _ = read(tmp_path, with_stored(xlsx({"A": FORMULA}), b"2"), [SITE, LENGTH])
    assert values(frame, "length") == [[1], [2]]
    assert len(read(tmp_path, xlsx({"A": FORMULA}), [SITE])[0]) == 2
    assert "formula" in str(refusal(tmp_path, xlsx({"A": FORMULA}), [SITE], where={"length": 1}))


@pytest.mark.parametrize(
    "write",
    [
        lambda: edited_xlsx(ROWS, lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True)),
        lambda: edited_ods(ROWS, lambda rows: rows[2].setAttribute("visibility", "filter")),
    ],
)
def test_hidden_rows_are_read_with_a_note(tmp_path, write):
    frame, ledger = read(tmp_path, write())
    assert len(frame) == 3
    assert ledger.notes == ["data.csv: 1 hidden row read with the rest (3)."]


def test_formatting_far_from_the_data(tmp_path):
    def colour(sheet):
        sheet["XFD1048576"].fill = openpyxl.styles.PatternFill("solid", fgColor="FFFF00")

    assert len(read(tmp_path, edited_xlsx(ROWS, colour))[0]) == 3


def test_a_table_may_be_another_sheet_of_the_same_workbook(tmp_path):
    book = xlsx({"Fish": [["site", "count"], ["A", 3]], "Sites": [["site", "length"], ["A", 9]]})
    join = [{"files": "survey.xlsx", "key": "site", "sheet": "Sites"}]
    reader = reader_of(tmp_path, {"survey.xlsx": book}, sheet="Fish", join=join)
    assert values(reader.read([SITE, COUNT, LENGTH]), "count", "length") == [[3, 9]]
    assert [file.path for file in reader.ledger.files] == ["survey.xlsx", "survey.xlsx (Sites)"]


def far_xls(row, column):
    book = xlwt.Workbook()
    sheet = book.add_sheet("A")
    for r, cells in enumerate(DATED):
        for c, value in enumerate(cells):
            sheet.write(r, c, value, xlwt.easyxf(num_format_str="YYYY-MM-DD" if c == 2 else "0"))
    sheet.write(row - 1, column - 1, "note")
    return saved(book)


def far_xlsx(row, column):
    return edited_xlsx(DATED, lambda sheet: sheet.cell(row, column, "note"))


def far_ods(row, column):
    def add(rows):
        sheet, last = rows[0].parentNode, table.TableRow()
        sheet.addElement(table.TableRow(numberrowsrepeated=row - len(rows) - 1))
        last.addElement(table.TableCell(numbercolumnsrepeated=column - 1))
        last.addElement(table.TableCell(valuetype="string", stringvalue="note"))
        sheet.addElement(last)

    return edited_ods(DATED, add)


DATED = [["site", "count", "date"], ["A", 4, datetime.date(2024, 6, 3)]]


@pytest.mark.parametrize(
    ("write", "row", "column"),
    [
        (far_xlsx, 1_048_576, 19),
        (far_xlsx, 1_000, 16_384),
        (far_xls, 65_536, 256),
        (far_ods, 19_000, 1_024),
    ],
)
def test_a_far_cell_keeps_its_line_and_costs_no_more_than_a_near_one(tmp_path, write, row, column):
    content = write(row, column)
    assert sum(len(cells) for _, cells in open_sheet(content, None)[1]()) < 20_000
    frame, ledger = read(tmp_path, content, [SITE, COUNT, DATE], on_bad_rows="skip")
    assert values(frame, "count", "date") == [[4, datetime.datetime(2024, 6, 3)]]
    assert {problem.line for problem in ledger.skipped} == {row}


@pytest.mark.parametrize("write", [far_xlsx, far_ods])
def test_a_sheet_over_the_limit_is_refused_by_its_cells(tmp_path, write):
    assert "61,440,000 cells" in str(refusal(tmp_path, write(60_000, 1_024)))


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_no_damage_gives_a_traceback(tmp_path, write):
    whole = write({"A": ROWS[:2]})
    assert "damaged" in str(refusal(tmp_path, whole[:1000]))
    for start in range(40, len(whole), len(whole) // 40):
        with contextlib.suppress(DataError):
            read(tmp_path, whole[:start] + b"\xfe" * 12 + whole[start + 12 :])


def test_a_password_is_named(tmp_path):
    locked_xlsx = b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    plain = xls({"A": ROWS})
    locked_xls = plain.replace(b"\xe1\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x00\x00")  # FILEPASS
    with zipfile.ZipFile(locked_ods := io.BytesIO(), "w") as archive:
        archive.writestr("META-INF/manifest.xml", "<manifest:encryption-data/>")
    for content in (locked_xlsx, locked_xls, locked_ods.getvalue()):
        assert "password" in str(refusal(tmp_path, content))
