"""The old Excel format. xlrd reads it, since calamine fills in every sheet's whole rectangle."""

import datetime
import io
import re

import xlrd

from fishcount.tables.files.sheet_marks import Marks, Merged
from fishcount.tables.files.sparse_sheet import Cells, SparseRows, limit_extent
from fishcount.tables.values.cells import cell_text

_ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)
_LAST_DAY = 2_958_465
"""Of the year 9999."""


class XlsBook:
    def __init__(self, content: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,  # Many exporters misnumber the container's sectors.
        )
        self.names: list[str] = self._book.sheet_names()
        self.visible = [sheet.name for sheet in self._book.sheets() if not sheet.visibility]

    def sheet(self, name: str) -> SparseRows:
        sheet = self._book.sheet_by_name(name)
        cells: Cells = {}
        for row in filter(sheet.row_len, range(sheet.nrows)):
            texts = enumerate(map(self._text, sheet.row(row)))
            if filled := {column: text for column, text in texts if text}:
                cells[row] = filled
        width = max(map(max, cells.values()), default=-1) + 1
        limit_extent(name, max(cells, default=-1) + 1, width)
        marks = Marks(
            merged=[
                Merged(c, range(top, end)) for top, end, c, _ in sheet.merged_cells if end > top + 1
            ],
            hidden=[range(row, row + 1) for row, info in sheet.rowinfo_map.items() if info.hidden],
        )
        return SparseRows(cells, marks)

    def _text(self, cell: xlrd.sheet.Cell) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return cell_text(bool(cell.value))
        if cell.ctype != xlrd.XL_CELL_DATE or not 0 <= cell.value <= _LAST_DAY:
            return cell_text(cell.value)
        style = self._book.format_map[self._book.xf_list[cell.xf_index].format_key]
        if _ELAPSED.search(style.format_str or ""):
            return cell_text(datetime.timedelta(days=cell.value))
        moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return cell_text(moment.time() if cell.value < 1 else moment)
