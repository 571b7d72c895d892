"""One sheet of an xlsx, xls or ods workbook as numbered rows of text cells."""

import io
import zipfile
from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain
from xml.etree import ElementTree

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetVisibleEnum,
)

from fishcount.tables.files import limits
from fishcount.tables.files.sheet_marks import Marks, Merged, ods_marks, xlsx_extent, xlsx_marks
from fishcount.tables.record.problems import UnreadableError, first_few, quoted
from fishcount.tables.values.cells import cell_text, label_key, nearest

ErrorCells = dict[int, dict[int, str]]
"""Row to column to the error shown there, both counted from zero."""

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


class SheetRows:
    """Call it to go through the rows. A merged cell's value is in each row that it spans."""

    def __init__(self, sheet: CalamineSheet, marks: Marks) -> None:
        self._sheet = sheet
        self.marks = marks
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            if bottom > top:
                marks.merged.append(Merged(left, range(top, bottom + 1)))

    @property
    def is_filled(self) -> bool:
        return self._sheet.end is not None

    def __call__(self) -> Iterator[tuple[int, list[str]]]:
        if self._sheet.end is None:
            return
        shown, filled_width = self.marks.shown, self._sheet.end[1] + 1
        width = max([filled_width, *(max(columns) + 1 for columns in shown.values())])
        beyond: list[list] = [[]] * (max(shown, default=0) - self._sheet.end[0])
        starts: dict[int, list[Merged]] = {}
        for merged in self.marks.merged:
            if merged.column < width:
                starts.setdefault(merged.rows.start, []).append(merged)
        spanning: list[tuple[Merged, str]] = []
        for index, values in enumerate(chain(self._sheet.iter_rows(), beyond)):
            # Rows come from the top of the sheet, but columns from the first that is used.
            cells = [""] * (filled_width - len(values)) + list(map(cell_text, values))
            cells += [""] * (width - filled_width)
            for column, text in shown.get(index, {}).items():
                cells[column] = text
            spanning = [(merged, text) for merged, text in spanning if index in merged.rows]
            for merged, text in spanning if any(cells) else ():
                cells[merged.column] = text
            spanning += [(merged, cells[merged.column]) for merged in starts.get(index, ())]
            yield index + 1, cells


def open_sheet(content: bytes, wanted: str | None) -> tuple[str, SheetRows]:
    """The sheet's name, and its rows."""
    try:
        archive = _archive(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))

        @cache
        def load(name: str) -> SheetRows:
            marks = _marks(archive, name)
            return SheetRows(book.get_sheet_by_name(name), marks)

        if wanted:
            name = _named_sheet(book, wanted)
        else:
            name = _only_sheet(book, lambda name: load(name).is_filled)
        return name, load(name)
    except PasswordError as error:
        raise UnreadableError("the workbook has a password. Save a copy without one.") from error
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, KeyError) as error:
        raise UnreadableError(
            "this is not a workbook that can be read; it may be damaged or another kind of "
            "file. Save it again as xlsx or CSV."
        ) from error


def _marks(archive: zipfile.ZipFile | None, name: str) -> Marks:
    if archive is None:
        return Marks()
    if "content.xml" in archive.namelist():
        return ods_marks(archive.read("content.xml"), name)
    xml = _xlsx_sheet(archive, name)
    _limit_extent(xml, name)
    asks_to_calculate = bool(xml) and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    return xlsx_marks(xml, never_calculated=asks_to_calculate)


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
    """Refuse a sheet with a cell so far out that filling in its rectangle would exhaust memory."""
    height, width = xlsx_extent(xml)
    if width * height > limits.MAX_SHEET_CELLS:
        raise UnreadableError(
            f"sheet {quoted(name)} spans {height:,} rows and {width:,} columns, and the limit is "
            f"{limits.MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table, or save "
            "the sheet as CSV."
        )
