"""The usable rows of one file, as a frame of typed columns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.tables.advice import file_cautions, value_cautions
from fishcount.tables.columns.matching import Match, Slot
from fishcount.tables.columns.parsed_cells import ParsedCells
from fishcount.tables.columns.row_faults import unusable_rows
from fishcount.tables.files.body import Body
from fishcount.tables.record.findings import BAD_ROW, Findings
from fishcount.tables.record.problems import counted, first_few, quoted
from fishcount.tables.settings import DataSettings

FINGERPRINT = "_fingerprint"
_MOST_OF_A_SUM = 0.75


@dataclass(frozen=True)
class TypedFile:
    match: Match
    body: Body
    selected: np.ndarray
    """Which rows of the body to read."""
    settings: DataSettings
    findings: Findings

    def frame(self) -> pd.DataFrame:
        """A column for each role, indexed by each row's place in the body.

        The fate of every selected row is recorded in `findings`.
        """
        cells = ParsedCells(self.match, self.body, self.selected, self.settings, self.findings)
        bad, empty = unusable_rows(cells)
        kept = ~bad & ~empty
        self.findings.count_dropped(cells.path, BAD_ROW, int(bad.sum()))
        self.findings.keep(cells.path, int(kept.sum()))
        file_cautions.warn_of_shape(cells, cells.lines[~bad])
        file_cautions.warn_of_garbled_labels(cells)
        value_cautions.warn_of_year_first(cells)
        value_cautions.point_out_durations(cells)
        file_cautions.warn_of_merged_counts(cells, cells.lines[kept])

        columns = {name: _sum(cells, slots, kept) for name, slots in cells.terms.items()}
        columns["_line"] = cells.lines[kept]
        columns[FINGERPRINT] = self.body.fingerprints[self.selected][kept]
        return pd.DataFrame(columns, index=np.flatnonzero(self.selected)[kept])


def _sum(cells: ParsedCells, slots: list[Slot], kept: np.ndarray) -> np.ndarray:
    """The kept values of one column of the result. An empty term adds nothing."""
    if len(slots) == 1:
        return cells.values[slots[0]][kept]
    terms = np.column_stack([cells.values[slot][kept] for slot in slots])
    headers = [quoted(cells.header(slot)) for slot in slots]
    empty = np.isnan(terms)
    partly = empty.any(axis=1) & ~empty.all(axis=1)
    note = f"{cells.path}: {slots[0].name} is the sum of {first_few(headers, 10)}."
    if partly.any():
        note += f" In {counted(int(partly.sum()), 'row')} an empty cell added nothing."
    cells.findings.note(note)
    sums = np.nansum(terms, axis=0)
    if sums.max() > _MOST_OF_A_SUM * sums.sum() and not slots[0].role.many:
        cells.findings.warn_of_lines(
            cells.path,
            cells.lines[kept][partly & empty[:, sums.argmax()]].tolist(),
            Caution(
                "sum_lacks_main_term",
                f"{headers[sums.argmax()]} is empty, though it is usually most of the sum, so "
                "the sum may be too low. Write 0, or empty the other cells too.",
            ),
        )
    return np.where(empty.all(axis=1), np.nan, np.nansum(terms, axis=1))
