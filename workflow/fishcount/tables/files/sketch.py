"""A first look at a file that no config describes yet: its columns, and what they seem to hold."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from fishcount.core.names import FIRST_YEAR, LAST_YEAR
from fishcount.tables.columns.totals import labels_in
from fishcount.tables.files import workbooks
from fishcount.tables.files.decoding import file_bytes
from fishcount.tables.files.grids import file_grids
from fishcount.tables.files.headers import Header, find_header, numbered_header
from fishcount.tables.record.problems import UnreadableError
from fishcount.tables.values import dates, numerals
from fishcount.tables.values.cells import is_missing_measurement, is_missing_name, label_key, tidy

_MOST_ROWS = 100_000
_NEARLY_ALL = 0.9
"""A column keeps its kind in spite of a few slips, which `check` then lists."""
_NUMBER = re.compile(r"\s*[-+]?\d[\d.,]*\s*")
_TIME_OF_DAY = re.compile(r"\d\d?[:h]\d\d(:\d\d)? ?([ap]m)?", re.IGNORECASE)


@dataclass(frozen=True)
class Source:
    path: str
    sheet: str | None = None


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: pd.Series
    """Text, missing where a cell is empty."""

    @cached_property
    def values(self) -> list[str]:
        return self.cells.dropna().unique().tolist()

    @cached_property
    def numbers(self) -> pd.Series:
        mark = numerals.usual_mark(self.values)
        parsed = {text: numerals.parse_number(text, mark) for text in self.values}
        return self.cells.map(parsed).astype(float)

    def _mostly(self, flags: pd.Series) -> bool:
        return bool(self.values) and flags.sum() >= _NEARLY_ALL * self.cells.count()

    @cached_property
    def is_number(self) -> bool:
        return self._mostly(self.numbers.notna())

    @cached_property
    def is_count(self) -> bool:
        return self._mostly((self.numbers % 1 == 0) & (self.numbers.abs() < 1e12))

    @cached_property
    def is_year(self) -> bool:
        return self.is_count and self._mostly(self.numbers.between(FIRST_YEAR, LAST_YEAR))

    @cached_property
    def is_date(self) -> bool:
        some = self.values[:200]
        return bool(some) and sum(map(looks_like_date, some)) >= _NEARLY_ALL * len(some)

    @cached_property
    def has_years(self) -> bool:
        """Whether its dates say their year."""
        return any(map(dates.is_written_date, self.values[:200])) or self.is_number

    @cached_property
    def is_time(self) -> bool:
        return all(_TIME_OF_DAY.fullmatch(text) for text in self.values[:20])

    @cached_property
    def is_filled_down(self) -> bool:
        """Whether each value is written once, over the empty cells of the rows that share it."""
        filled = self.cells.notna()
        alone = filled & ~filled.shift(-1, fill_value=False)
        return bool(len(filled) > 3 and filled.iloc[0] and alone.sum() >= 0.8 * filled.sum() > 0)

    @cached_property
    def codes(self) -> np.ndarray:
        """A number for each row's value, whatever its case or time of day; -1 for none."""
        key = dates.without_time if self.is_date else label_key
        return pd.factorize(self.cells.map({text: key(text) for text in self.values}))[0]

    @property
    def varies(self) -> bool:
        return len(self.values) > 1


def looks_like_date(text: str) -> bool:
    return dates.is_written_date(text) or (
        not text.replace(".", "", 1).isdigit() and dates.lacks_year(dates.without_time(text))
    )


@dataclass
class Sketch:
    paths: list[str]
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    sheet: str | None = None
    """Set where the workbook has several."""
    has_header: bool = True
    sources: list[Source] = field(default_factory=list)
    """The files or sheets whose rows these are."""
    origin: str = ""
    """For several sources, an added column that says which a row came from."""
    labels: list[str] = field(default_factory=list)
    """That column's value for each source, such as `2019` or `recapture`."""
    totals: list[str] = field(default_factory=list)
    """The headers under which a row said `Total`. Such rows are left out of `rows`."""
    rival: "Sketch | None" = None
    """The same file under another row that could be its header."""

    @cached_property
    def columns(self) -> list[Column]:
        return [Column(str(name), self.rows[name]) for name in self.rows]

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def groups(self, key: Sequence[Column | None]) -> np.ndarray:
        """A number for each row, equal where the rows are equal in these columns."""
        groups = np.zeros(len(self.rows), dtype=np.int64)
        for column in filter(None, key):
            groups = pd.factorize(groups * (len(column.values) + 1) + column.codes + 1)[0]
        return groups

    def repeats(self, key: Sequence[Column | None]) -> float:
        """The share of rows that an earlier row equals in these columns."""
        return float(1 - (self.groups(key).max() + 1) / len(self.rows)) if len(self.rows) else 0.0

    def is_constant(self, column: Column, within: Sequence[Column | None]) -> bool:
        """Whether rows that agree in the other columns agree in this one, but for a stray few."""
        filled = column.codes >= 0
        groups, finer = (self.groups(key)[filled] for key in (within, [*within, column]))
        return len(pd.unique(finer)) <= 1.02 * len(pd.unique(groups))

    def go_together(self, one: Column, other: Column) -> bool:
        return self.decides(one, other) and self.decides(other, one)

    def decides(self, one: Column, other: Column) -> bool:
        """Whether each value of one column has a single value of the other, with no exception."""
        return self.groups([one, other]).max(initial=0) == self.groups([one]).max(initial=0)


