"""The typed rows of a catch list: the fish asked for, and a row of no fish for each event.

Adding these up by event (`tallying`) gives the true zeros.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fishcount.tables.catch import pooling
from fishcount.tables.catch.events import Events, find_events, is_listed
from fishcount.tables.catch.no_fish import rows_without_fish, says_no_fish
from fishcount.tables.columns.chosen import Chosen
from fishcount.tables.columns.matching import Match, Slot
from fishcount.tables.columns.roles import Role, Tally
from fishcount.tables.columns.typed_file import TypedFile
from fishcount.tables.files.body import Body, Column, first_rows, group_codes
from fishcount.tables.files.store import Store
from fishcount.tables.record.findings import OTHER_FISH, Findings
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import counted, quoted
from fishcount.tables.values.cells import is_missing_name

EVENT, ROWS, APART = "_event", "_rows", "_apart:"
SPOILT = "_spoilt"
"""Marks the rows of an event that has lost a row of its fish."""
_MOST_SPLIT_VALUES = 50


def lenient(roles: Sequence[Role], tally: Tally, named: bool) -> list[Role]:
    """The roles with empty cells allowed, since a row of no fish needs no count or pass.

    Their empty cells are judged after adding up.
    """
    return [
        replace(
            role, missing="keep", required=role.required and (named or role.name != tally.count)
        )
        if role.name in (tally.count, *tally.split)
        else role
        for role in roles
    ]


class CatchList:
    def __init__(
        self, files: Sequence[Chosen], slots: Sequence[Slot], tally: Tally, store: Store
    ) -> None:
        self._files = files
        self._tally = tally
        self._store = store
        self._lost_events = np.empty(0, dtype=int)
        self._count = next(slot for slot in slots if slot.role.name == tally.count)
        for file in files:  # A visit's total is no count for each of its fish.
            if not self._count.configured and file.match.used.get(self._count) in file.table.joined:
                del file.match.used[self._count]
        self._signature = (
            *(tally.count, *tally.event, None, *tally.split, tally.sets_apart),
            *((file.table, *file.match.used.values(), *file.filters) for file in files),
        )
        self.events: Events = store.remember(
            ("events", self._signature), lambda: find_events(files, tally, store)
        )
        self.extra_slots = [
            Slot(APART + name, Role(APART + name, "label", missing="keep"), name, True)
            for name in dict.fromkeys(self.events.apart)
        ]

    def fish_rows(self, file: Chosen, findings: Findings) -> pd.DataFrame:
        table, path, settings = file.table, file.table.path, self._store.settings
        groups = file.events = self.events.groups[path]
        empty = self._store.remember(("no fish", table), lambda: rows_without_fish(table, settings))
        selected = file.rows()
        fish = selected & ~empty
        if settings.wide:  # An empty cell is a row that the list would not have had.
            counts = [table.body.columns[i] for i in file.columns_of([self._tally.count])]
            fish &= ~np.logical_and.reduce([c.rows_where(lambda t: not t.strip()) for c in counts])
        kinds = self._store.remember(("kinds", self._signature, path), lambda: self._kinds(file))
        others = np.flatnonzero(file.rows(ignoring=self.events.of_fish) & ~fish)
        read = selected.copy()
        read[first_rows(kinds, others)] = True
        file.open_record(findings, read)
        pooling.check(file, fish, self.events, self._tally, self._store, findings)

        match, body = self._with_counts(file, fish)
        frame = TypedFile(match, body, read, settings, findings).frame()
        rows = frame.index.to_numpy()
        findings.count_dropped(path, OTHER_FISH, int((~selected[rows]).sum()))
        findings.keep(path, int(selected[rows].sum()))
        if unfilled := int((empty & selected)[rows].sum()):
            findings.note(f"{path}: {counted(unfilled, 'row')} of no fish only show an event.")

        lost = fish & ~np.isin(table.body.lines, list(table.body.total_labels))
        lost[rows] = False
        for name in self._of_the_species(file):
            frame[name] = frame[name].where(selected[rows])
        frame[ROWS] = selected[rows].astype(float)
        frame[SPOILT] = np.isin(groups[rows], groups[lost]).astype(float)
        if (place := self._store.events_place) is not None:
            frame[EVENT] = table.links[place][rows].astype(float)
            self._lost_events = np.union1d(self._lost_events, table.links[place][lost])
        return frame

    def event_rows(self, file: Chosen, start: int, findings: Findings) -> pd.DataFrame:
        """The rows of one file of the table of events, of which `start` came in earlier files."""
        table, place = file.table, self._store.events_place
        numbers = start + np.arange(len(table))
        selected = file.rows()
        own = set(file.filters)
        elsewhere = {n for f in self._files for n in f.filters} - self.events.of_fish - own
        if elsewhere and place is not None:  # Only their fish can say which events these select.
            links = [(f.table.links[place], f.rows(self.events.of_fish)) for f in self._files]
            unknown = selected & ~np.isin(numbers, np.concatenate([link for link, _ in links]))
            selected &= np.isin(numbers, np.concatenate([link[rows] for link, rows in links]))
            name = min(elsewhere)
            message = (
                f"this event has no fish, so its {quoted(name)} is not known, and it can be "
                "neither counted nor left out. Add that column to this table, or if it describes "
                f"the fish, write `fish_columns: [{name}]` under `data`."
            )
            findings.add_shape_faults(
                table.body.lines[unknown].tolist(),
                lambda line: Problem(file=table.path, line=line, message=message),
            )
        file.open_record(findings, selected)
        frame = TypedFile(file.match, table.body, selected, self._store.settings, findings).frame()
        numbers = numbers[frame.index]
        spoilt = np.isin(numbers, self._lost_events).astype(float)
        return frame.assign(**{self._count.name: 0.0, ROWS: 0.0, EVENT: numbers, SPOILT: spoilt})

    def _of_the_species(self, file: Chosen) -> list[str]:
        """The columns that another species' row must not fill: a second or a joined count."""
        joins, of_fish = self._store.settings.join, list(self.events.of_fish)
        return [
            slot.name
            for slot, index in file.match.used.items()
            if slot.role.name not in (self._tally.count, *self._tally.event, *self._tally.split)
            and slot.role.missing == "keep"
            and (
                any(is_listed(key, of_fish, file) for key in joins[file.table.joined[index]].pairs)
                if index in file.table.joined
                else slot.role.kind == "count"
            )
        ]

    def _kinds(self, file: Chosen) -> np.ndarray:
        """A code for each row, equal for rows that say the same about their event."""
        body = file.table.body
        codes = [self.events.groups[file.table.path]]
        for slot, index in file.match.used.items():
            column = body.columns[index]
            if slot.role.name in self._tally.split and len(column.values) > _MOST_SPLIT_VALUES:
                codes.append(column.rows_where(is_missing_name).astype(int))
            elif slot.role.name != self._tally.count:
                codes.append(column.codes)
        faulty = np.isin(body.lines, list(body.misaligned))
        for fault in body.unjoined:
            faulty |= fault.rows
        codes.append(np.cumsum(faulty) * faulty)  # Each of these is reported.
        return group_codes(codes, len(file.table))

    def _with_counts(self, file: Chosen, fish: np.ndarray) -> tuple[Match, Body]:
        table, used = file.table, dict(file.match.used)
        counts = file.columns_of([self._tally.count])
        if not counts:
            counts = [len(table.header.names)]
            used[self._count] = counts[0]
            ones = Column(["1"], np.zeros(len(table), dtype=np.uint8), table.body.lines)
            table = table.with_columns({self._count.name: ones})
        for slot in self.extra_slots:
            if (index := table.index(slot.header)) is not None:
                used[slot] = index
        zeroed = {index: table.body.columns[index].with_cells(~fish, "0") for index in counts}
        for index in file.columns_of(self._tally.split):  # 'No fish' is no pass and no tag.
            column = table.body.columns[index]
            zeroed[index] = column.with_cells(column.rows_where(says_no_fish), "")
        # A length that cannot be read matters only in the rows of the fish asked for.
        underived = [
            fault if fault.derived in used.values() else fault._replace(rows=fault.rows & fish)
            for fault in table.body.underived
        ]
        body = replace(table.body, columns=table.body.columns | zeroed, underived=underived)
        return replace(file.match, header=table.header, used=used), body
