"""What empty cells and codes mean: `missing` by column, `fill_down` and `zero_if_empty`."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from fishcount.tables.files.body import Column
from fishcount.tables.files.table import Table
from fishcount.tables.record.problems import counted, quoted
from fishcount.tables.settings import DataSettings
from fishcount.tables.values import numerals
from fishcount.tables.values.cells import tidy

_DITTO = frozenset({"", '"', "''", "”", "〃", "ditto"})
_DASHES = frozenset({"", "-", "--", "–", "—"})
_NO_VALUE = "NA"
"""Not an empty cell, so that no later step takes it for a zero or for the value above."""


def settle(table: Table, settings: DataSettings, only: Collection[str] | None = None) -> Table:
    """The table with the three keys applied to its columns, or to those named in `only`."""

    def places(names: Iterable[str]) -> list[int]:
        found = (index for name in names for index in table.header.find(name))
        return [i for i in found if only is None or table.header.names[i] in only]

    for name, codes in settings.missing_by_column.items():
        for index in places([name]):
            table = _without_codes(table, index, codes)
    for index in places(settings.fill_down):
        table = _filled_down(table, index)
    for index in places(settings.zero_if_empty):
        column, zeros = table.body.columns[index], _DASHES - set(settings.missing_everywhere)
        empty = column.rows_where(lambda text, zeros=zeros: tidy(text) in zeros)  # type: ignore[misc]
        table = _changed(table, index, column.with_cells(empty, "0"), empty, "read as 0")
    return table


def _without_codes(table: Table, index: int, codes: list[str]) -> Table:
    column = table.body.columns[index]
    coded = numerals.are_codes(column.values, codes, numerals.usual_mark(column.values))
    rows = np.array(coded, dtype=bool)[column.codes]
    return _changed(
        table, index, column.with_cells(rows, _NO_VALUE), rows, "held a code in `missing`"
    )


def _filled_down(table: Table, index: int) -> Table:
    column, rows = table.body.columns[index], np.arange(len(table))
    totals = _totals_rows(table)
    empty = column.rows_where(lambda text: tidy(text).casefold() in _DITTO)
    above = np.maximum.accumulate(np.where(empty | totals, -1, rows))
    filled = empty & ~totals & (above >= 0)
    column = replace(column, codes=column.codes[np.where(filled, above, rows)])
    table = _changed(table, index, column, filled, "took the value above")
    # Rows typed alike under two names are no copies of each other.
    hashes = np.array([hash((index, text)) for text in column.values], dtype=np.int64)
    fingerprints = table.body.fingerprints ^ hashes[column.codes]
    return replace(table, body=replace(table.body, fingerprints=fingerprints))


def _totals_rows(table: Table) -> np.ndarray:
    """Rows labelled Total, which stay as typed: their empty cells help to show what they are."""
    labelled = table.body.total_labels.items()
    lines = [line for line, labels in labelled if any(label.plain for label in labels)]
    is_category = len(lines) > max(2, len(table) / 3)
    return np.isin(table.body.lines, [] if is_category else lines)


def _changed(table: Table, index: int, column: Column, rows: np.ndarray, what: str) -> Table:
    if not rows.any():
        return table
    header, cells = quoted(table.header.names[index]), counted(int(rows.sum()), "cell")
    columns = table.body.columns | {index: column.take(np.arange(len(table)))}
    return replace(
        table,
        body=replace(table.body, columns=columns),
        notes=[*table.notes, f"{table.path}, column {header}: {cells} {what}."],
    )