def sketches(path: Path, name: str) -> list[Sketch]:
    """A sketch of a text file, or one of each sheet of a workbook that holds a table."""
    sheets = _sheet_names(path)
    if len(sheets) < 2:
        return [_sketch(path, name, None)]
    found, errors = [], []
    for sheet in sheets:
        try:
            found.append(_sketch(path, name, sheet))
        except UnreadableError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    return [sketch for sketch in found if len(sketch.columns) > 1] or found


def _sheet_names(path: Path) -> list[str]:
    content = file_bytes(path)
    try:
        return workbooks.visible_sheets(content) if workbooks.is_workbook(content) else []
    except UnreadableError:
        return []  # reading it says why


def _sketch(path: Path, name: str, sheet: str | None) -> Sketch:
    grids = file_grids(path, sheet)
    header = find_header(grids, [])
    has_header = any(letter.isalpha() for cell in header.cells for letter in cell)
    has_header = has_header or _is_over_years(header)
    header = header if has_header else numbered_header(grids)
    blank = Sketch([name], pd.DataFrame(), sheet, has_header, [Source(name, sheet)])
    other = _other_header(header) if has_header else None
    if other is None:
        return _filled(blank, header, header.line)
    last = max(header.line, other.line)
    return replace(_filled(blank, header, last), rival=_filled(blank, other, last))


def _is_over_years(header: Header) -> bool:
    years = [cell for cell in header.cells if cell.strip()]
    return len(years) > 2 and all(re.fullmatch(r"(18|19|20)\d\d", cell.strip()) for cell in years)


def _other_header(header: Header) -> Header | None:
    """The row just above or below, if it too has a word over most columns of numbers."""
    rows = header.grid.sample
    place = next(place for place, (line, _) in enumerate(rows) if line == header.line)
    data = [cells for _, cells in rows[place + 2 : place + 12]]
    numeric = [
        column
        for column in range(len(header.cells))
        if sum(_NUMBER.fullmatch("".join(cells[column : column + 1])) is not None for cells in data)
        > len(data) / 2
    ]
    for line, cells in rows[max(place - 1, 0) : place + 2]:
        over = {cell for column, cell in enumerate(cells) if column in numeric and cell.strip()}
        words = [cell for cell in over if not is_missing_measurement(cell)]
        words = [cell for cell in words if not _NUMBER.fullmatch(cell)]
        if line != header.line and len(words) == len(over) >= max(2, 0.6 * len(numeric)):
            return Header(header.grid, line, cells, 0)
    return None


def _filled(blank: Sketch, header: Header, after_line: int) -> Sketch:
    width = len(header.names)
    below = (cells for line, cells in header.grid.rows() if line > after_line)
    padded = [(cells + [""] * width)[:width] for cells in islice(below, _MOST_ROWS)]
    rows = pd.DataFrame(padded, columns=range(width), dtype=object)
    for place in rows:
        tidied = {text: tidy(text) for text in rows[place].unique()}
        kept = {text: new for text, new in tidied.items() if not is_missing_measurement(new)}
        if sum(new[0].isalpha() for new in kept.values()) > len(kept) / 2:  # `unknown` is a label
            kept = {text: new for text, new in tidied.items() if not is_missing_name(new)}
        rows[place] = rows[place].map(kept).astype(object)
    places = {name: place for place, name in reversed(list(enumerate(header.names))) if name}
    rows = rows[sorted(places.values())].rename(columns=dict(enumerate(header.names)))
    rows, totals = _without_totals(rows.dropna(how="all"))
    return replace(blank, rows=rows.reset_index(drop=True), totals=totals)


def _without_totals(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The rows that are no totals, and the headers under which the others say that they are."""
    is_total, headers = pd.Series(False, rows.index), []
    for name in rows:
        values = rows[name].dropna().unique().tolist()
        labels = [label.text for _, label in labels_in(0, values) if label.plain]
        marked = rows[name].isin(labels)
        if labels and marked.mean() <= 0.5:
            is_total |= marked
            headers.append(str(name))
    return rows[~is_total], headers
