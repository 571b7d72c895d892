"""The rows of one file as typed columns, with its bad rows recorded and left out."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from fishcount.tables import decoding, numerals, parsing, totals
from fishcount.tables.body import Body
from fishcount.tables.cells import label_key
from fishcount.tables.findings import BAD_ROW, Findings
from fishcount.tables.grids import SPACE
from fishcount.tables.ledger import Problem
from fishcount.tables.matching import Match, Slot
from fishcount.tables.problems import UnreadableError, quoted
from fishcount.tables.settings import DataSettings

FINGERPRINT = "_fingerprint"


class TypedFile:
    def __init__(
        self,
        match: Match,
        body: Body,
        selected: np.ndarray,
        settings: DataSettings,
        findings: Findings,
    ) -> None:
        self._path = match.path
        self._match = match
        self._body = body
        self._selected = selected
        self._settings = settings
        self._findings = findings
        self._lines = body.lines[selected]
        self._columns = {slot: body.columns[i].take(selected) for slot, i in match.used.items()}
        self._parsed: dict[Slot, parsing.Parsed] = {}

    def frame(self) -> pd.DataFrame:
        for slot in self._columns:
            try:
                self._parsed[slot] = self._parse(slot)
            except UnreadableError as error:
                self._findings.structural.append(error.problem(self._path, self._header(slot)))
        values = {slot: p.values[self._columns[slot].codes] for slot, p in self._parsed.items()}

        bad = self._misaligned_rows()
        bad |= self._totals_rows(values, ~bad)
        dropped = self._rows_without_value(~bad)
        bad |= self._rows_with_bad_cells(~bad & ~dropped)
        kept = ~bad & ~dropped
        self._findings.count_dropped(self._path, BAD_ROW, int(bad.sum()))
        self._findings.keep(self._path, int(kept.sum()))
        self._warn_of_shape(self._lines[~bad])
        self._warn_of_garbled_labels()
        return pd.DataFrame(
            {slot.name: column[kept] for slot, column in values.items()}
            | {
                "_line": self._lines[kept],
                FINGERPRINT: self._body.fingerprints[self._selected][kept],
            }
        )

    def _header(self, slot: Slot) -> str:
        return self._match.header.names[self._match.used[slot]]

    def _parse(self, slot: Slot) -> parsing.Parsed:
        column = self._columns[slot]
        if slot.role.kind in parsing.NUMERIC:
            return parsing.parse_numbers(column, slot.role, self._decimal_mark(slot))
        if slot.role.kind == "date":
            whole_column = self._body.columns[self._match.used[slot]]
            return parsing.parse_dates(column, whole_column, self._settings.date_order)
        return parsing.parse_names(column, slot.role)

    @cached_property
    def _all_evidence(self) -> list[numerals.Evidence]:
        return [
            numerals.Evidence.of(self._body.columns[index].values)
            for slot, index in self._match.used.items()
            if slot.role.kind in parsing.NUMERIC
        ]

    def _decimal_mark(self, slot: Slot) -> str:
        if self._settings.decimal:
            return numerals.MARKS[self._settings.decimal]
        column, grid = self._columns[slot], self._match.header.grid
        own = numerals.Evidence.of(column.values)
        mark = numerals.decimal_mark(
            own,
            self._all_evidence if own.ambiguous else [],
            "comma" if grid.in_memory else grid.separator,
            whole=slot.role.kind != "number",
        )
        if mark is None:
            raise UnreadableError(
                "the mark could be a decimal mark or a thousands separator. Say which mark the "
                "file uses for decimals, with `decimal: point` or `decimal: comma` under `data`.",
                column.first_line(own.ambiguous[0]),
                own.ambiguous[0],
            )
        if example := next((text for text in own.ambiguous if "," in text or mark == ","), None):
            self._findings.note(
                f"{self._path}, column {quoted(self._header(slot))}: numbers such as "
                f"{quoted(example)} were read as {numerals.parse_number(example, mark):g}. "
                "If that is wrong, set `decimal`."
            )
        return mark

    def _problem(self, row: int, column: str, value: str, message: str) -> Problem:
        line = int(self._lines[row])
        return Problem(file=self._path, line=line, column=column, value=value, message=message)

    def _misaligned_rows(self) -> np.ndarray:
        header = self._match.header
        misaligned = np.isin(self._lines, list(self._body.misaligned))
        message = (
            f"the row does not have the header's {len(header.cells)} cells. Put quotation marks "
            "around text with spaces, and write NA for an empty cell."
            if header.grid.separator == SPACE
            else f"the row has more cells than the header's {len(header.cells)}. Put quotation "
            f"marks around any value with a {header.grid.separator} in it, or add the header."
        )

        def problem(row: int) -> Problem:
            text = self._body.misaligned[self._lines[row]]
            return self._problem(row, "", text.replace("\t", header.grid.delimiter), message)

        self._findings.add_bad_rows(np.flatnonzero(misaligned).tolist(), problem)
        return misaligned

    def _totals_rows(self, values: dict[Slot, np.ndarray], among: np.ndarray) -> np.ndarray:
        rows = np.flatnonzero(among & np.isin(self._lines, list(self._body.total_labels)))
        labels = {row: self._body.total_labels[self._lines[row]] for row in rows.tolist()}
        asked_for = set(map(label_key, self._names_asked_for()))
        labels = {r: label for r, label in labels.items() if label_key(label.text) not in asked_for}
        unidentified = np.zeros(len(self._lines), dtype=bool)
        for slot, column in values.items():
            if slot.role.kind in ("label", "date", "integer") and slot.role.missing != "keep":
                unidentified |= pd.isna(column)
        amounts = [v for slot, v in values.items() if slot.role.kind in ("count", "number")]
        certain, possible = totals.judge(labels, amounts, unidentified, self._match.used.values())

        def problem(row: int) -> Problem:
            names, label = self._match.header.names, labels[row]
            header = names[label.column] if label.column < len(names) else ""
            message = "this is a totals row, which repeats the other rows. Delete it."
            return self._problem(row, header, label.text, message)

        self._findings.add_bad_rows(certain, problem)
        self._findings.warn_of_lines(
            self._path,
            self._lines[possible].tolist(),
            "marked as a total but read as data. Delete the row if it adds up other rows.",
        )
        return np.isin(np.arange(len(self._lines)), certain)

    def _names_asked_for(self) -> Iterator[str]:
        for slot in self._columns:
            yield from slot.role.choices or ()
        for wanted in self._settings.where.values():
            yield from [wanted] if isinstance(wanted, str) else wanted

    def _rows_without_value(self, among: np.ndarray) -> np.ndarray:
        dropped = np.zeros(len(self._lines), dtype=bool)
        for slot, parsed in self._parsed.items():
            if slot.role.missing == "drop":
                empty = parsed.missing[self._columns[slot].codes] & among & ~dropped
                reason = f"no value in {quoted(self._header(slot))}"
                self._findings.count_dropped(self._path, reason, int(empty.sum()))
                dropped |= empty
        return dropped

    def _rows_with_bad_cells(self, among: np.ndarray) -> np.ndarray:
        bad = np.zeros(len(self._lines), dtype=bool)
        for slot, parsed in self._parsed.items():
            faults = dict(parsed.faults)
            if slot.role.missing == "error":
                faults["a value is needed here. Fill it in, or delete the row."] = parsed.missing
            for message, faulty in faults.items():
                rows = faulty[self._columns[slot].codes] & among
                self._add_bad_cells(slot, rows, message)
                bad |= rows
        return bad

    def _add_bad_cells(self, slot: Slot, rows: np.ndarray, message: str) -> None:
        column, header = self._columns[slot], self._header(slot)
        self._findings.add_bad_rows(
            np.flatnonzero(rows).tolist(),
            lambda row: self._problem(row, header, column.cell(row).strip(), message),
        )

    def _warn_of_garbled_labels(self) -> None:
        if self._match.header.grid.encoding != decoding.WINDOWS:
            return
        for slot, column in self._columns.items():
            garbled = next(filter(decoding.looks_garbled, column.values), None)
            if garbled and slot.role.kind == "label":
                self._findings.warn_of_lines(
                    self._path,
                    [column.first_line(garbled)],
                    f"{quoted(garbled)} looks garbled. The file is not all UTF-8 and was read as "
                    f"{decoding.WINDOWS}; save it as CSV UTF-8.",
                )

    def _warn_of_shape(self, lines: np.ndarray) -> None:
        self._findings.warn_of_lines(
            self._path,
            np.intersect1d(self._body.uneven, lines).astype(int).tolist(),
            "not as many cells as the header. Cells were matched to headers from the left; "
            "check that none has slipped.",
        )
        self._findings.warn_of_lines(
            self._path,
            self._body.swallowing,
            'a cell in quotation marks (") runs over several lines that look like rows, and was '
            "read as one cell. If they are rows, remove the quotation marks.",
        )
