"""The one reader that serves every method."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount.tables import combining, decoding, limits, numerals
from fishcount.tables.body import read_body
from fishcount.tables.findings import BAD_ROW, Findings
from fishcount.tables.grids import Grid, file_grids, frame_grid
from fishcount.tables.headers import find_header, has_column, refuse_second_header
from fishcount.tables.ledger import FileRecord, Problem
from fishcount.tables.limits import MAX_GROUPS
from fishcount.tables.matching import (
    Match,
    OneOf,
    Slot,
    absent_everywhere,
    configured_headers,
    entry_problems,
    match_columns,
    slots_for,
    unread_entries,
)
from fishcount.tables.problems import DataError, UnreadableError, first_few, quoted
from fishcount.tables.roles import Role
from fishcount.tables.selection import Selection
from fishcount.tables.settings import DataSettings
from fishcount.tables.sources import matching_files
from fishcount.tables.typed_file import TypedFile

__all__ = ["MAX_GROUPS", "DataError", "Reader"]


class Reader:
    """Reads a study's files into typed columns, and accounts for every row.

    Bad rows are left out and remembered, so that a method can add its own with `reject` before
    `check` raises them all together.
    """

    def __init__(self, settings: DataSettings, folder: Path) -> None:
        self._start(settings, folder)
        names: dict[Path, str] = {}
        for pattern in settings.files:
            matched = matching_files(pattern, folder)
            if not matched:
                message = f"no file matches. Check the name; paths start from {folder.resolve()}."
                self._findings.structural.append(Problem(file=pattern, message=message))
            for path in matched:
                names.setdefault((folder / path).resolve(), path)
        self.files = list(names.values())

    @classmethod
    def from_frames(cls, frames: Mapping[str, pd.DataFrame], settings: DataSettings) -> "Reader":
        """The same checks on DataFrames, by name; `settings.files` is ignored."""
        reader = cls.__new__(cls)
        reader._start(settings, Path())
        reader._grids = {name: [frame_grid(frame)] for name, frame in frames.items()}
        reader.files = list(frames)
        return reader

    def _start(self, settings: DataSettings, folder: Path) -> None:
        self.settings = settings
        self._folder = folder
        self._findings = Findings(skip_bad_rows=settings.on_bad_rows == "skip")
        self.ledger = self._findings.ledger
        self._grids: dict[str, list[Grid]] = {}
        self._rows_allowed = limits.MAX_ROWS
        self._joined: tuple[str, pd.DataFrame] | None = None

    def has(self, role_name: str) -> bool:
        """Whether `columns` has an entry for the role, or some file a header that matches it."""
        if role_name in self.settings.columns:
            return True
        for path in self.files:
            try:
                if has_column(self._open(path), role_name, configured_headers(self.settings)):
                    return True
            except UnreadableError as error:
                self._cannot_read(path, error)
        # A method that finds no layout would otherwise blame the columns of a file that is absent.
        if self._findings.structural and not any(g[0].sample for g in self._grids.values()):
            self._findings.fail()
        return False

    def read(
        self, roles: Sequence[Role], *, one_of: OneOf = (), other_roles: Sequence[str] = ()
    ) -> pd.DataFrame:
        """The files stacked: a column for each role, then `_file` and `_line`.

        Each item of `one_of` lists groups of roles, of which a file needs one; the first that it
        has is read. `other_roles` are those of the method's other layouts, allowed in `columns`.
        """
        parts, slots = self._read_files(roles, one_of, other_roles, on=None)
        combining.warn_of_copies(parts, self._findings)
        frame = combining.stack(parts, slots)
        combining.unify_labels(frame, slots, self._findings)
        return frame

    def read_joined(
        self, roles: Sequence[Role], *, on: str, other_roles: Sequence[str] = ()
    ) -> pd.DataFrame:
        """The files outer-joined on the role `on`, and sorted by it."""
        parts, slots = self._read_files(roles, (), other_roles, on=on)
        stacked = combining.stack(parts, slots)
        combining.unify_labels(stacked, slots, self._findings)
        joined, sources = combining.join(stacked, on, self._findings)
        self._joined = (on, sources)
        return joined

    def lines(self, path: str) -> list[str]:
        """The lines of a text file that is not a table. Follow with `keep`."""
        try:
            content = decoding.file_bytes(self._folder / path)
            encoding = decoding.find_encoding(content)
            lines = [line.rstrip("\n") for line in decoding.text_lines(content, encoding)]
        except UnreadableError as error:
            self._cannot_read(path, error)
            self._findings.fail()
        self._findings.open_record(FileRecord(path=path, encoding=encoding))
        return lines

    def keep(self, path: str, rows: int) -> None:
        """Record how many rows were parsed from `lines`, counting any rejected or dropped."""
        self._findings.keep(path, rows)

    def reject(self, frame: pd.DataFrame, mask: ArrayLike, role: str, message: str) -> pd.DataFrame:
        """The frame without the masked rows, which are recorded as bad."""
        rows = _positions(frame, mask)
        self._findings.add_bad_rows(rows, lambda row: self._problem(frame, row, role, message))
        return self.drop(frame, mask, BAD_ROW)

    def drop(self, frame: pd.DataFrame, mask: ArrayLike, reason: str) -> pd.DataFrame:
        """The frame without the masked rows, which are counted under `reason`."""
        flags = _flags(frame, mask)
        if flags.any():
            combining.remove_rows(self._sources(frame[flags]), reason, self._findings)
        return frame[~flags]

    def warn(self, frame: pd.DataFrame, mask: ArrayLike, role: str, message: str) -> None:
        """One warning for the masked rows, which are suspicious but possible."""
        rows = _positions(frame, mask)
        if not rows:
            return
        shown = [self._problem(frame, row, role, message) for row in rows[:5]]
        places = [
            f"{p.file}, line {p.line}" + (f" ({p.column} {quoted(p.value)})" if p.value else "")
            for p in shown
        ]
        self._findings.warn(f"{first_few(places, total=len(rows))}: {message}")

    def limit_groups(self, count: int, what: str, most: int = MAX_GROUPS) -> None:
        """Refuse more than `most` groups; `what` is their plural name, such as 'sites'."""
        if count > most:
            self._findings.fail(
                f"there are {count:,} {what}, and the limit is {most:,}. Check that `columns` "
                "names the right column, or split the study with `where`."
            )

    def check(self) -> None:
        """Raise every problem so far, unless they are bad rows that may be skipped."""
        self._findings.check()

    def _open(self, path: str) -> list[Grid]:
        if path not in self._grids:
            self._grids[path] = file_grids(self._folder / path, self.settings.sheet)
        return self._grids[path]

    def _cannot_read(self, path: str, error: UnreadableError) -> None:
        if error.problem(path) not in self._findings.structural:
            self._findings.structural.append(error.problem(path))

    def _read_files(
        self, roles: Sequence[Role], one_of: OneOf, other_roles: Sequence[str], on: str | None
    ) -> tuple[dict[str, pd.DataFrame], list[Slot]]:
        findings = self._findings
        findings.structural += entry_problems(roles, other_roles, self.settings)
        slots = slots_for(roles, self.settings)
        names = [*(slot.header for slot in slots), *self.settings.where]
        selection = Selection(self.settings)
        self._rows_allowed, self._joined = limits.MAX_ROWS, None
        matches, parts = [], {}
        for path in self.files:
            try:
                header = find_header(self._open(path), names)
                refuse_second_header(header, names)
                match = match_columns(path, header, slots, one_of, complete=on is None)
                matches.append(match)
                filters = match.require_keys(slots, list(self.settings.where), on)
                findings.structural += match.problems
                if on or len(filters) == len(self.settings.where):
                    parts[path] = self._read_rows(match, filters, selection)
            except UnreadableError as error:
                self._cannot_read(path, error)
        if len(matches) == len(self.files):
            findings.structural += absent_everywhere(matches, slots, list(self.settings.where), on)
            selection.report(findings)
        if findings.structural or not parts:
            findings.fail("" if findings.structural else "there is no table to read.")
        if on is None:
            for note in unread_entries(matches, slots):
                findings.note(note)
        self._grids = {path: grids for path, grids in self._grids.items() if grids[0].in_memory}
        present = {slot for match in matches for slot in match.found}
        return parts, [s for s in slots if s in present or s.configured or not s.role.many]

    def _read_rows(
        self, match: Match, filters: dict[str, int], selection: Selection
    ) -> pd.DataFrame:
        path, header, grid = match.path, match.header, match.header.grid
        findings = self._findings
        findings.open_record(
            FileRecord(
                path=path,
                encoding=grid.encoding,
                separator=grid.separator,
                sheet=grid.sheet,
                header_line=header.line,
                roles={slot.name: header.names[index] for slot, index in match.used.items()},
            )
        )
        if header.has_row_names:
            findings.note(f"{path}: the first cell of each row has no header; read as a row name.")
        body = read_body(header, {*match.used.values(), *filters.values()}, self._rows_allowed)
        self._rows_allowed -= len(body.lines)
        usual_mark = "comma" if grid.separator == "semicolon" else "point"
        mark = numerals.MARKS[self.settings.decimal or usual_mark]
        selected = selection.rows(path, body, filters, mark)
        for reason, rows in body.dropped.items():
            findings.count_dropped(path, reason, rows)
        findings.count_dropped(path, "not selected by `where`", int((~selected).sum()))
        return TypedFile(match, body, selected, self.settings, findings).frame()

    def _sources(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows of the files behind these rows; a joined row has several."""
        if self._joined is None or self._joined[0] not in rows:
            return rows
        on, sources = self._joined
        return sources[sources[on].isin(rows[on])]

    def _problem(self, frame: pd.DataFrame, row: int, role: str, message: str) -> Problem:
        sources = self._sources(frame.iloc[[row]])
        if role in sources and sources[role].notna().any():
            sources = sources[sources[role].notna()]
        path, line = sources["_file"].iloc[0], int(sources["_line"].iloc[0])
        value = frame[role].iloc[row] if role in frame else None
        return combining.row_problem(path, line, role, value, message, self._findings)


def _flags(frame: pd.DataFrame, mask: ArrayLike) -> np.ndarray:
    if isinstance(mask, pd.Series) and len(mask) != len(frame):
        mask = mask.loc[frame.index]  # made before some rows were rejected
    return np.asarray(mask, dtype=bool)


def _positions(frame: pd.DataFrame, mask: ArrayLike) -> list[int]:
    return np.flatnonzero(_flags(frame, mask)).tolist()
