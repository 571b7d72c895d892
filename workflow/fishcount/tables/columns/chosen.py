"""One file as a study or a part sees it: which columns fill its roles, and which rows it keeps."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np

from fishcount.tables.columns.matching import Match
from fishcount.tables.columns.selection import all_of
from fishcount.tables.files.table import Table
from fishcount.tables.record.findings import NOT_SELECTED, OTHER_PART, Findings
from fishcount.tables.record.ledger import FileRecord
from fishcount.tables.record.problems import counted, first_few


class Chosen:
    def __init__(
        self,
        table: Table,
        match: Match,
        where: Mapping[str, np.ndarray],
        by: Mapping[str, np.ndarray],
    ) -> None:
        """`where` and `by` map each of their headers that the file has to the rows it keeps."""
        self.table = table
        self.match = match
        self.filters = list(dict.fromkeys([*where, *by]))
        self.events: np.ndarray | None = None
        """In a catch list, a code for each row's event."""
        # Hundreds of parts may each hold these for a million rows.
        self._where = {name: np.packbits(rows) for name, rows in where.items()}
        self._by = {name: np.packbits(rows) for name, rows in by.items()}

    def rows(self, ignoring: Collection[str] = ()) -> np.ndarray:
        conditions = [*self._where.items(), *self._by.items()]
        return self._all_of(bits for name, bits in conditions if name not in ignoring)

    def rows_kept_by(self, name: str) -> np.ndarray:
        return self.rows(ignoring=set(self.filters) - {name})

    def _all_of(self, packed: Iterable[np.ndarray]) -> np.ndarray:
        size = len(self.table)
        return all_of((np.unpackbits(bits, count=size).view(bool) for bits in packed), size)

    def columns_of(self, roles: Collection[str]) -> list[int]:
        return [index for slot, index in self.match.used.items() if slot.role.name in roles]

    def unread(self) -> dict[int, str]:
        used = {*self.match.used.values(), *self.table.spent}
        return {i: name for i, name in self.table.named_columns().items() if i not in used}

    def open_record(self, findings: Findings, read: np.ndarray) -> None:
        """Start the file's account, with every row but those to be `read` counted as dropped."""
        open_record(self.table, self.match, findings)
        wanted = self._all_of(self._where.values())
        path = self.table.path
        findings.count_dropped(path, NOT_SELECTED, int((~read & ~wanted).sum()))
        findings.count_dropped(path, OTHER_PART, int((~read & wanted).sum()))


def open_record(table: Table, match: Match | None, findings: Findings) -> None:
    path, header, grid = table.path, table.header, table.header.grid
    roles: dict[str, list[str]] = {}
    for slot, index in match.used.items() if match else ():
        roles.setdefault(slot.name, []).append(header.names[index])
    findings.open_record(
        FileRecord(
            path=path,
            encoding=grid.encoding,
            separator=grid.separator,
            sheet=grid.sheet,
            header_line=header.line or None,
            roles={name: " + ".join(headers) for name, headers in roles.items()},
        )
    )
    if header.has_row_names:
        findings.note(f"{path}: the first cell of each row has no header; read as a row name.")
    lines = table.body.lines
    spans = np.searchsorted(lines, [(r.start + 1, r.stop + 1) for r in grid.marks.hidden])
    if hidden := [line for start, stop in spans for line in dict.fromkeys(lines[start:stop])]:
        shown = first_few(map(str, hidden[:5]), total=len(hidden))
        findings.note(f"{path}: {counted(len(hidden), 'hidden row')} read with the rest ({shown}).")
    if merged := sum(cells.rows.start >= header.line for cells in grid.marks.merged):
        findings.note(f"{path}: {counted(merged, 'merged cell')} read in every row spanned.")
    if units := [unit for index, unit in table.body.units.items() if index not in table.joined]:
        findings.note(f"{path}: the row of units under the header ({first_few(units)}) is no data.")
    for note in table.notes:
        findings.note(note)
    for warning in table.warnings:
        findings.warn(warning)
    for reason, rows in table.body.dropped.items():
        findings.count_dropped(path, reason, rows)
