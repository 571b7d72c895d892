"""Which rows of a file cannot be used. Each such row is recorded once, under its first fault."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.tables.columns import totals
from fishcount.tables.columns.matching import Slot
from fishcount.tables.columns.parsed_cells import ParsedCells
from fishcount.tables.files.body import Column, Origin, Unjoined, first_rows, group_codes
from fishcount.tables.files.grids import SPACE
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import quoted
from fishcount.tables.settings import Range
from fishcount.tables.values.cells import label_key

NEEDS_VALUE = "a value is needed here. Fill it in, or delete the row."


def unusable_rows(cells: ParsedCells) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the bad rows, which are problems, and of the empty ones, which are only counted."""
    bad = _misaligned_rows(cells)
    bad |= _totals_rows(cells, among=~bad)
    # A value that could not be derived is empty too, but its row must not go in silence.
    empty = _rows_without_value(cells, among=~bad & ~_lack_derived(cells), joined=False)
    bad |= _unjoined_rows(cells, among=~bad & ~empty)
    bad |= _underived_rows(cells, among=~bad & ~empty)
    empty |= _rows_without_value(cells, among=~bad & ~empty, joined=True)
    bad |= _rows_with_bad_cells(cells, among=~bad & ~empty)
    return bad, empty


def _misaligned_rows(cells: ParsedCells) -> np.ndarray:
    """Rows with more cells than the header."""
    header = cells.match.header
    misaligned = np.isin(cells.lines, list(cells.body.misaligned))
    message = (
        f"the row does not have the header's {len(header.cells)} cells. Put quotation marks "
        "around text with spaces, and write NA for an empty cell."
        if header.grid.separator == SPACE
        else f"the row has more cells than the header's {len(header.cells)}. Put quotation "
        f"marks around any value with a {header.grid.separator} in it, or add the header."
    )

    def problem(row: int) -> Problem:
        text = cells.body.misaligned[cells.lines[row]]
        return cells.problem(row, "", text.replace("\t", header.grid.delimiter), message)

    cells.findings.add_bad_rows(np.flatnonzero(misaligned).tolist(), problem)
    return misaligned


def _totals_rows(cells: ParsedCells, among: np.ndarray) -> np.ndarray:
    """Rows that surely add up others. Those that only may are kept, with a warning."""
    rows = np.flatnonzero(among & np.isin(cells.lines, list(cells.body.total_labels)))
    used = set(cells.match.used.values())
    labels = {
        row: totals.likeliest(cells.body.total_labels[cells.lines[row]], used)
        for row in rows.tolist()
    }
    asked_for = set(
        map(
            label_key,
            _names_asked_for(
                cells,
            ),
        )
    )
    labels = {r: label for r, label in labels.items() if label_key(label.text) not in asked_for}
    if not labels:
        return np.zeros(len(cells.lines), dtype=bool)
    unidentified = np.zeros(len(cells.lines), dtype=bool)
    for slot, column in cells.values.items():
        if slot.role.kind in ("label", "date", "integer") and slot.role.missing != "keep":
            unidentified |= pd.isna(column)
    amounts = [v for slot, v in cells.values.items() if slot.role.kind in ("count", "number")]
    certain, possible = totals.judge(labels, amounts, unidentified, cells.match.used.values())

    def problem(row: int) -> Problem:
        names, label = cells.match.header.names, labels[row]
        header = names[label.column] if label.column < len(names) else ""
        message = "this is a totals row, which repeats the other rows. Delete it."
        return cells.problem(row, header, label.text, message).model_copy(
            update={"kind": "totals_row"}
        )

    cells.findings.add_bad_rows(certain, problem)
    cells.findings.warn_of_lines(
        cells.path,
        cells.lines[possible].tolist(),
        Caution(
            "possible_total",
            "marked as a total but read as data. Delete the row if it adds up other rows.",
        ),
    )
    return np.isin(np.arange(len(cells.lines)), certain)


def _names_asked_for(cells: ParsedCells) -> Iterator[str]:
    """Labels that the study itself names, so that a site called Total is no totals row."""
    for slot in cells.columns:
        yield from slot.role.choices or ()
    for wanted in cells.settings.where.values():
        if not isinstance(wanted, Range):
            yield from [wanted] if isinstance(wanted, str) else wanted


