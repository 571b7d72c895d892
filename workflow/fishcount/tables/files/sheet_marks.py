"""What a sheet's XML says and its values do not: errors, bare formulas, merged and hidden rows."""

import io
import re
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree import ElementTree

from fishcount.tables.values.cells import BARE_FORMULA

_XLSX_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!\s*</)')
_XLSX_ERROR_OR_FORMULA = re.compile(rb't="e"|<(?:\w+:)?f[ >/]')
_XLSX_HIDDEN = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_XLSX_DATA = re.compile(rb"(<((?:\w+:)?)sheetData\b[^>]*>)(.*)</\2sheetData>", re.DOTALL)
_XLSX_CELL = re.compile(
    rb'(<(?:\w+:)?c [^>]*?\br=")([A-Z]+)(\d+)("[^>]*(?<!/)>.*?</(?:\w+:)?c>)', re.DOTALL
)
_XLSX_UNPLACED = re.compile(rb'<(?:\w+:)?c(?:>| (?![^>]*\br="))')
_PLACE = re.compile(r"([A-Z]+)(\d+)")
_SMALL_SHEET = 100_000


class Merged(NamedTuple):
    column: int
    rows: range


@dataclass
class Marks:
    """A sheet's errors, bare formulas, and merged and hidden cells. Places count from zero."""

    shown: dict[int, dict[int, str]] = field(default_factory=dict)
    """Row to column to the text of a cell that would otherwise pass for an empty one."""
    merged: list[Merged] = field(default_factory=list)
    hidden: list[range] = field(default_factory=list)


def xlsx_extent(xml: bytes) -> tuple[int, int]:
    """The rows and columns up to the last cell that holds anything; formatting is nothing."""
    height, columns = 0, set()
    for found in _XLSX_FILLED.finditer(xml):
        height = max(height, int(found[2]))
        columns.add(found[1])
    return height, max((_column_index(letters.decode()) + 1 for letters in columns), default=0)


def _column_index(letters: str) -> int:
    return sum(26**place * (ord(c) - 64) for place, c in enumerate(reversed(letters))) - 1


def xlsx_marks(xml: bytes, never_calculated: bool) -> Marks:
    """The marks of an xlsx sheet.

    A program that cannot calculate leaves its formulas empty, or gives them all a 0.
    """
    marks = Marks(hidden=[range(int(row) - 1, int(row)) for row in _XLSX_HIDDEN.findall(xml)])
    if not _XLSX_ERROR_OR_FORMULA.search(xml):
        return marks
    zeros = []
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}row"):
            element.clear()
        elif element.tag.endswith("}c") and (place := _PLACE.fullmatch(element.get("r", ""))):
            row, column = int(place[2]) - 1, _column_index(place[1])
            kind, value = element.get("t"), element.findtext("{*}v")
            if kind == "e":
                marks.shown.setdefault(row, {})[column] = value or "#VALUE!"
            elif element.find("{*}f") is None or kind == "inlineStr":
                continue
            elif value is None or (not value and kind != "str"):
                marks.shown.setdefault(row, {})[column] = BARE_FORMULA
            elif value == "0":
                zeros.append((row, column))
            else:
                never_calculated = False
    for row, column in zeros if never_calculated else ():
        marks.shown.setdefault(row, {})[column] = BARE_FORMULA
    return marks


def is_mostly_empty(xml: bytes, cells: int) -> bool:
    """Whether a sheet that spans this many cells is better read by `xlsx_in_one_column`."""
    # A filled cell takes some 30 bytes.
    return cells > max(_SMALL_SHEET, len(xml) / 3) and not _XLSX_UNPLACED.search(xml)


def xlsx_in_one_column(xml: bytes) -> tuple[bytes, list[tuple[int, int]]]:
    """The sheet with each filled cell in a row of its own, and the row and column it came from."""
    data = _XLSX_DATA.search(xml)
    assert data is not None
    row, rows, places = b"%srow" % data[2], [], []
    for number, cell in enumerate(_XLSX_CELL.finditer(data[3]), start=1):
        places.append((int(cell[3]) - 1, _column_index(cell[2].decode())))
        rows.append(b'<%s r="%d">%sA%d%s</%s>' % (row, number, cell[1], number, cell[4], row))
    return xml[: data.end(1)] + b"".join(rows) + xml[data.end(3) :], places
