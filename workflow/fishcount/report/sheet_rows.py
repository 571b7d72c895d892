"""The rows of a workbook's tables, as worksheet XML.

XlsxWriter makes the workbook and each table's header. Cell by cell it would take longer over a
programme's million numbers than the sampler does over a new year, so the rows are added here.
"""

import io
import math
import re
import zipfile
from collections.abc import Mapping, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any
from xml.sax.saxutils import escape

from xlsxwriter.utility import xl_rowcol_to_cell

_NUMBER_FORMATS = ("#,##0", "0.0", "0.00", "0.000")
_EMPTY = "<c/>"
_LONGEST_TEXT = 32_767
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_DIMENSION = re.compile(rb'<dimension ref="[^"]*"/>')


class SheetRows:
    def __init__(self, book: Any) -> None:
        formats = [book.add_format({"num_format": form}) for form in _NUMBER_FORMATS]
        self._styles = [f' s="{form._get_xf_index()}"' for form in formats]
        self._tables: dict[str, tuple[Sequence[str], Sequence[Mapping[str, Any]]]] = {}

    def add(self, sheet: Any, columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> None:
        """Put these rows under the sheet's header."""
        self._tables[f"xl/worksheets/sheet{sheet.index + 1}.xml"] = columns, rows

    def put_into(self, closed_book: io.BytesIO) -> bytes:
        whole = io.BytesIO()
        with zipfile.ZipFile(closed_book) as old, zipfile.ZipFile(whole, "w") as new:
            for member in old.infolist():
                xml = old.read(member)
                if member.filename in self._tables:
                    xml = self._with_rows(xml, *self._tables[member.filename])
                new.writestr(member, xml, zipfile.ZIP_DEFLATED, compresslevel=1)
        return whole.getvalue()

    def _with_rows(
        self, xml: bytes, columns: Sequence[str], rows: Sequence[Mapping[str, Any]]
    ) -> bytes:
        body, cell = io.BytesIO(), self._cell
        for line, row in enumerate(rows, 2):
            cells = "".join([cell(row.get(column)) for column in columns])
            body.write(f'<row r="{line}">{cells}</row>'.encode())
        extent = f'<dimension ref="A1:{xl_rowcol_to_cell(len(rows), len(columns) - 1)}"/>'
        head, end, tail = _DIMENSION.sub(extent.encode(), xml).partition(b"</sheetData>")
        return b"".join([head, body.getbuffer(), end, tail])

    def _cell(self, value: Any) -> str:
        if isinstance(value, float):
            if not math.isfinite(value):
                return _EMPTY
            size = abs(value)
            if 1e-12 < size < 0.01 or (size < 10_000 and value.is_integer()):
                return f"<c><v>{value:.7g}</v></c>"
            places = 0 if size >= 100 else 1 if size >= 10 else 2 if size >= 2 else 3
            return f"<c{self._styles[places]}><v>{value:.7g}</v></c>"
        if isinstance(value, str):
            return _text(value)
        if value is None:
            return _EMPTY
        if isinstance(value, bool):
            return _text("yes" if value else "no")
        if isinstance(value, int | Real):
            return f"<c><v>{value}</v></c>" if math.isfinite(value) else _EMPTY
        return _text(str(value)) if value else _EMPTY


@lru_cache(maxsize=4096)
def _text(text: str) -> str:
    if not text:
        return _EMPTY
    safe = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(text[:_LONGEST_TEXT]))
    return f'<c t="inlineStr"><is><t xml:space="preserve">{safe}</t></is></c>'