def _unjoined_rows(cells: ParsedCells, among: np.ndarray) -> np.ndarray:
    """Rows that match no row of a joined table, or several."""
    bad = np.zeros(len(cells.lines), dtype=bool)
    for fault in cells.body.unjoined:
        rows = fault.rows[cells.selected] & among & ~bad
        findings = cells.findings
        add = findings.add_bad_rows if fault.skippable else findings.add_shape_faults
        places = np.flatnonzero(cells.selected)[rows]
        add(places.tolist(), partial(_unjoined_problem, cells, fault))
        bad |= rows
    return bad


def _unjoined_problem(cells: ParsedCells, fault: Unjoined, row: int) -> Problem:
    return Problem(
        file=cells.path,
        line=int(cells.body.lines[row]),
        column=", ".join(cells.match.header.names[index] for index in fault.key),
        value=", ".join(cells.body.columns[index].cell(row) for index in fault.key),
        message=fault.message(row),
    )


def _lack_derived(cells: ParsedCells) -> np.ndarray:
    rows = np.zeros(len(cells.lines), dtype=bool)
    for fault in cells.body.underived:
        rows |= fault.rows[cells.selected]
    return rows


def _underived_rows(cells: ParsedCells, among: np.ndarray) -> np.ndarray:
    """Rows with a cell that `derive` cannot use. The problem names that cell."""
    header, bad = cells.match.header, np.zeros(len(cells.lines), dtype=bool)
    for fault in cells.body.underived:
        rows = fault.rows[cells.selected] & among & ~bad
        name = header.names[fault.source] or header.as_typed.names[fault.source]
        column = cells.body.columns[fault.source].take(cells.selected)
        _add_bad_cells(cells, column, Origin(cells.path, name, header.grid), rows, fault.message)
        bad |= rows
    return bad


def _rows_without_value(cells: ParsedCells, among: np.ndarray, joined: bool) -> np.ndarray:
    """Rows that lack a value whose role lets them go, in their own or the `joined` columns."""
    dropped = np.zeros(len(cells.lines), dtype=bool)
    for name, (slot, *_) in cells.terms.items():
        if slot.role.missing == "drop" and (cells.origin(slot).path != cells.path) == joined:
            empty = cells.missing(name) & among & ~dropped
            reason = f"no value in {quoted(cells.header(slot))}"
            cells.findings.count_dropped(cells.path, reason, int(empty.sum()))
            dropped |= empty
    return dropped


def _rows_with_bad_cells(cells: ParsedCells, among: np.ndarray) -> np.ndarray:
    """Rows with a cell that cannot be parsed, or that is needed and empty."""
    bad = np.zeros(len(cells.lines), dtype=bool)
    for slot, parsed in cells.parsed.items():
        codes = cells.columns[slot].codes
        faults = {message: faulty[codes] for message, faulty in parsed.faults.items()}
        if slot.role.missing == "error" and slot == cells.terms[slot.name][0]:
            faults[_needs_value(cells, slot)] = cells.missing(slot.name)
        for message, rows in faults.items():
            _add_bad_cells(cells, cells.columns[slot], cells.origin(slot), rows & among, message)
            bad |= rows & among
    return bad


def _needs_value(cells: ParsedCells, slot: Slot) -> str:
    """The problem of an empty cell, with the key that would say what it stands for."""
    header, blank = cells.header(slot), cells.columns[slot].rows_where(lambda t: not t.strip())
    if step := cells.settings.derive.get(header):
        sources = " or ".join(map(quoted, step.headers))
        return f"it cannot be derived, since {sources} is empty. Fill it in, or delete the row."
    if not blank.any():
        return NEEDS_VALUE
    if slot.role.kind == "count":
        return f"{NEEDS_VALUE} If it means none, add `zero_if_empty: [{header}]` under `data`."
    if blank[0]:
        return NEEDS_VALUE
    return f"{NEEDS_VALUE} If it is the same as above, add `fill_down: [{header}]` under `data`."


def _add_bad_cells(
    cells: ParsedCells, column: Column, own: Origin, mask: np.ndarray, message: str
) -> None:
    rows = np.flatnonzero(mask)
    if column.origin_codes is not None:  # Many rows may share one cell of a joined table.
        rows = first_rows(group_codes([column.lines, column.origin_codes], len(mask)), rows)

    def problem(row: int) -> Problem:
        path, header, _ = column.origin(row) or own
        line, value = int(column.lines[row]), column.cell(row).strip()
        return Problem(file=path, line=line, column=header, value=value, message=message)

    cells.findings.add_bad_rows(rows.tolist(), problem)
