"""One pass over the rows below a header, into columns of codes."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishcount.tables.columns import totals
from fishcount.tables.files import limits
from fishcount.tables.files.grids import SPACE, Grid
from fishcount.tables.files.headers import Header
from fishcount.tables.record.problems import UnreadableError
from fishcount.tables.values import units

ROW_OF_UNITS = "row of units"
_CELLS_AT_ONCE = 50_000


class Origin(NamedTuple):
    path: str
    header: str
    grid: Grid


@dataclass
class Column:
    """Cells as codes into their distinct values, so that each value is parsed once."""

    values: list[str]
    codes: np.ndarray
    lines: np.ndarray
    """0 where a joined table has no row to give, or a value could not be derived."""
    origins: Sequence[Origin] = ()
    """Where the cells were typed, if not under this header in the data's own file."""
    origin_codes: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> "Column":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        values = [self.values[code] for code in np.flatnonzero(used).tolist()]
        origin_codes = None if self.origin_codes is None else self.origin_codes[rows]
        renumbered = narrow(np.maximum(np.cumsum(used) - 1, 0))[codes]
        return Column(values, renumbered, self.lines[rows], self.origins, origin_codes)

    def first_line(self, value: str) -> int:
        return int(self.lines[np.argmax(self.codes == self.values.index(value))])

    def cell(self, row: int) -> str:
        return self.values[self.codes[row]]

    def origin(self, row: int) -> Origin | None:
        return None if self.origin_codes is None else self.origins[self.origin_codes[row]]

    def rows_where(self, test: Callable[[str], object]) -> np.ndarray:
        return np.array([bool(test(value)) for value in self.values], dtype=bool)[self.codes]

    def codes_by(self, key: Callable[[str], object]) -> np.ndarray:
        """Codes that are equal wherever `key` of the cells is."""
        seen: dict[object, int] = {}
        merged = [seen.setdefault(key(value), len(seen)) for value in self.values]
        return narrow(np.array(merged, dtype=int))[self.codes]

    def mapped(self, change: Callable[[str], str]) -> "Column":
        """The column with each value changed. Values that become equal share a code."""
        seen: dict[str, int] = {}
        merged = [seen.setdefault(change(value), len(seen)) for value in self.values]
        return replace(self, values=list(seen), codes=narrow(np.array(merged, int))[self.codes])

    def with_cells(self, rows: np.ndarray, text: str) -> "Column":
        codes = narrow(np.where(rows, np.int32(len(self.values)), self.codes))
        return replace(self, values=[*self.values, text], codes=codes)


class Unjoined(NamedTuple):
    """Rows to which a joined table cannot give its columns."""

    rows: np.ndarray
    key: list[int]
    message: Callable[[int], str]
    skippable: bool


class Underived(NamedTuple):
    """Rows to which `derive` cannot give a value, because of their cell in the column `source`."""

    rows: np.ndarray
    source: int
    derived: int
    message: str


@dataclass
class Body:
    lines: np.ndarray = field(default_factory=lambda: np.empty(0))
    fingerprints: np.ndarray = field(default_factory=lambda: np.empty(0))
    """A hash of each whole row, to notice it in another file."""
    columns: dict[int, Column] = field(default_factory=dict)
    dropped: Counter[str] = field(default_factory=Counter)
    misaligned: dict[int, str] = field(default_factory=dict)
    """By line, the rows whose cells cannot be matched to the headers, joined by tabs."""
    uneven: list[int] = field(default_factory=list)
    """Lines that stop early or run on with empty cells."""
    swallowing: list[int] = field(default_factory=list)
    """Lines with a quoted cell that seems to hold further rows."""
    total_labels: dict[int, list[totals.Label]] = field(default_factory=dict)
    unjoined: list[Unjoined] = field(default_factory=list)
    underived: list[Underived] = field(default_factory=list)
    units: dict[int, str] = field(default_factory=dict)
    """By column, what a row of units under the header says."""


def narrow(codes: np.ndarray) -> np.ndarray:
    return codes.astype(np.min_scalar_type(int(codes.max(initial=0))))


