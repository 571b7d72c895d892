"""Signs that a file was not read as it was meant."""

from collections.abc import Iterable

import numpy as np

from fishcount.core.caution import Caution
from fishcount.tables.columns.parsed_cells import ParsedCells
from fishcount.tables.files import decoding
from fishcount.tables.files.body import Column
from fishcount.tables.files.grids import Grid
from fishcount.tables.record.findings import Findings
from fishcount.tables.record.problems import quoted


def warn_of_shape(cells: ParsedCells, lines: np.ndarray) -> None:
    """Rows whose cells may have slipped, or that a stray quotation mark swallowed."""
    cells.findings.warn_of_lines(
        cells.path,
        np.intersect1d(cells.body.uneven, lines).astype(int).tolist(),
        Caution(
            "uneven_row",
            "not as many cells as the header. Cells were matched to headers from the left; "
            "check that none has slipped.",
        ),
    )
    cells.findings.warn_of_lines(
        cells.path,
        cells.body.swallowing,
        Caution(
            "quoted_rows",
            'a cell in quotation marks (") runs over several lines that look like rows, and was '
            "read as one cell. If they are rows, remove the quotation marks.",
        ),
    )


def warn_of_garbled_labels(cells: ParsedCells) -> None:
    """Labels that seem to have been decoded with the wrong code page."""
    labels = [column for slot, column in cells.columns.items() if slot.role.kind == "label"]
    warn_of_garbled(cells.path, cells.match.header.grid, labels, cells.findings)


def warn_of_garbled(path: str, grid: Grid, columns: Iterable[Column], findings: Findings) -> None:
    for column in columns if grid.encoding == decoding.WINDOWS else ():
        if garbled := next(filter(decoding.looks_garbled, column.values), None):
            findings.warn_of_lines(
                path,
                [column.first_line(garbled)],
                Caution(
                    "garbled_labels",
                    f"{quoted(garbled)} looks garbled, so names may be wrong in the report. The "
                    f"file is not UTF-8, and was read as {decoding.WINDOWS}. Save it as CSV UTF-8, "
                    "or name its code page under `data`, as `encoding: cp1251`.",
                ),
            )


def warn_of_merged_counts(cells: ParsedCells, lines: np.ndarray) -> None:
    """A count in a merged cell, which may be the total of the rows that it spans."""
    for slot, index in cells.match.used.items():
        merged = cells.match.header.grid.marks.merged if slot.role.takes_sum else ()
        spans = [(m.rows.start + 1, m.rows.stop + 1) for m in merged if m.column == index]
        cells.findings.warn_of_lines(
            cells.path,
            [lines[start] for start, stop in np.searchsorted(lines, spans) if stop > start + 1],
            Caution(
                "merged_cells",
                f"{quoted(cells.header(slot))} is merged over several rows, and was read in "
                "each. If it is their total, give each row its own.",
            ),
        )
