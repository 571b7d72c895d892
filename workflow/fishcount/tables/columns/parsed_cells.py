"""The cells that a study reads from one file, each parsed as its role asks."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from fishcount.tables.columns.matching import Match, Slot
from fishcount.tables.files.body import Body, Column, Origin
from fishcount.tables.files.table import bare_formulas
from fishcount.tables.record.findings import Findings
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import UnreadableError, counted, quoted
from fishcount.tables.settings import DataSettings
from fishcount.tables.values import numerals, parsing, units, yearless


class ParsedCells:
    """Masks and row numbers here count only the `selected` rows of the body."""

    def __init__(
        self,
        match: Match,
        body: Body,
        selected: np.ndarray,
        settings: DataSettings,
        findings: Findings,
    ) -> None:
        self.path, self.match, self.body, self.selected = match.path, match, body, selected
        self.settings, self.findings = settings, findings
        self.lines = body.lines[selected]
        self.columns = {slot: body.columns[i].take(selected) for slot, i in match.used.items()}
        for slot in self.columns:
            self.columns[slot] = self._completed_dates(slot, self._bare_values(slot))
        self.parsed = self._parse_columns()
        self.values = {slot: p.values[self.columns[slot].codes] for slot, p in self.parsed.items()}

    @cached_property
    def terms(self) -> dict[str, list[Slot]]:
        """Each column of the result, with the slots that are added up to make it."""
        terms: dict[str, list[Slot]] = {}
        for slot in self.parsed:
            terms.setdefault(slot.name, []).append(slot)
        return terms

    def header(self, slot: Slot) -> str:
        return self.match.header.names[self.match.used[slot]]

    def origin(self, slot: Slot) -> Origin:
        """The file and header of a column, which may be those of a joined table."""
        own = Origin(self.path, self.header(slot), self.match.header.grid)
        return next(iter(self.columns[slot].origins), own)

    def missing(self, name: str) -> np.ndarray:
        """Which rows have no value in any term of a column."""
        empty = [self.parsed[slot].missing[self.columns[slot].codes] for slot in self.terms[name]]
        return np.logical_and.reduce(empty)

    def problem(self, row: int, column: str, value: str, message: str) -> Problem:
        line = int(self.lines[row])
        return Problem(file=self.path, line=line, column=column, value=value, message=message)

    def _bare_values(self, slot: Slot) -> Column:
        """The column without its typed units, and with the codes of `missing` emptied."""
        column, role, codes = self.columns[slot], slot.role, self.settings.missing_everywhere
        if role.kind in ("label", "text"):  # Site 999 is a site.
            codes = [code for code in codes if np.isnan(numerals.parse_number(code, "."))]
        values = column.values
        if role.kind in parsing.NUMERIC:
            values = units.strip_own(values, role.name)
        uncoded = numerals.without_codes(
            values, codes, numerals.usual_mark(values) if codes else ""
        )
        if uncoded != values:
            emptied = (np.array(uncoded, object) != np.array(values, object))[column.codes].sum()
            self.findings.note(
                f"{self.path}, column {quoted(self.header(slot))}: "
                f"{counted(int(emptied), 'cell')} held a code in `missing`."
            )
        if role.kind in parsing.NUMERIC:
            stated = self.body.units.get(self.match.used[slot], "")
            uncoded = units.in_own_unit(uncoded, role, stated)
        return replace(column, values=uncoded)

    def _completed_dates(self, slot: Slot, column: Column) -> Column:
        """A column of dates such as 10-Sep, with their years put on. Any other is unchanged."""
        role = slot.role
        if role.kind == "date" and yearless.any_in(column):
            years = yearless.year_column(self.match.header, self.body, self.settings)
            if years is not None:
                return yearless.with_years(column, years.take(self.selected))
            if role.only_order:
                self.findings.note(f"{self.path}: dates with no year follow the file's order.")
                return yearless.in_file_order(column, self.settings.date_order)
        return column

    def _parse_columns(self) -> dict[Slot, parsing.Parsed]:
        """A column that cannot be read at all is left out, and recorded as a problem."""
        parsed = {}
        for slot, column in self.columns.items():
            if formulas := bare_formulas(column, self.path, self.header(slot)):
                self.findings.structural += formulas
                continue
            try:
                parsed[slot] = self._parse(slot)
            except UnreadableError as error:
                problem = error.problem(self.origin(slot).path, self.header(slot))
                self.findings.structural.append(problem)
        return parsed

    def _parse(self, slot: Slot) -> parsing.Parsed:
        column = self.columns[slot]
        if slot.role.kind in parsing.NUMERIC:
            return parsing.parse_numbers(column, slot.role, self._decimal_mark(slot))
        if slot.role.kind == "date":
            whole_column = self.body.columns[self.match.used[slot]]
            return parsing.parse_dates(column, whole_column, self.settings.date_order)
        return parsing.parse_names(column, slot.role)

    def _decimal_mark(self, slot: Slot) -> str:
        """From the settings, else from this column, else from the other numbers of its file."""
        if self.settings.decimal:
            return numerals.MARKS[self.settings.decimal]
        column, (path, _, grid) = self.columns[slot], self.origin(slot)
        own = numerals.Evidence.of(column.values)
        mark = numerals.decimal_mark(
            own,
            self._evidence_in(path) if own.ambiguous else [],
            "comma" if grid.in_memory else grid.separator,
            whole=slot.role.kind != "number",
        )
        if mark is None:
            raise parsing.undecided_mark(column, own.ambiguous[0])
        if example := next((text for text in own.ambiguous if "," in text or mark == ","), None):
            self.findings.note(
                f"{path}, column {quoted(self.header(slot))}: numbers such as "
                f"{quoted(example)} were read as {numerals.parse_number(example, mark):g}. "
                "If that is wrong, set `decimal`."
            )
        return mark

    def _evidence_in(self, path: str) -> list[numerals.Evidence]:
        """What each numeric column of a file shows of its decimal mark."""
        return [
            numerals.Evidence.of(self.body.columns[index].values)
            for slot, index in self.match.used.items()
            if slot.role.kind in parsing.NUMERIC and self.origin(slot).path == path
        ]