def group_codes(columns: Iterable[np.ndarray], size: int) -> np.ndarray:
    """A number for each combination of the columns' codes, from 0 in the order first met."""
    groups = np.zeros(size, dtype=np.int64)
    for codes in columns:
        groups = pd.factorize(groups * (int(codes.max(initial=0)) + 2) + codes + 1)[0]
    return groups


def first_rows(groups: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The first of `rows` in each group that has one, in order."""
    first = np.full(int(groups.max(initial=0)) + 1, len(groups))
    np.minimum.at(first, groups[rows], rows)
    return np.sort(first[first < len(groups)])


class _Coder:
    """Turns rows into columns. One that nobody asked for is given up if it is mostly unique."""

    def __init__(self, indices: Iterable[int], wanted: Collection[int], body: Body) -> None:
        self.distinct: dict[int, defaultdict[str, int]] = {i: defaultdict() for i in indices}
        for distinct in self.distinct.values():
            distinct.default_factory = distinct.__len__
        self.codes: dict[int, list[np.ndarray]] = {index: [] for index in self.distinct}
        self._wanted = wanted
        self._body = body

    def add(self, rows: list[list[str]], lines: Sequence[int]) -> None:
        for index, cells in enumerate(zip(*rows, strict=False)):
            for row, label in totals.labels_in(index, cells):
                self._body.total_labels.setdefault(lines[row], []).append(label)
            if (distinct := self.distinct.get(index)) is not None:
                codes = np.fromiter(map(distinct.__getitem__, cells), np.int32, len(cells))
                self.codes[index].append(narrow(codes))
                if len(distinct) > limits.MAX_UNREAD_VALUES and index not in self._wanted:
                    self.distinct.pop(index).clear()

    def columns(self, lines: np.ndarray) -> dict[int, Column]:
        return {
            index: Column(
                list(distinct), np.concatenate(self.codes[index] or [np.empty(0, int)]), lines
            )
            for index, distinct in self.distinct.items()
        }


def _is_row_of_units(header: Header, cells: list[str]) -> bool:
    below = [row for _, row in header.rows_below[1:]]
    return bool(header.line) and units.is_row_of_units(cells, below)


def read_body(header: Header, wanted: Collection[int], most_rows: int) -> Body:
    """The `wanted` columns, and any other with a header whose values repeat."""
    body = Body()
    width = len(header.names)
    named = [index for index, name in enumerate(header.names) if name]
    named_width = max(named, default=-1) + 1
    spaced = header.grid.separator == SPACE
    mark = header.grid.delimiter
    header_text = "\t".join(header.cells) if header.line else None
    lines, fingerprints = array("q"), array("q")
    coder = _Coder(sorted({*named, *wanted}), wanted, body)
    rows: list[list[str]] = []

    for line, cells in header.grid.rows():
        text = "\t".join(cells)
        if line == header.line:
            continue
        if not text.strip():
            body.dropped["empty row"] += 1
            continue
        if line < header.line or text == header_text:
            body.dropped["above the header" if line < header.line else "repeated header"] += 1
            continue
        if not lines and not body.units and _is_row_of_units(header, cells):
            body.units = {index: cell for index, cell in enumerate(cells) if cell.strip()}
            body.dropped[ROW_OF_UNITS] += 1
            continue
        if len(lines) >= most_rows:
            raise UnreadableError(
                f"the study has more than the limit of {limits.MAX_ROWS:,} rows. Split it."
            )
        if len(cells) != width:
            if spaced or "".join(cells[width:]).strip():
                body.misaligned[line] = text
            elif len(cells) < named_width or width < len(cells) != header.usual_width:
                body.uneven.append(line)
            cells = cells[:width] + [""] * (width - len(cells))
        if mark and "\n" in text and text.partition("\n")[2].count(mark) >= max(width - 1, 1):
            body.swallowing.append(line)
        lines.append(line)
        fingerprints.append(hash(text))
        rows.append(cells)
        if len(rows) * width >= _CELLS_AT_ONCE:
            coder.add(rows, lines[-len(rows) :])
            rows = []

    coder.add(rows, lines[-len(rows) :])
    body.lines, body.fingerprints = np.asarray(lines), np.asarray(fingerprints)
    body.columns = coder.columns(body.lines)
    return body
