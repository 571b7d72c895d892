"""One pass over the rows below a header, keeping only the columns that are needed."""

from array import array
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from fishcount.tables import limits, totals
from fishcount.tables.grids import SPACE
from fishcount.tables.headers import Header
from fishcount.tables.problems import UnreadableError


@dataclass
class Column:
    """Cells as codes into their distinct values, so that each value is parsed once."""

    values: list[str]
    codes: np.ndarray
    lines: np.ndarray

    def take(self, rows: np.ndarray) -> "Column":
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return Column([self.values[code] for code in used.tolist()], codes, self.lines[rows])

    def first_line(self, value: str) -> int:
        return int(self.lines[np.argmax(self.codes == self.values.index(value))])

    def cell(self, row: int) -> str:
        return self.values[self.codes[row]]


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
    total_labels: dict[int, totals.Label] = field(default_factory=dict)


def read_body(header: Header, wanted: Collection[int], most_rows: int) -> Body:
    body = Body()
    width = len(header.names)
    named_width = max((index + 1 for index, name in enumerate(header.names) if name), default=0)
    needed_width = max(wanted, default=-1) + 1
    spaced = header.grid.separator == SPACE
    mark = header.grid.delimiter
    header_text = "\t".join(header.cells)
    lines, fingerprints = array("q"), array("q")
    stores: list[tuple[int, dict[str, int], array]] = [(i, {}, array("i")) for i in wanted]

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
        if len(lines) >= most_rows:
            raise UnreadableError(
                f"the study has more than the limit of {limits.MAX_ROWS:,} rows. Split it."
            )
        if len(cells) != width:
            if spaced or "".join(cells[width:]).strip():
                body.misaligned[line] = text
            elif len(cells) < named_width or width < len(cells) != header.usual_width:
                body.uneven.append(line)
            cells = cells + [""] * (needed_width - len(cells))
        if mark and "\n" in text and text.partition("\n")[2].count(mark) >= max(width - 1, 1):
            body.swallowing.append(line)
        if label := totals.find_label(text, cells, wanted):
            body.total_labels[line] = label
        lines.append(line)
        fingerprints.append(hash(text))
        for index, distinct, codes in stores:
            codes.append(distinct.setdefault(cells[index], len(distinct)))

    body.lines, body.fingerprints = np.asarray(lines), np.asarray(fingerprints)
    for index, distinct, codes in stores:
        body.columns[index] = Column(list(distinct), np.asarray(codes), body.lines)
    return body
