"""The columns from which a new one is derived, and the account of what is wrong in them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fishcount.core.caution import Caution
from fishcount.tables.columns.roles import Role
from fishcount.tables.files.body import Column
from fishcount.tables.files.table import Table
from fishcount.tables.record.problems import DataError, UnreadableError, first_few, quoted
from fishcount.tables.settings import DataSettings
from fishcount.tables.values import numerals, parsing, units, yearless
from fishcount.tables.values.cells import cell_text
from fishcount.tables.values.dates import without_time


class Inputs:
    """One entry of `derive` at work on one table."""

    def __init__(self, name: str, table: Table, settings: DataSettings) -> None:
        self.name, self.table, self.settings = name, table, settings
        self.faults: list[tuple[np.ndarray, int, str]] = []
        """The rows, the column at fault, and what is wrong."""
        self.faulty = np.zeros(len(table), dtype=bool)
        self.notes: list[str] = []
        self.warnings: list[Caution] = []

    def index(self, header: str) -> int:
        found = self.table.header.find(header)
        if len(found) > 1:
            raise UnreadableError(
                f"two columns have the header {quoted(header)}, which `derive` reads. Rename one.",
                self.table.header.line,
            )
        return found[0]

    def column(self, header: str) -> Column:
        if problems := self.table.formulas_in([header]):
            raise DataError(problems)
        return self.table.body.columns[self.index(header)]

    def measurements(self, header: str) -> Column:
        """The column with the codes of `missing` emptied."""
        column, codes = self.column(header), self.settings.missing_everywhere
        mark = numerals.usual_mark(column.values) if codes else ""
        return replace(column, values=numerals.without_codes(column.values, codes, mark))

    def numbers(self, header: str, positive: bool = False) -> np.ndarray:
        """Each row's number, or NaN. Shares are read as fractions, and durations as hours."""
        column = self.measurements(header)
        values = units.as_plain_numbers(column.values, units.SHARE, units.HOURS)
        column = replace(column, values=values)
        role = Role(quoted(header), "number", positive=positive)
        parsed = parsing.parse_numbers(column, role, self._decimal_mark(header, column))
        for message, faulty in parsed.faults.items():
            self.add_fault(faulty[column.codes], header, message)
        return parsed.values[column.codes]

    def dates(
        self, header: str, is_meant: Callable[[str], bool] = bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each row's date or NaT, and which rows have a cell that `is_meant` to hold one."""
        # Without their times, a million moments are a few thousand days.
        column = self.measurements(header).mapped(lambda text: type(text)(without_time(text)))
        column = column.mapped(lambda text: text if is_meant(text) else "")
        if yearless.any_in(column) and (
            years := yearless.year_column(self.table.header, self.table.body, self.settings)
        ):
            column = yearless.with_years(column, years)
        try:
            parsed = parsing.parse_dates(column, column, self.settings.date_order)
        except UnreadableError as error:
            raise self._failure(error, header) from error
        for message, faulty in parsed.faults.items():
            self.add_fault(faulty[column.codes], header, message)
        return parsed.values[column.codes], column.rows_where(bool)

    def _failure(self, error: UnreadableError, header: str) -> DataError:
        path = next((origin.path for origin in self.column(header).origins), self.table.path)
        return DataError([error.problem(path, header)])

    def add_fault(self, rows: np.ndarray, header: str, message: str) -> None:
        """Record the rows that cannot be derived. A row keeps only the first reason found."""
        rows = rows & ~self.faulty
        if rows.any():
            self.faults.append((rows, self.index(header), message))
            self.faulty |= rows

    def warn(self, rows: np.ndarray, header: str, caution: Caution) -> None:
        if rows.any():
            column = self.column(header)
            path = (column.origin(int(rows.argmax())) or self.table).path
            lines = np.unique(column.lines[rows])
            noun = "line" if len(lines) == 1 else "lines"
            where = f"{path}, {noun} {first_few(map(str, lines[:5]), total=len(lines))}"
            self.warnings.append(caution.reworded(f"{where}: {caution}"))

    def _decimal_mark(self, header: str, column: Column) -> str:
        if self.settings.decimal:
            return numerals.MARKS[self.settings.decimal]
        own = numerals.Evidence.of(column.values)
        others = self.table.body.columns.values() if own.ambiguous else ()
        grid = next((origin.grid for origin in column.origins), self.table.header.grid)
        mark = numerals.decimal_mark(
            own,
            (numerals.Evidence.of(other.values) for other in others),
            "comma" if grid.in_memory else grid.separator,
            whole=False,
        )
        if mark is None:
            raise self._failure(parsing.undecided_mark(column, own.ambiguous[0]), header)
        return mark


def number_cells(numbers: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The numbers as distinct cells and a code for each row. Rounding hides the error of floats."""
    distinct, codes = np.unique(numbers, return_inverse=True)
    cells = [cell_text(float(f"{number:.12g}")) or "NA" for number in distinct.tolist()]
    return cells, codes
