"""A file's cells as text, with whatever `wide` and `join` have made of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from fishcount.core.caution import Caution
from fishcount.tables.files import limits
from fishcount.tables.files.body import Body, Column
from fishcount.tables.files.headers import Header
from fishcount.tables.record.ledger import Problem
from fishcount.tables.settings import DataSettings
from fishcount.tables.values import numerals
from fishcount.tables.values.cells import BARE_FORMULA


@dataclass(eq=False)
class Table:
    path: str
    header: Header
    body: Body
    joined: dict[int, int] = field(default_factory=dict)
    """A column, to the place in `join` of the table that gave it."""
    links: dict[int, np.ndarray] = field(default_factory=dict)
    """By place in `join`, each row's row in that table, counted through its files; else -1."""
    notes: list[str] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)
    made: frozenset[int] = frozenset()
    """The columns that `set` and `derive` added."""
    derived: frozenset[str] = frozenset()
    """The names in `derive` that have been made, here or as the key of a joined table."""
    spent: frozenset[int] = frozenset()
    """Columns that `derive` has used up, so that they do not count as unread."""

    def __len__(self) -> int:
        return len(self.body.lines)

    def index(self, name: str) -> int | None:
        return next(iter(self.header.find(name)), None)

    def column(self, name: str) -> Column | None:
        index = self.index(name)
        return None if index is None else self.body.columns.get(index)

    def named_columns(self) -> dict[int, str]:
        """The header of each column whose cells were kept."""
        return {i: name for i in self.body.columns if (name := self.header.names[i])}

    def formulas_in(self, names: Iterable[str]) -> list[Problem]:
        columns = {name: column for name in names if (column := self.column(name))}
        return [p for name, c in columns.items() for p in bare_formulas(c, self.path, name)]

    def usual_mark(self, settings: DataSettings) -> str:
        usual = "comma" if self.header.grid.separator == "semicolon" else "point"
        return numerals.MARKS[settings.decimal or usual]

    def with_columns(self, columns: Mapping[str, Column]) -> "Table":
        added = dict(enumerate(columns.values(), start=len(self.header.names)))
        return replace(
            self,
            header=self.header.renamed([*self.header.names, *columns]),
            body=replace(self.body, columns=self.body.columns | added),
        )

    def with_made(self, name: str, column: Column) -> "Table":
        made = self.made | {len(self.header.names)}
        return replace(self.with_columns({name: column}), made=made)


def bare_formulas(column: Column, path: str, header: str) -> list[Problem]:
    """A problem for formulas with no stored value, which are not empty cells to be skipped."""
    if BARE_FORMULA not in column.values:
        return []
    message = (
        "a formula with no stored value, as a program leaves it. Open the workbook in Excel or "
        "LibreOffice, recalculate, and save it."
    )
    problems = []
    for row in np.flatnonzero(column.rows_where(BARE_FORMULA.__eq__))[: limits.MAX_LISTED]:
        file, name, *_ = column.origin(row) or (path, header)
        problems.append(Problem(file=file, line=column.lines[row], column=name, message=message))
    return problems
