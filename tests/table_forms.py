"""Tables written in the forms that people keep them in, and a short way to read them back."""

import csv
import datetime
import io

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import DataError, Reader
from fishcount.tables.settings import DataSettings

SITE = Role("site", "label")
COUNT = Role("count", "count")
DATE = Role("date", "date")
LENGTH = Role("length", "number", missing="keep")


def delimited(rows, separator=",", newline="\n"):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=newline).writerows(rows)
    return out.getvalue()


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return _saved(book)


def xls(sheets):
    book = xlwt.Workbook()
    as_date = xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if isinstance(value, datetime.date):
                    sheet.write(r, c, value, as_date)
                elif value is not None:
                    sheet.write(r, c, value)
    return _saved(book)


def ods(sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        book.spreadsheet.addElement(sheet)
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row or [None]:
                line.addElement(_ods_cell(value))
    return _saved(book)


def _ods_cell(value):
    if value is None:
        return table.TableCell()
    if isinstance(value, datetime.date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if not isinstance(value, str):
        return table.TableCell(valuetype="float", value=value)
    cell = table.TableCell(valuetype="string", stringvalue=value)
    if value == "#DIV/0!":  # as LibreOffice writes it
        cell = table.TableCell(valuetype="string", stringvalue="")
        calc = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
        cell.setAttrNS(calc, "value-type", "error")
    cell.addElement(text.P(text=value))
    return cell


def _saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def reader_of(folder, content, **settings):
    """`content` is one file's text or bytes, or a map from file name to either."""
    files = content if isinstance(content, dict) else {"data.csv": content}
    for name, body in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(body.encode() if isinstance(body, str) else body)
    return Reader(DataSettings(**{"files": list(files)} | settings), folder)


def read(folder, content, roles=(SITE, COUNT), one_of=(), **settings):
    reader = reader_of(folder, content, **settings)
    frame = reader.read(roles, one_of=one_of)
    reader.check()
    return frame, reader.ledger


def refusal(*arguments, **options):
    with pytest.raises(DataError) as caught:
        read(*arguments, **options)
    return caught.value


def values(frame, *names):
    """Rows as lists, with None for a missing value."""
    chosen = frame[list(names or ("site", "count"))].astype(object)
    return chosen.where(chosen.notna(), None).to_numpy().tolist()
