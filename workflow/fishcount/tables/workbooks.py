"""One sheet of an xlsx, xls or ods workbook as numbered rows of text cells."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cache
from xml.etree import ElementTree

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetVisibleEnum,
)

from fishcount.tables import limits
from fishcount.tables.cells import cell_text, label_key, nearest
from fishcount.tables.problems import UnreadableError, first_few, quoted

ErrorCells = dict[int, dict[int, str]]
"""Row to column to the error shown there, both counted from zero."""

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_XLSX_COLUMN = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)')
_XLSX_ROW = re.compile(rb'<(?:\w+:)?row [^>]*?\br="(\d+)"[^>]*(?<!/)>')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def open_sheet(
    content: bytes, wanted: str | None
) -> tuple[str, Callable[[], Iterator[tuple[int, list[str]]]]]:
    """The sheet's name, and a function that goes through its rows."""
    try:
        archive = _archive(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))

        @cache
        def load(name: str) -> tuple[CalamineSheet, ErrorCells]:
            xml = _xlsx_sheet(archive, name)
            _limit_extent(xml, name)
            errors = _xlsx_errors(xml) if xml else _ods_errors(archive, name)
            return book.get_sheet_by_name(name), errors

        name = _named_sheet(book, wanted) if wanted else _only_sheet(book, lambda n: load(n)[0].end)
        sheet, errors = load(name)
    except PasswordError as error:
        raise UnreadableError("the workbook has a password. Save a copy without one.") from error
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, KeyError) as error:
        raise UnreadableError(
            "this is not a workbook that can be read; it may be damaged or another kind of "
            "file. Save it again as xlsx or CSV."
        ) from error

    def rows() -> Iterator[tuple[int, list[str]]]:
        if sheet.end is None:
            return
        for index, values in enumerate(sheet.iter_rows()):
            # Rows come from the top of the sheet, but columns from the first that is used.
            cells = [""] * (sheet.end[1] + 1 - len(values)) + list(map(cell_text, values))
            for column, shown in errors.get(index, {}).items():
                if column < len(cells):
                    cells[column] = shown
            yield index + 1, cells

    return name, rows


def _archive(content: bytes) -> zipfile.ZipFile | None:
    if not content.startswith(_ZIP):
        return None
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
        raise UnreadableError(
            "the workbook unpacks to more than the limit of "
            f"{limits.MAX_UNPACKED_BYTES / limits.MEGABYTE:,.0f} MB. Save the sheet as CSV."
        )
    return archive


def _named_sheet(book: CalamineWorkbook, wanted: str) -> str:
    names = book.sheet_names
    alike = [name for name in names if label_key(name) == label_key(wanted)]
    if not alike:
        hint = nearest(wanted, names, "its sheets are")
        raise UnreadableError(f"the workbook has no sheet {quoted(wanted)}; {hint}")
    return wanted if wanted in alike else alike[0]


def _only_sheet(book: CalamineWorkbook, is_filled: Callable[[str], object]) -> str:
    visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    filled = [name for name in visible if is_filled(name)]
    if not filled:
        raise UnreadableError("the workbook is empty.")
    if len(filled) > 1:
        raise UnreadableError(
            f"the workbook has several sheets: {first_few(map(quoted, filled), 25)}. "
            "Name one with `sheet` under `data`."
        )
    return filled[0]


def _xlsx_sheet(archive: zipfile.ZipFile | None, name: str) -> bytes:
    if archive is None or "xl/workbook.xml" not in archive.namelist():
        return b""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        for attribute, link in sheet.attrib.items():
            if sheet.get("name") == name and attribute.endswith("}id"):
                target = targets[link]
                return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    return b""


def _limit_extent(xml: bytes, name: str) -> None:
    """Calamine fills in the whole rectangle, so one stray far cell would exhaust memory."""
    columns = {found[1] for found in _XLSX_COLUMN.finditer(xml)}
    width = max((_column_index(letters.decode()) + 1 for letters in columns), default=0)
    height = max((int(found[1]) for found in _XLSX_ROW.finditer(xml)), default=0)
    if width * height > limits.MAX_SHEET_CELLS:
        raise UnreadableError(
            f"sheet {quoted(name)} spans {height:,} rows and {width:,} columns, and the limit is "
            f"{limits.MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table, or save "
            "the sheet as CSV."
        )


def _column_index(letters: str) -> int:
    return sum(26**place * (ord(c) - 64) for place, c in enumerate(reversed(letters))) - 1


def _xlsx_errors(xml: bytes) -> ErrorCells:
    """Calamine reads #DIV/0! and its like as empty, which would pass for a missing value."""
    errors: ErrorCells = {}
    if b't="e"' not in xml:
        return errors
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        place = re.fullmatch(r"([A-Z]+)(\d+)", element.get("r", ""))
        if place and element.get("t") == "e":
            shown = element.findtext("{*}v") or "#VALUE!"
            errors.setdefault(int(place[2]) - 1, {})[_column_index(place[1])] = shown
        if element.tag.endswith("}row"):
            element.clear()
    return errors


def _ods_errors(archive: zipfile.ZipFile | None, name: str) -> ErrorCells:
    errors: ErrorCells = {}
    xml = archive.read("content.xml") if archive and "content.xml" in archive.namelist() else b""
    if b'value-type="error"' not in xml:
        return errors
    tables = ElementTree.fromstring(xml).iter(f"{_TABLE}table")
    row_index = 0
    for row in {t.get(f"{_TABLE}name"): t for t in tables}[name].iter(f"{_TABLE}table-row"):
        column = 0
        found: dict[int, str] = {}
        for cell in row:
            width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if any(k.endswith("}value-type") and v == "error" for k, v in cell.attrib.items()):
                found |= dict.fromkeys(range(column, column + width), "".join(cell.itertext()))
            column += width
        height = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        if found:
            errors |= dict.fromkeys(range(row_index, row_index + height), found)
        row_index += height
    return errors
