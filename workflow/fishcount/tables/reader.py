"""The one reader that serves every method."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount.core.caution import Caution
from fishcount.tables.advice import cautions, ignored, row_slips, unread
from fishcount.tables.advice.catches import Catches
from fishcount.tables.columns import combining
from fishcount.tables.columns.chosen import Chosen
from fishcount.tables.columns.matching import OneOf, entry_problems
from fishcount.tables.columns.parts import find_parts
from fishcount.tables.columns.reading import Reading
from fishcount.tables.columns.roles import Role, Tally
from fishcount.tables.columns.selection import Selection
from fishcount.tables.files import decoding
from fishcount.tables.files.limits import MAX_GROUPS
from fishcount.tables.files.store import Store
from fishcount.tables.record.findings import BAD_ROW, Findings
from fishcount.tables.record.ledger import FileRecord, Problem
from fishcount.tables.record.problems import DataError, UnreadableError, first_few, places_of
from fishcount.tables.record.rows_kept import RowsKept
from fishcount.tables.settings import DataSettings
from fishcount.tables.values.cells import cell_text, header_key

__all__ = ["MAX_GROUPS", "Catches", "DataError", "Reader"]

_STRAY_REPEATS = 0.2


class Reader:
    """Reads a study's files into typed columns, and accounts for every row.

    Bad rows are left out and remembered, so that a method can add its own with `reject` before
    `check` raises them all together.
    """

    def __init__(self, settings: DataSettings, folder: Path) -> None:
        self._start(Store(settings, folder), {})

    @classmethod
    def from_frames(
        cls, frames: Mapping[str, pd.DataFrame], settings: DataSettings, others: Sequence[str] = ()
    ) -> "Reader":
        """The same checks on DataFrames, by name. All but `others` and those of `join` are data."""
        return cls._of(Store(settings, Path(), frames, others), {})

    def beside(self, settings: DataSettings) -> "Reader":
        """A reader of another of the study's tables, such as its frame, with its own ledger."""
        return self._of(self._store.beside(settings), {})

    @classmethod
    def _of(cls, store: Store, part: dict[str, str]) -> "Reader":
        reader = cls.__new__(cls)
        reader._start(store, part)
        return reader

    def _start(self, store: Store, part: dict[str, str]) -> None:
        self.settings = store.settings
        self.files = list(store.files)
        self.part = part
        """Each header of `by`, to its value in this part."""
        self.is_catch_list = self.settings.layout == "catch_list"
        self.caught: dict[tuple[str, str, int | None], float] = {}
        """For `add_up`: an estimate's quantity, group and year, to the fish known to be there."""
        self._store = store
        self._deferred: list[str] = []
        self._findings = Findings(
            skip_bad_rows=self.settings.on_bad_rows == "skip",
            row_per_line=not (self.is_catch_list or self.settings.wide),
        )
        self._findings.structural += store.problems
        self.ledger = self._findings.ledger
        self.ledger.notes += ignored.ignored_notes(self.settings)
        self._read: dict[str, Chosen] = {}
        self._sets_apart = False
        self._rows = RowsKept()
        self._joined: tuple[str, pd.DataFrame] | None = None

    def parts(self, by: Sequence[str]) -> dict[str, "Reader"]:
        """A reader for each combination of these headers' values, by its label.

        Each has its own ledger and sees only its own rows, but all share one reading of the files.
        """
        parts = {}
        for label, values in find_parts(self._store, by, self._findings).items():
            parts[label] = self._of(self._store, self.part | values)
            parts[label].ledger.warnings += self.ledger.warnings
        return parts

    def headers(self) -> list[str]:
        """Every header of the files and of their joined tables, as typed."""
        try:
            own = [name for path in self.files for name in self._store.own_headers(path)]
            return list(dict.fromkeys(own + self._store.added_headers()))
        except DataError as error:
            self._findings.structural += error.problems
            self._findings.fail()

    def has(self, role_name: str) -> bool:
        """Whether `columns` has an entry for the role, or some file a header that matches it."""
        if role_name in self.settings.columns:
            return True
        readable = False
        for path in self.files:
            try:
                if self._store.has(path, role_name):
                    return True
                readable = True
            except DataError as error:
                self._findings.structural += error.problems
        # A method that finds no layout would otherwise blame the columns of a file that is absent.
        if self._findings.structural and not readable:
            self._findings.fail()
        return header_key(role_name) in map(header_key, self._added_headers())

    def _added_headers(self) -> list[str]:
        try:
            return self._store.added_headers()
        except DataError as error:
            self._findings.structural += error.problems
            self._findings.fail()

    def read(
        self,
        roles: Sequence[Role],
        *,
        one_of: OneOf = (),
        other_roles: Sequence[str] = (),
        tally: Tally | None = None,
    ) -> pd.DataFrame:
        """The files stacked: a column for each role, then `_file` and `_line`.

        Each item of `one_of` lists groups of roles, of which a file needs one; the first that it
        has is read. `other_roles` are those of the method's other layouts, allowed in `columns`.
        A catch list is added up as `tally` says; each row then also has `_event`, a number for its
        event, and `_rows`, the number of rows that went into it.
        """
        return self._rows.start(self._stacked(roles, one_of, other_roles, None, tally))

    def read_joined(
        self, roles: Sequence[Role], *, on: str, other_roles: Sequence[str] = ()
    ) -> pd.DataFrame:
        """The files outer-joined on the role `on`, and sorted by it."""
        stacked = self._stacked(roles, (), other_roles, on, None)
        why = ""
        if repeats := int(stacked.dropna(subset=on).duplicated(["_file", on]).sum()):
            why = unread.explain_repeats(stacked, ["_file", on], self._read, {}, False)
            if not why and repeats > max(2, _STRAY_REPEATS * len(stacked)):
                why = "Many do, so the file seems to hold several series. Give each a file."
        joined, sources = combining.join(stacked, on, self._findings, why)
        self._joined = (on, sources)
        return self._rows.start(joined)

    def rows_kept(self) -> pd.DataFrame:
        """The rows as they were last read, without those that were dropped or rejected since."""
        return self._rows.kept()

    def _stacked(
        self,
        roles: Sequence[Role],
        one_of: OneOf,
        other_roles: Sequence[str],
        on: str | None,
        tally: Tally | None,
    ) -> pd.DataFrame:
        if self.is_catch_list and tally is None:
            self._findings.fail(
                "`layout: catch_list` does not suit this method, or this form of its data. Take "
                "the line out; the method's page lists the tables that it reads."
            )
        self._findings.structural += entry_problems(roles, other_roles, self.settings)
        reading = Reading(self._store, self.part, self._findings, self._deferred)
        self._read, self._joined = reading.files, None
        self._sets_apart = tally is not None and tally.sets_apart
        rows = reading.stacked(roles, one_of, on, tally if self.is_catch_list else None)
        if on is None:
            files = [self._read[path] for path in self.files if path in self._read]
            row_slips.check(files, tally, self.settings, self._findings)
        return rows

    def glance(self, roles: Sequence[Role]) -> pd.DataFrame:
        """These roles in the chosen rows, as typed. No row is added up, and none accounted for."""
        findings = Findings(skip_bad_rows=self.settings.on_bad_rows == "skip")
        rows = Reading(self._store, self.part, findings).stacked(roles, (), None, None)
        findings.check()
        return rows

    def defer_classes(self) -> dict[str, list[str]]:
        """The `classes` that `by` or `where` choose, which the method must now choose itself.

        It is for fish that are caught again after growing into another class.
        """
        classes = {header_key(k) for k, step in self.settings.derive.items() if step.classes}
        chosen = Selection(self.settings).wanted | {k: [value] for k, value in self.part.items()}
        self._deferred = [name for name in chosen if header_key(name) in classes]
        return {name: chosen[name] for name in self._deferred}

    def lines(self, path: str) -> list[str]:
        """The lines of a text file that is not a table. Follow with `keep`."""
        source = self._store.sources.get(path)
        try:
            content = decoding.file_bytes(self._store.folder / (source.path if source else path))
            encoding = decoding.find_encoding(content, self.settings.encoding)
            lines = [line.rstrip("\n") for line in decoding.text_lines(content, encoding)]
        except UnreadableError as error:
            self._findings.structural.append(error.problem(path))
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

    def refuse(self, frame: pd.DataFrame, mask: ArrayLike, role: str, message: str) -> pd.DataFrame:
        """As `reject`, for a fault of the table's shape: `on_bad_rows: skip` does not pass it."""
        rows = _positions(frame, mask)
        self._findings.add_shape_faults(rows, lambda row: self._problem(frame, row, role, message))
        return self.drop(frame, mask, BAD_ROW)

    def refuse_repeats(
        self,
        frame: pd.DataFrame,
        key: Sequence[str],
        message: str,
        *,
        catch_list: bool = True,
        cures: Mapping[str, str] | None = None,
    ) -> pd.DataFrame:
        """The frame without the rows that share their `key`, which are refused with the cure.

        `catch_list` is whether the method reads that layout. `cures` may give its own line for an
        unread `year` or `site` column, such as 'columns: {year: HEADER}'. A few repeats that no
        column explains are slips of typing, and count as bad rows.
        """
        repeated = frame.duplicated(list(key), keep=False).to_numpy()
        if not repeated.any():
            return frame
        roles = {name for record in self.ledger.files for name in record.roles}
        lines = dict(cures or {})
        if "year" in lines and "date" not in roles:  # A method that reads a year reads a date.
            lines.setdefault("date", "columns: {date: HEADER}")
        offer = catch_list and not self.is_catch_list
        why = unread.explain_repeats(frame, key, self._read, lines, offer)
        role = next((name for name in reversed(key) if name in roles), key[-1])
        if why or repeated.sum() > max(4, 2 * _STRAY_REPEATS * len(frame)):
            return self.refuse(frame, repeated, role, f"{message} {why}".strip())
        return self.reject(frame, repeated, role, message)

    def unread_columns(self, frame: pd.DataFrame) -> list[unread.Unread]:
        """The columns that no role reads and that vary among these rows, but for `ignore`."""
        return ignored.heeded(unread.unread_columns(frame, self._read), self.settings)

    def also_in_other_parts(self, frame: pd.DataFrame, role: str) -> dict[str, list[str]]:
        """For each header of `by`, the role's values in these rows that another part has too."""
        part = {name: value for name, value in self.part.items() if name not in self._deferred}
        return unread.also_in_other_parts(frame, role, self._read, part)

    def check_unread(
        self,
        frame: pd.DataFrame,
        *,
        key: Sequence[str] = (),
        amounts: Sequence[str] = (),
        time: str | None = None,
        effort: str | None = None,
        effort_within: Sequence[str] = (),
        site: str | None = None,
        zeros: bool = False,
        new_roles: Sequence[str] = (),
        lowers_trust: bool = False,
        catches: Catches | None = None,
    ) -> None:
        """Warn of what was not read but could change the answer.

        key: the frame's columns that should identify a row.
        amounts: those to search for codes such as 999; the first is the catch or count.
        time: the one that holds the year or date.
        effort, site: the line that would read such a column, with HEADER for its header.
        effort_within: only effort that varies among rows alike in these columns matters.
        zeros: whether absent rows would be zeros, and the method reads a catch list.
        new_roles: roles that are read only when `columns` names them.
        lowers_trust: whether any of these limits the headline to "possibly".
        catches: what the unread columns are tried on, to see which explain them.
        """
        if frame.empty:
            return
        new = [role for role in new_roles if role not in self.settings.columns]
        expected = cautions.Expected(
            key, amounts, time, effort, effort_within, site, new, self._sets_apart, catches
        )
        warnings = cautions.unread_warnings(frame, self._read, expected, self.settings)
        if zeros and amounts and not self.is_catch_list:
            warnings += cautions.lost_zeros(frame, amounts[0], self._read)
        for warning in warnings:
            limits = lowers_trust and warning.level == "warning" and warning.code != "unread_group"
            self._findings.warn(warning.lowering_trust() if limits else warning)
        for name in amounts:
            for code in cautions.likely_codes(frame[name]):
                message = (
                    f"read as a real value, but looks like a code. If {cell_text(code)} stands for "
                    f"no value, add `missing: [{cell_text(code)}]` under `data`."
                )
                self.warn(
                    frame,
                    frame[name] == code,
                    name,
                    Caution("likely_code", message, lowers_trust=lowers_trust),
                )

    def drop(self, frame: pd.DataFrame, mask: ArrayLike, reason: str) -> pd.DataFrame:
        """The frame without the masked rows, which are counted under `reason`."""
        flags = _flags(frame, mask)
        if flags.any():
            self._rows.drop(frame[flags])
            combining.remove_rows(self._sources(frame[flags]), reason, self._findings)
        return frame[~flags]

    def warn(self, frame: pd.DataFrame, mask: ArrayLike, role: str, message: Caution) -> None:
        """One warning for the masked rows, which are suspicious but possible."""
        rows = _positions(frame, mask)
        if not rows:
            return
        shown = [self._problem(frame, row, role, message) for row in rows[:5]]
        where = first_few(places_of(shown), total=len(rows))
        self._findings.warn(Caution.of(message).reworded(f"{where}: {message}"))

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
        problem = combining.row_problem(path, line, role, value, message, self._findings)
        return self._in_joined_table(problem, role)

    def _in_joined_table(self, problem: Problem, role: str) -> Problem:
        """The problem, pointed at the joined table if the value came from there."""
        file = self._read.get(problem.file)
        for slot, index in file.match.used.items() if file else ():
            if file and slot.name == role and index in file.table.joined:
                row = int(unread.rows_in(file, np.array([problem.line]))[0])
                column = file.table.body.columns[index]
                place = {"file": (column.origin(row) or file.table).path}
                return problem.model_copy(update=place | {"line": int(column.lines[row])})
        return problem


def _flags(frame: pd.DataFrame, mask: ArrayLike) -> np.ndarray:
    if isinstance(mask, pd.Series) and len(mask) != len(frame):
        mask = mask.loc[frame.index]  # made before some rows were rejected
    return np.asarray(mask, dtype=bool)


def _positions(frame: pd.DataFrame, mask: ArrayLike) -> list[int]:
    return np.flatnonzero(_flags(frame, mask)).tolist()
