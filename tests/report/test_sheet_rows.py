"""The rows that we add to a workbook, as two independent readers see them."""

import io

import numpy as np
import openpyxl
import xlsxwriter
from python_calamine import CalamineWorkbook

from fishcount.report.sheet_rows import SheetRows

CELLS = [
    *((1234.56789, 1234.568), (1e-7, 1e-7), (3.0, 3), (2021, 2021), (np.int64(7), 7)),
    *((None, None), (float("nan"), None), (float("inf"), None), ("", None), (True, "yes")),
    *(("007", "007"), ("=A1", "=A1"), (" <b> & Ørret ", " <b> & Ørret ")),
]


def book_of(values):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bodies, sheet = SheetRows(book), book.add_worksheet()
        sheet.write_row(0, 0, ["value", "after"])
        bodies.add(sheet, ["value", "after"], [{"value": v, "after": "x"} for v in values])
    return io.BytesIO(bodies.put_into(buffer))


def test_each_kind_of_value_is_read_back_in_its_own_column():
    given, expected = zip(*CELLS, strict=True)
    sheet = openpyxl.load_workbook(book_of(given)).active
    assert list(sheet.values) == [("value", "after"), *((value, "x") for value in expected)]
    assert sheet["A2"].number_format == "#,##0"
    assert all(cell.data_type != "f" for cell in sheet["A"])
    rows = CalamineWorkbook.from_filelike(book_of(given)).get_sheet_by_index(0).to_python()
    assert rows[1:] == [["" if value is None else value, "x"] for value in expected]


def test_a_control_character_does_not_break_the_workbook():
    assert openpyxl.load_workbook(book_of(["a\x01b"])).active["B2"].value == "x"
