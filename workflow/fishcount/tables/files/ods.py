"""LibreOffice's format, read row by row, since calamine fills in every sheet's whole rectangle."""

import datetime
import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

from fishcount.tables.files.sheet_marks import Marks, Merged
from fishcount.tables.files.sparse_sheet import Cells, SparseRows, limit_extent
from fishcount.tables.values.cells import BARE_FORMULA, cell_text

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}


class OdsBook:
    def __init__(self, xml: bytes) -> None:
        self._xml = xml
        self.names: list[str] = []
        self.visible: list[str] = []
        hidden_styles, style = set(), None
        for event, element in iterparse(io.BytesIO(xml), ("start", "end")):
            if event == "end":
                element.clear()
            elif element.tag == f"{_STYLE}style":
                style = element.get(f"{_STYLE}name")
            elif element.tag == f"{_STYLE}table-properties":
                if element.get(f"{_TABLE}display") == "false":
                    hidden_styles.add(style)
            elif element.tag == f"{_TABLE}table":
                self.names.append(element.get(f"{_TABLE}name", ""))
                if element.get(f"{_TABLE}style-name") not in hidden_styles:
                    self.visible.append(self.names[-1])

    def sheet(self, name: str) -> SparseRows:
        return SparseRows(*read_sheet(self._xml, name))


def read_sheet(xml: bytes, name: str) -> tuple[Cells, Marks]:
    cells: Cells = {}
    marks, top, widest = Marks(), 0, 0
    for row in _rows(xml, name):
        rows = range(top, top := top + int(row.get(f"{_TABLE}number-rows-repeated", 1)))
        filled: dict[int, str] = {}
        shown: dict[int, str] = {}
        left = 0
        for cell in row:
            columns = range(
                left, left := left + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            )
            fault = _fault(cell)
            if not (text := fault or _value(cell)):
                continue
            limit_extent(name, rows.stop, widest := max(widest, columns.stop))
            (shown if fault else filled).update(dict.fromkeys(columns, text))
            if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                marks.merged += [Merged(c, range(rows.start, rows.start + span)) for c in columns]
        cells.update(dict.fromkeys(rows if filled else (), filled))
        marks.shown.update(dict.fromkeys(rows if shown else (), shown))
        if row.get(f"{_TABLE}visibility", "visible") != "visible":
            marks.hidden.append(rows)
    return cells, marks


def _rows(xml: bytes, name: str) -> Iterator[Element]:
    sheet = None
    for event, element in iterparse(io.BytesIO(xml), ("start", "end")):
        if element.tag == f"{_TABLE}table":
            if sheet == name:
                return
            sheet = element.get(f"{_TABLE}name", "") if event == "start" else None
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            if sheet == name:
                yield element
            element.clear()


def _fault(cell: Element) -> str:
    """The text of an error, or of a formula with no result, which would pass for an empty cell."""
    if any(value == "error" for key, value in cell.items() if key.endswith("}value-type")):
        return _paragraphs(cell)
    has_result = len(cell) or any(key.endswith("value") for key in cell.attrib)
    return BARE_FORMULA if cell.get(f"{_TABLE}formula") and not has_result else ""


def _value(cell: Element) -> str:
    if number := cell.get(f"{_OFFICE}value"):
        return cell_text(float(number))
    if day := cell.get(f"{_OFFICE}date-value"):
        return cell_text(datetime.datetime.fromisoformat(day).replace(tzinfo=None))
    if time := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
        days, hours, minutes, seconds = (float(part or 0) for part in time.groups())
        return cell_text(datetime.timedelta(days, seconds, minutes=minutes, hours=hours))
    if truth := cell.get(f"{_OFFICE}boolean-value"):
        return cell_text(truth.lower() == "true")
    return cell.get(f"{_OFFICE}string-value") or _paragraphs(cell)


def _paragraphs(cell: Element) -> str:
    """A cell's own text. A comment on it lies deeper."""
    return "\n".join(map(_text, cell.iterfind(f"{_TEXT}p")))


def _text(element: Element) -> str:
    inner = (_text(child) + (child.tail or "") for child in element)
    return _SPACES.get(element.tag) or (element.text or "") + "".join(inner)
