"""Which separator a file uses, which row is its header, and which column a name means."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from fishcount.tables.files.grids import SPACE, Grid, Row
from fishcount.tables.record.problems import UnreadableError
from fishcount.tables.values.cells import header_key, is_missing_measurement, label_key, tidy

_WORD = re.compile(r"\W*[^\W\d]")
_YEAR_OR_DATE = re.compile(r"(?:18|19|20)\d\d|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d?[- ][A-Za-z]{3}.*")
_NUMBER = re.compile(r"\s*\d[\d.,]*\s*")


@dataclass
class Header:
    grid: Grid
    line: int
    cells: list[str]
    matches: int
    """How many of the names looked for are in this row."""

    @cached_property
    def as_typed(self) -> "Header":
        """This header before any column was renamed or added."""
        return replace(self)

    @cached_property
    def rows_below(self) -> list[Row]:
        return [row for row in self.grid.sample if row[0] > self.line]

    @cached_property
    def usual_width(self) -> int:
        widths = Counter(len(cells) for _, cells in self.rows_below)
        return max(widths, key=widths.__getitem__, default=len(self.cells))

    @cached_property
    def has_row_names(self) -> bool:
        """Whether each row starts with a name that has no header, as R's write.table gives."""
        rows = self.rows_below
        if self.usual_width != len(self.cells) + 1 or not any(cells[-1] for _, cells in rows):
            return False
        names = [cells[0] for _, cells in rows]
        if self.grid.starts_with_quote(rows[0][0]):
            return len(set(names)) == len(names)
        # Among commas, an unquoted 1,234 would look just the same.
        return self.grid.separator != "comma" and names == [str(n + 1) for n in range(len(rows))]

    @cached_property
    def names(self) -> list[str]:
        return ([""] if self.has_row_names else []) + [tidy(cell) for cell in self.cells]

    def find(self, name: str, exact_wins: bool = True) -> list[int]:
        """The columns that match most closely; more than one means that the name is ambiguous."""
        for key, places in self._places.items():
            if found := places.get(key(name)):
                exact = [index for index in found if self.names[index] == tidy(name)]
                return exact if exact and exact_wins else found
        return []

    @cached_property
    def _places(self) -> dict[Callable[[str], str], dict[str, list[int]]]:
        places: dict[Callable[[str], str], dict[str, list[int]]] = {label_key: {}, header_key: {}}
        for key, indices in places.items():
            for index, name in enumerate(self.names):
                if name:
                    indices.setdefault(key(name), []).append(index)
        return places

    def renamed(self, names: list[str]) -> "Header":
        header = replace(self)
        header.names = names
        return header


def numbered_header(grids: Sequence[Grid]) -> Header:
    """A header of column numbers, as line 0, for a file that has no header row."""
    headers = []
    for grid in grids:
        widths = Counter(len(cells) for _, cells in grid.sample)
        width = max(widths, key=widths.__getitem__, default=0)
        headers.append(Header(grid, 0, [str(number + 1) for number in range(width)], 0))
    header = max(headers, key=_rows_that_fit)
    if not header.cells:
        raise UnreadableError("the file is empty.")
    return header


def find_header(grids: Sequence[Grid], names: Collection[str]) -> Header:
    """The row that holds most of `names`, under the separator that fits it best."""
    keys = {header_key(name) for name in names} - {""}
    found = [_best_row(grid, keys) for grid in grids if grid.sample]
    candidates = [header for header in found if not _splits_delimited_line(header, grids)]
    if not any("".join(header.cells).strip(",;|") for header in candidates):
        for _ in grids[0].rows():
            pass  # An unreadable first row says why here.
        raise UnreadableError("the file is empty.")
    return max(candidates, key=lambda header: (header.matches, _rows_that_fit(header)))


def refuse_second_header(header: Header, names: Collection[str]) -> None:
    """Stop at a second, different header, under which rows would be read in the wrong columns."""
    keys = {header_key(name) for name in names} - {""}
    own = [header_key(cell) for cell in header.cells if cell.strip()]
    for line, cells in header.grid.sample:
        filled = [header_key(cell) for cell in cells if cell.strip()]
        is_header = len(keys.intersection(filled)) >= max(2, header.matches - 1)
        if is_header and filled != own and _words(cells) >= len(filled) - 1:
            first, second = sorted([line, header.line])
            between = [row for at, row in header.grid.sample if first < at < second]
            if any(_NUMBER.fullmatch(cell) for row in between for cell in row):
                raise UnreadableError(
                    f"lines {first} and {second} are two different headers. Give all the rows "
                    "one header, or put each table in a file of its own."
                )


def has_column(grids: Sequence[Grid], name: str, configured: Collection[str]) -> bool:
    """Whether `name` is a header, and not just a word in a title or among the data."""
    if find_header(grids, configured).find(name):
        return True
    header = find_header(grids, [name, *configured])
    filled = [cell for cell in header.names if cell]
    only_words = _words(filled) == len(filled) > 1 and not filled[0].endswith(":")
    return bool(header.find(name)) and (only_words or header.matches > 1)


def _best_row(grid: Grid, keys: set[str]) -> Header:
    def matches(cells: list[str]) -> int:
        return len(keys.intersection(map(header_key, set(cells))))

    rows = grid.sample[:1] if grid.in_memory else grid.sample
    found = [matches(cells) for _, cells in rows]
    most = max(found)
    tied = (row for row, count in zip(rows, found, strict=True) if count == most)
    line, cells = max(tied, key=lambda row: _words(row[1]) + _across(row[1]))
    return Header(grid, line, cells, most)


def _words(cells: list[str]) -> int:
    return sum(1 for cell in cells if _WORD.match(cell) and not is_missing_measurement(cell))


def _across(cells: list[str]) -> int:
    """How many cells are years, dates or 1, 2, 3, which make a header as words do."""
    cells = [cell.strip() for cell in cells]
    numbers = [cell for cell in cells if cell.isdigit()]
    if len(numbers) > 1 and numbers == [str(n + 1) for n in range(len(numbers))]:
        return len(numbers)
    times = set(filter(_YEAR_OR_DATE.fullmatch, cells))
    return len(times) if len(times) > 1 else 0


def _rows_that_fit(header: Header) -> int:
    width = len(header.cells)
    if width < 2:
        return 0
    return 1 + sum(len(cells) in (width, width + 1) for _, cells in header.rows_below)


def _splits_delimited_line(header: Header, grids: Sequence[Grid]) -> bool:
    """Whether a header split at spaces cuts up cells that another separator keeps whole."""
    if header.grid.separator != SPACE:
        return False
    others = (dict(grid.sample).get(header.line, []) for grid in grids if grid is not header.grid)
    return any(sum(map(bool, cells)) > 1 and '"' not in cells[0] for cells in others)
