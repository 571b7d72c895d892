"""The rows of one file as typed columns, with its bad rows recorded and left out."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from fishcount.tables.columns import totals
from fishcount.tables.columns.matching import Match, Slot
from fishcount.tables.files import decoding
from fishcount.tables.files.body import Body, Column, Origin, Unjoined, first_rows, group_codes
from fishcount.tables.files.grids import SPACE
from fishcount.tables.files.table import bare_formulas
from fishcount.tables.record.findings import BAD_ROW, Findings
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import UnreadableError, counted, first_few, quoted
from fishcount.tables.settings import DataSettings, Range
from fishcount.tables.values import numerals, parsing, units, yearless
from fishcount.tables.values.cells import label_key

FINGERPRINT = "_fingerprint"
NEEDS_VALUE = "a value is needed here. Fill it in, or delete the row."
_MOST_OF_A_SUM = 0.75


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
        """Its index is each row's place in the body."""
        for slot in self._columns:
            self._columns[slot] = self._prepared(slot)
        for slot, column in self._columns.items():
            if formulas := bare_formulas(column, self._path, self._header(slot)):
                self._findings.structural += formulas
                continue
            try:
                self._parsed[slot] = self._parse(slot)
            except UnreadableError as error:
                origin = self._origin(slot)
                self._findings.structural.append(error.problem(origin.path, self._header(slot)))
        values = {slot: p.values[self._columns[slot].codes] for slot, p in self._parsed.items()}

        bad = self._misaligned_rows()
        bad |= self._totals_rows(values, ~bad)
        dropped = self._rows_without_value(~bad, joined=False)
        bad |= self._unjoined_rows(~bad & ~dropped)
        dropped |= self._rows_without_value(~bad & ~dropped, joined=True)
        bad |= self._rows_with_bad_cells(~bad & ~dropped)
        kept = ~bad & ~dropped
        self._findings.count_dropped(self._path, BAD_ROW, int(bad.sum()))
        self._findings.keep(self._path, int(kept.sum()))
        self._warn_of_shape(self._lines[~bad])
        self._warn_of_garbled_labels()
        self._warn_of_merged_counts(self._lines[kept])
        return pd.DataFrame(
            {name: self._sum(slots, values, kept) for name, slots in self._terms.items()}
            | {
                "_line": self._lines[kept],
                FINGERPRINT: self._body.fingerprints[self._selected][kept],
            },
            index=np.flatnonzero(self._selected)[kept],
        )

    @cached_property
    def _terms(self) -> dict[str, list[Slot]]:
        """Each column of the result, to the slots that are added up to make it."""
        terms: dict[str, list[Slot]] = {}
        for slot in self._parsed:
            terms.setdefault(slot.name, []).append(slot)
        return terms

    def _sum(
        self, slots: list[Slot], values: dict[Slot, np.ndarray], kept: np.ndarray
    ) -> np.ndarray:
        if len(slots) == 1:
            return values[slots[0]][kept]
        terms = np.column_stack([values[slot][kept] for slot in slots])
        headers = [quoted(self._header(slot)) for slot in slots]
        empty = np.isnan(terms)
        partly = empty.any(axis=1) & ~empty.all(axis=1)
        note = f"{self._path}: {slots[0].name} is the sum of {first_few(headers, 10)}."
        if partly.any():
            note += f" In {counted(int(partly.sum()), 'row')} an empty cell added nothing."
        self._findings.note(note)
        sums = np.nansum(terms, axis=0)
        if sums.max() > _MOST_OF_A_SUM * sums.sum() and not slots[0].role.many:
            self._findings.warn_of_lines(
                self._path,
                self._lines[kept][partly & empty[:, sums.argmax()]].tolist(),
                f"{headers[sums.argmax()]} is empty, though it is usually most of the sum, so "
                "the sum may be too low. Write 0, or empty the other cells too.",
            )
        return np.where(empty.all(axis=1), np.nan, np.nansum(terms, axis=1))

    def _origin(self, slot: Slot) -> Origin:
        own = Origin(self._path, self._header(slot), self._match.header.grid)
        return next(iter(self._columns[slot].origins), own)

    def _prepared(self, slot: Slot) -> Column:
        """The column with its missing codes emptied, its unit taken off, or its year put on."""
        column, role, codes = self._columns[slot], slot.role, self._settings.missing
        if role.kind in ("label", "text"):  # Site 999 is a site.
            codes = [code for code in codes if np.isnan(numerals.parse_number(code, "."))]
        values = column.values
        if role.kind in parsing.NUMERIC:
            values = units.strip_own(values, role.name)
        uncoded = numerals.without_codes(
            values, codes, numerals.usual_mark(values) if codes else ""
        )
        if uncoded != values:
            cells = (np.array(uncoded, object) != np.array(values, object))[column.codes].sum()
            self._findings.note(
                f"{self._path}, column {quoted(self._header(slot))}: "
                f"{counted(int(cells), 'cell')} held a code in `missing`."
            )
        column = replace(column, values=uncoded)
        if role.kind == "date" and yearless.any_in(column):
            years = yearless.year_column(self._match.header, self._body, self._settings)
            if years is not None:
                return yearless.with_years(column, years.take(self._selected))
            if role.only_order:
                self._findings.note(f"{self._path}: dates with no year follow the file's order.")
                return yearless.in_file_order(column, self._settings.date_order)
        return column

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

    def _evidence_in(self, path: str) -> list[numerals.Evidence]:
        return [
            numerals.Evidence.of(self._body.columns[index].values)
            for slot, index in self._match.used.items()
            if slot.role.kind in parsing.NUMERIC and self._origin(slot).path == path
        ]

    def _decimal_mark(self, slot: Slot) -> str:
        if self._settings.decimal:
            return numerals.MARKS[self._settings.decimal]
        column, (path, _, grid) = self._columns[slot], self._origin(slot)
        own = numerals.Evidence.of(column.values)
        mark = numerals.decimal_mark(
            own,
            self._evidence_in(path) if own.ambiguous else [],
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
                f"{path}, column {quoted(self._header(slot))}: numbers such as "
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
        used = set(self._match.used.values())
        labels = {
            row: totals.likeliest(self._body.total_labels[self._lines[row]], used)
            for row in rows.tolist()
        }
        asked_for = set(map(label_key, self._names_asked_for()))
        labels = {r: label for r, label in labels.items() if label_key(label.text) not in asked_for}
        if not labels:
            return np.zeros(len(self._lines), dtype=bool)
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
            if not isinstance(wanted, Range):
                yield from [wanted] if isinstance(wanted, str) else wanted

    def _unjoined_rows(self, among: np.ndarray) -> np.ndarray:
        bad = np.zeros(len(self._lines), dtype=bool)
        for fault in self._body.unjoined:
            rows = fault.rows[self._selected] & among & ~bad
            findings = self._findings
            add = findings.add_bad_rows if fault.skippable else findings.add_shape_faults
            places = np.flatnonzero(self._selected)[rows]
            add(places.tolist(), partial(self._unjoined_problem, fault))
            bad |= rows
        return bad

    def _unjoined_problem(self, fault: Unjoined, row: int) -> Problem:
        return Problem(
            file=self._path,
            line=int(self._body.lines[row]),
            column=", ".join(self._match.header.names[index] for index in fault.key),
            value=", ".join(self._body.columns[index].cell(row) for index in fault.key),
            message=fault.message(row),
        )

    def _missing(self, name: str) -> np.ndarray:
        empty = [
            self._parsed[slot].missing[self._columns[slot].codes] for slot in self._terms[name]
        ]
        return np.logical_and.reduce(empty)

    def _rows_without_value(self, among: np.ndarray, joined: bool) -> np.ndarray:
        dropped = np.zeros(len(self._lines), dtype=bool)
        for name, (slot, *_) in self._terms.items():
            if slot.role.missing == "drop" and (self._origin(slot).path != self._path) == joined:
                empty = self._missing(name) & among & ~dropped
                reason = f"no value in {quoted(self._header(slot))}"
                self._findings.count_dropped(self._path, reason, int(empty.sum()))
                dropped |= empty
        return dropped

    def _rows_with_bad_cells(self, among: np.ndarray) -> np.ndarray:
        bad = np.zeros(len(self._lines), dtype=bool)
        for slot, parsed in self._parsed.items():
            codes = self._columns[slot].codes
            faults = {message: faulty[codes] for message, faulty in parsed.faults.items()}
            if slot.role.missing == "error" and slot == self._terms[slot.name][0]:
                faults[NEEDS_VALUE] = self._missing(slot.name)
            for message, rows in faults.items():
                self._add_bad_cells(slot, rows & among, message)
                bad |= rows & among
        return bad

    def _add_bad_cells(self, slot: Slot, mask: np.ndarray, message: str) -> None:
        column, own = self._columns[slot], self._origin(slot)
        rows = np.flatnonzero(mask)
        if column.origin_codes is not None:  # Many rows may share one cell of a joined table.
            rows = first_rows(group_codes([column.lines, column.origin_codes], len(mask)), rows)

        def problem(row: int) -> Problem:
            path, header, _ = column.origin(row) or own
            line, value = int(column.lines[row]), column.cell(row).strip()
            return Problem(file=path, line=line, column=header, value=value, message=message)

        self._findings.add_bad_rows(rows.tolist(), problem)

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
                    f"{decoding.WINDOWS}; save it as CSV UTF-8, or name its code page under "
                    "`data`, as `encoding: cp1251`.",
                )

    def _warn_of_merged_counts(self, lines: np.ndarray) -> None:
        for slot, index in self._match.used.items():
            merged = self._match.header.grid.marks.merged if slot.role.takes_sum else ()
            spans = [(m.rows.start + 1, m.rows.stop + 1) for m in merged if m.column == index]
            self._findings.warn_of_lines(
                self._path,
                [lines[start] for start, stop in np.searchsorted(lines, spans) if stop > start + 1],
                f"{quoted(self._header(slot))} is merged over several rows, and was read in each. "
                "If it is their total, give each row its own.",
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
