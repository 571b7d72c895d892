"""Excel's format: the values from calamine, and from the sheet's XML what they do not show."""

import io
import zipfile
from collections.abc import Iterator
from itertools import chain
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from fishcount.tables.files import sheet_marks
from fishcount.tables.files.sheet_marks import Marks, Merged
from fishcount.tables.files.sparse_sheet import Cells, SparseRows, limit_extent, with_merged_cells
from fishcount.tables.values.cells import cell_text


class SheetRows:
    """Call it to go through the rows. A merged cell's value is in each row that it spans."""

    def __init__(self, sheet: CalamineSheet, marks: Marks) -> None:
        self._sheet = sheet
        self.marks = marks
        marks.merged += _merged(sheet)

    @property
    def is_filled(self) -> bool:
        return self._sheet.end is not None

    def __call__(self) -> Iterator[tuple[int, list[str]]]:
        return with_merged_cells(self._rows(), self.marks.merged)

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        if self._sheet.end is None:
            return
        shown, filled_width = self.marks.shown, self._sheet.end[1] + 1
        width = max([filled_width, *(max(columns) + 1 for columns in shown.values())])
        beyond: list[list] = [[]] * (max(shown, default=0) - self._sheet.end[0])
        for index, values in enumerate(chain(self._sheet.iter_rows(), beyond)):
            # Rows come from the top of the sheet, but columns from the first that is used.
            cells = [""] * (filled_width - len(values)) + list(map(cell_text, values))
            cells += [""] * (width - filled_width)
            for column, text in shown.get(index, {}).items():
                cells[column] = text
            yield index, cells


class XlsxBook:
    def __init__(self, content: bytes, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = self._book.sheets_metadata
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def sheet(self, name: str) -> SheetRows | SparseRows:
        if (path := self._path_of(name)) is None:
            return SheetRows(self._book.get_sheet_by_name(name), Marks())
        xml = self._archive.read(path)
        height, width = sheet_marks.xlsx_extent(xml)
        limit_extent(name, height, width)
        asks_to_calculate = b'fullCalcOnLoad="1"' in self._archive.read("xl/workbook.xml")
        marks = sheet_marks.xlsx_marks(xml, never_calculated=asks_to_calculate)
        if sheet_marks.is_mostly_empty(xml, height * width):
            return self._sparse(name, path, xml, marks)
        return SheetRows(self._book.get_sheet_by_name(name), marks)

    def _sparse(self, name: str, path: str, xml: bytes, marks: Marks) -> SparseRows:
        """Read a copy whose cells stand in one column, as calamine fills in the whole rectangle."""
        stacked, places = sheet_marks.xlsx_in_one_column(xml)
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            for member in self._archive.namelist():
                if member == path or not member.startswith("xl/worksheets/"):
                    archive.writestr(
                        member, stacked if member == path else self._archive.read(member)
                    )
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(copy.getvalue())).get_sheet_by_name(name)
        cells: Cells = {}
        for (row, column), values in zip(
            places, sheet.to_python(skip_empty_area=False), strict=False
        ):
            if text := cell_text(values[0]):
                cells.setdefault(row, {})[column] = text
        marks.merged += _merged(sheet)
        return SparseRows(cells, marks)

    def _path_of(self, name: str) -> str | None:
        archive = self._archive
        if "xl/workbook.xml" not in archive.namelist():
            return None
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.attrib["Target"] for link in links}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(
            ".//{*}sheet"
        ):
            for attribute, link in sheet.attrib.items():
                if sheet.get("name") == name and attribute.endswith("}id"):
                    target = targets[link]
                    return target[1:] if target.startswith("/") else f"xl/{target}"
        return None


def _merged(sheet: CalamineSheet) -> list[Merged]:
    ranges = sheet.merged_cell_ranges or ()
    return [Merged(left, range(top, end + 1)) for (top, left), (end, _) in ranges if end > top]
