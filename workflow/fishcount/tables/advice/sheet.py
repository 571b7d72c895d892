"""A file's rows as they were typed, for the checks that look past the parsed values."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fishcount.tables.columns.chosen import Chosen
from fishcount.tables.columns.matching import Slot
from fishcount.tables.columns.roles import Tally
from fishcount.tables.files.body import Column, group_codes
from fishcount.tables.settings import DataSettings
from fishcount.tables.values import numerals
from fishcount.tables.values.cells import label_key


@dataclass
class Sheet:
    """The rows that a study or a part takes from one file, as they were typed."""

    file: Chosen
    tally: Tally | None
    settings: DataSettings

    @cached_property
    def rows(self) -> np.ndarray:
        return np.flatnonzero(self.file.rows())

    @property
    def is_catch_list(self) -> bool:
        return self.settings.layout == "catch_list"

    @cached_property
    def catches(self) -> list[Slot]:
        """The slots that add up to a row's catch, where it has just one."""
        catch = self.tally.count if self.tally else "count"
        return [slot for slot in self.file.match.used if slot.role.name == catch]

    @cached_property
    def counts(self) -> list[Slot]:
        """Every slot that holds a number of fish, such as each pass of a row for each site."""
        return [s for s in self.file.match.used if s.role.kind == "count" or s in self.catches]

    @cached_property
    def identity(self) -> list[Slot]:
        """The slots that say where and when a row's fish were met."""
        return [s for s in self.file.match.used if s not in self.counts and not s.role.takes_sum]

    @cached_property
    def pass_slot(self) -> Slot | None:
        return next((slot for slot in self.identity if slot.role.name == "pass"), None)

    @cached_property
    def passes(self) -> np.ndarray:
        """Each row's pass, from 2 or 'Pass 2'. NaN where there is none."""
        if self.pass_slot is None:
            return np.full(len(self.rows), np.nan)
        column = self.column(self.pass_slot)
        numbers = pd.Series(column.values).str.extract(r"([0-9]+)", expand=False)
        return numbers.to_numpy(float, na_value=np.nan)[column.codes]

    def column(self, slot: Slot) -> Column:
        return self.file.table.body.columns[self.file.match.used[slot]].take(self.rows)

    def header(self, slot: Slot) -> str:
        return self.file.table.header.names[self.file.match.used[slot]]

    def groups(self, slots: Iterable[Slot]) -> np.ndarray:
        return group_codes((self.column(s).codes_by(label_key) for s in slots), len(self.rows))

    def place(self, mask: np.ndarray, most: int = 1) -> str:
        """The file and the first lines of the masked rows."""
        lines = np.unique(self.file.table.body.lines[self.rows][mask])[:most]
        noun = "line" if len(lines) == 1 else "lines"
        return f"{self.file.table.path}, {noun} {', '.join(map(str, lines))}"


def numbers_in(column: Column) -> np.ndarray:
    mark = numerals.usual_mark(column.values)
    return np.array([numerals.parse_number(text, mark) for text in column.values])[column.codes]
