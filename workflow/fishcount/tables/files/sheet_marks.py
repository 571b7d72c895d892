"""What a sheet's XML says and its values do not: errors, bare formulas, merged and hidden rows."""

import io
import re
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree import ElementTree

from fishcount.tables.values.cells import BARE_FORMULA

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_HINTS = (b'value-type="error"', b"rows-spanned", b"table:visibility", b"table:formula")
_XLSX_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!\s*</)')
_XLSX_ERROR_OR_FORMULA = re.compile(rb't="e"|<(?:\w+:)?f[ >/]')
_XLSX_HIDDEN = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_PLACE = re.compile(r"([A-Z]+)(\d+)")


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


def ods_marks(xml: bytes, name: str) -> Marks:
    marks = Marks()
    if not any(hint in xml for hint in _ODS_HINTS):
        return marks
    tables = ElementTree.fromstring(xml).iter(f"{_TABLE}table")
    top = 0
    for row in {t.get(f"{_TABLE}name"): t for t in tables}[name].iter(f"{_TABLE}table-row"):
        column = 0
        found: dict[int, str] = {}
        for cell in row:
            width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if shown := _ods_shown(cell):
                found |= dict.fromkeys(range(column, column + width), shown)
            if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                marks.merged += [Merged(column + n, range(top, top + span)) for n in range(width)]
            column += width
        rows = range(top, top := top + int(row.get(f"{_TABLE}number-rows-repeated", 1)))
        if found:
            marks.shown |= dict.fromkeys(rows, found)
        if row.get(f"{_TABLE}visibility", "visible") != "visible":
            marks.hidden.append(rows)
    return marks


def _ods_shown(cell: ElementTree.Element) -> str:
    kinds = [value for key, value in cell.attrib.items() if key.endswith("}value-type")]
    if "error" in kinds:
        return "".join(cell.itertext())
    has_result = len(cell) or any(key.endswith("value") for key in cell.attrib)
    return BARE_FORMULA if cell.get(f"{_TABLE}formula") and not has_result else ""
