"""A sheet held as its filled cells, so that one stray cell far from the table costs nothing."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import accumulate, pairwise

from fishcount.tables.files import limits
from fishcount.tables.files.sheet_marks import Marks, Merged
from fishcount.tables.record.problems import UnreadableError, quoted

Cells = dict[int, dict[int, str]]
"""Row to column to text, both counted from zero."""

_WIDEST_GAP = 100
"""A longer run of empty rows or columns is cut to this. Rows keep their numbers."""


class SparseRows:
    """Call it to go through the rows."""

    def __init__(self, cells: Cells, marks: Marks) -> None:
        for row, shown in marks.shown.items():
            cells[row] = cells.get(row, {}) | shown
        columns = sorted({column for row in cells.values() for column in row})
        gaps = (min(right - left, _WIDEST_GAP) for left, right in pairwise([0, *columns]))
        self._places = dict(zip(columns, accumulate(gaps), strict=True))
        self._cells = cells
        merged = [m for m in marks.merged if m.column in self._places]
        self.marks = replace(marks, merged=[Merged(self._places[c], rows) for c, rows in merged])
        self.is_filled = bool(cells)

    def __call__(self) -> Iterator[tuple[int, list[str]]]:
        return with_merged_cells(self._rows(), self.marks.merged)

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        width = max(self._places.values(), default=-1) + 1
        for above, index in pairwise([-1, *sorted(self._cells)]):
            for empty in range(above + 1, min(index, above + _WIDEST_GAP)):
                yield empty, [""] * width
            row = [""] * width
            for column, text in self._cells[index].items():
                row[self._places[column]] = text
            yield index, row


def with_merged_cells(
    rows: Iterable[tuple[int, list[str]]], merged: Iterable[Merged]
) -> Iterator[tuple[int, list[str]]]:
    """The rows, numbered from 1, with a merged cell's value in each filled row that it spans."""
    starts: dict[int, list[Merged]] = {}
    for own in merged:
        starts.setdefault(own.rows.start, []).append(own)
    spanning: list[tuple[Merged, str]] = []
    for index, cells in rows:
        spanning = [(own, text) for own, text in spanning if index in own.rows]
        for own, text in spanning if any(cells) else ():
            cells[own.column] = text
        spanning += [
            (own, cells[own.column]) for own in starts.get(index, ()) if own.column < len(cells)
        ]
        yield index + 1, cells


def limit_extent(name: str, height: int, width: int) -> None:
    if width * height > limits.MAX_SHEET_CELLS:
        raise UnreadableError(
            f"sheet {quoted(name)} spans {height:,} rows and {width:,} columns, which is "
            f"{width * height:,} cells, and the limit is {limits.MAX_SHEET_CELLS:,} cells. Delete "
            "stray cells far from the table, or save the sheet as CSV."
        )
