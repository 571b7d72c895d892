"""From a study's files and a method's roles to one typed table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fishcount.tables.advice import shapes
from fishcount.tables.catch import catch_list, tallying
from fishcount.tables.columns import combining
from fishcount.tables.columns.chosen import Chosen, open_record
from fishcount.tables.columns.kinds import with_own_kinds
from fishcount.tables.columns.matching import (
    Match,
    OneOf,
    Slot,
    absent_everywhere,
    match_columns,
    slots_for,
    unread_entries,
)
from fishcount.tables.columns.roles import Role, Tally
from fishcount.tables.columns.selection import Selection, rows_of_part
from fishcount.tables.columns.typed_file import TypedFile
from fishcount.tables.files import wide
from fishcount.tables.files.store import Store
from fishcount.tables.files.table import Table
from fishcount.tables.record.findings import Findings
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import DataError, first_few, quoted
from fishcount.tables.steps.absent import absent_headers


class Reading:
    """One pass of a study, or of one part, through the files in the store."""

    def __init__(
        self,
        store: Store,
        part: Mapping[str, str],
        findings: Findings,
        deferred: Collection[str] = (),
    ) -> None:
        """Headers of `where` and `by` that are `deferred` choose no rows."""
        self._deferred = deferred
        self.files: dict[str, Chosen] = {}
        """By path, the files of the data and then those of the table of events."""
        self._store = store
        self._settings = store.settings
        self._part = part
        self._findings = findings

    def stacked(
        self, roles: Sequence[Role], one_of: OneOf, on: str | None, tally: Tally | None
    ) -> pd.DataFrame:
        """The typed rows of all the files.

        `on` is the role on which they will be joined, if any.
        """
        findings = self._findings
        slots = slots_for(self._as_typed(roles, tally), self._settings)
        slots = with_own_kinds(slots, self._store, [*self._settings.where, *self._part])
        matches = self._choose(slots, one_of, on, may_be_empty=tally is not None)
        present = {slot for match in matches for slot in match.found}
        slots = [s for s in slots if s in present or s.configured or not s.role.many]
        listed: dict[str, pd.DataFrame] = {}
        if tally is None:
            parts = {path: self._typed(file) for path, file in self.files.items()}
        elif findings.structural or not self.files:
            parts = {}
        else:
            parts, listed, slots = self._catch_list(slots, tally)
        if findings.structural or not parts:
            findings.fail("" if findings.structural else "there is no table to read.")
        self._account_for_joins(parts)
        if on is None:
            for note in unread_entries(matches, slots):
                findings.note(note)
            combining.warn_of_copies(parts, findings)
        # The table of events comes first, so that its spellings hold in every part.
        frame = combining.stack(listed | parts, slots)
        combining.unify_labels(frame, slots, findings)
        return frame if tally is None else tallying.add_up(frame, slots, roles, tally, findings)

    def _as_typed(self, roles: Sequence[Role], tally: Tally | None) -> Sequence[Role]:
        if tally is not None:
            return catch_list.lenient(roles, tally, tally.count in self._settings.columns)
        cells = self._settings.wide.cells if self._settings.wide else None
        return [  # An empty cell of a wide table is a row that a long one would not have had.
            replace(role, missing="drop") if (role.name, role.missing) == (cells, "error") else role
            for role in roles
        ]

    def _choose(
        self, slots: list[Slot], one_of: OneOf, on: str | None, may_be_empty: bool
    ) -> list[Match]:
        findings = self._findings
        filters = [n for n in (*self._settings.where, *self._part) if n not in self._deferred]
        names = [*(slot.header for slot in slots), *filters]
        selection = Selection(self._settings)
        matches, tables = [], []
        for path in self._store.files:
            try:
                table = self._store.table(path, names)
            except DataError as error:
                findings.structural += error.problems
                continue
            match = match_columns(path, table.header, slots, one_of, complete=on is None)
            match.by = self._part
            matches.append(match)
            tables.append(table)
            places = match.require_keys(slots, filters, on)
            findings.structural += shapes.with_hint(match.problems, table, slots, self._settings)
            findings.structural += self._unused_wide_roles(match, places)
            if on or len(places) == len(set(filters)):
                self.files[path] = self._chosen(table, match, places, selection)
        if len(matches) == len(self._store.files):
            if problems := absent_headers(self._store, tables, stacked=on is None):
                # Other complaints would be about the columns that these steps failed to make.
                findings.structural = [p for p in findings.structural if p.kind != "no_column"]
                findings.structural += problems
                findings.fail()
            findings.structural += absent_everywhere(matches, slots, filters, on)
            selection.report(findings, may_be_empty)
        return matches

    def _unused_wide_roles(self, match: Match, filters: Mapping[str, int]) -> list[Problem]:
        used = {*(i for found in match.found.values() for i in found), *filters.values()}
        roles = first_few((slot.role.name for slot in match.found), 20)
        return [
            Problem(
                file="",
                message=f"`wide` has {quoted(name)}, which is no role that is read "
                f"here ({roles}), nor a header of `by` or `where`. Correct it.",
            )
            for name in wide.new_headers(self._settings)
            if used.isdisjoint(match.header.find(name))
        ]

    def _chosen(
        self, table: Table, match: Match, places: Mapping[str, int], selection: Selection
    ) -> Chosen:
        self._findings.structural += table.formulas_in(places)
        where = {name: index for name, index in places.items() if name in self._settings.where}
        return Chosen(
            table,
            match,
            selection.masks(table.path, table.body, where, table.usual_mark(self._settings)),
            {
                n: rows_of_part(table.body, places[n], v)
                for n, v in self._part.items()
                if n in places
            },
        )

    def _typed(self, file: Chosen) -> pd.DataFrame:
        rows = file.rows()
        file.open_record(self._findings, rows)
        return TypedFile(file.match, file.table.body, rows, self._settings, self._findings).frame()

    def _catch_list(
        self, slots: list[Slot], tally: Tally
    ) -> tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame], list[Slot]]:
        findings, files = self._findings, list(self.files.values())
        catches = catch_list.CatchList(files, slots, tally, self._store)
        findings.structural += catches.events.problems
        for note in catches.events.notes:
            findings.note(note)
        for warning in catches.events.warnings:
            findings.warn(warning)
        parts = {file.table.path: catches.fish_rows(file, findings) for file in files}

        used = [s for s in slots if any(s in file.match.used for file in files)]
        filters = {name for file in files for name in file.filters} - catches.events.of_fish
        listed, start = {}, 0
        for table in self._store.events():
            own = [s for s in used if s.role.name != tally.count and table.header.find(s.header)]
            match = match_columns(table.path, table.header, own, (), complete=False)
            findings.structural += match.problems
            places = {name: i for name in filters if (i := table.index(name)) is not None}
            file = self._chosen(table, match, places, Selection(self._settings))
            self.files[table.path] = file
            listed[table.path] = catches.event_rows(file, start, findings)
            start += len(table)
        return parts, listed, slots + catches.extra_slots

    def _account_for_joins(self, parts: Mapping[str, pd.DataFrame]) -> None:
        findings = self._findings
        for place, join in enumerate(self._settings.join):
            tables = self._store.joined(place)
            needed = np.zeros(sum(map(len, tables)) + 1, dtype=bool)
            roles: dict[str, str] = {}
            for path, file in self.files.items():
                if place in file.table.links:
                    rows = parts[path].index if path in parts else file.rows()
                    needed[file.table.links[place][rows]] = True
                for slot, index in file.match.used.items():
                    if file.table.joined.get(index) == place:
                        roles[slot.name] = findings.record(path).roles[slot.name]
            start = 0
            for table in tables:
                kept = int(needed[start : (start := start + len(table))].sum())
                if not join.events:
                    open_record(table, None, findings)
                    findings.record(table.path).roles = roles
                    findings.keep(table.path, kept)
                    findings.count_dropped(table.path, "matches no row read", len(table) - kept)
                findings.record(table.path).joined_on = list(join.pairs.values())
