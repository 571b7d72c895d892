"""A first look at a file that no config describes yet: its columns, and what they seem to hold."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from fishcount.core.names import FIRST_YEAR, LAST_YEAR
from fishcount.tables.files import workbooks
from fishcount.tables.files.decoding import file_bytes
from fishcount.tables.files.grids import file_grids
from fishcount.tables.files.headers import find_header, numbered_header
from fishcount.tables.record.problems import UnreadableError
from fishcount.tables.values import dates, numerals
from fishcount.tables.values.cells import is_missing_measurement, tidy

_MOST_ROWS = 100_000
_NEARLY_ALL = 0.9
"""A column keeps its kind in spite of a few slips, which `check` then lists."""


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

    @cached_property
    def columns(self) -> list[Column]:
        return [Column(str(name), self.rows[name]) for name in self.rows]

    def repeats(self, key: Sequence[Column | None]) -> float:
        """The share of rows that an earlier row equals in these columns."""
        names = list(dict.fromkeys(column.name for column in key if column))
        return float(self.rows.duplicated(names).mean()) if names else float(len(self.rows) > 1)

    def is_constant(self, column: Column, within: Sequence[Column | None]) -> bool:
        return self.repeats([*within, column]) >= self.repeats(within) - 0.01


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
        book = workbooks.is_workbook(content) and CalamineWorkbook.from_filelike(
            io.BytesIO(content)
        )
    except CalamineError:
        return []  # reading it says why
    sheets = book.sheets_metadata if book else []
    return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]


def _sketch(path: Path, name: str, sheet: str | None) -> Sketch:
    grids = file_grids(path, sheet)
    header = find_header(grids, [])
    has_header = any(letter.isalpha() for cell in header.cells for letter in cell)
    header = header if has_header else numbered_header(grids)
    width = len(header.names)
    below = (cells for line, cells in header.grid.rows() if line > header.line)
    padded = [(cells + [""] * width)[:width] for cells in islice(below, _MOST_ROWS)]
    rows = pd.DataFrame(padded, columns=range(width), dtype=object)
    for place in rows:
        tidied = {text: tidy(text) for text in rows[place].unique()}
        kept = {text: new for text, new in tidied.items() if not is_missing_measurement(new)}
        rows[place] = rows[place].map(kept).astype(object)
    places = {name: place for place, name in reversed(list(enumerate(header.names))) if name}
    rows = rows[sorted(places.values())].rename(columns=dict(enumerate(header.names)))
    return Sketch([name], rows.dropna(how="all").reset_index(drop=True), sheet, has_header)
