"""Which columns of a catch list describe its events, and which only its fish."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fishcount.core.caution import Caution
from fishcount.tables.advice import vocabulary
from fishcount.tables.catch.no_fish import says_no_fish
from fishcount.tables.columns.chosen import Chosen
from fishcount.tables.columns.roles import Tally
from fishcount.tables.files.body import Column, first_rows, group_codes
from fishcount.tables.files.store import Store
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import counted, first_few, quoted
from fishcount.tables.steps.derive import is_class_of_fish
from fishcount.tables.values import dates, units
from fishcount.tables.values.cells import is_missing_name, label_key, nearest

_ENOUGH_EVENTS = 3
_SELDOM = 0.1
_NAMES_A_SET = (
    vocabulary.SET | vocabulary.SITE | vocabulary.WATER | vocabulary.DAY | vocabulary.YEAR
)


@dataclass
class Events:
    """Which columns define a catch list's events. They are the same for every part of a study."""

    of_fish: set[str] = field(default_factory=set)
    """The headers of `where` and `by` that leave every event in."""
    apart: list[str] = field(default_factory=list)
    """Headers that fill no role, but tell events apart."""
    groups: dict[str, np.ndarray] = field(default_factory=dict)
    """For each file, a number for each row that is equal for the rows of an event, as typed."""
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)


def find_events(files: Sequence[Chosen], tally: Tally, store: Store) -> Events:
    settings, place = store.settings, store.events_place
    events = Events(problems=_absent_headers(files, store))
    for file in files:
        codes = [
            file.table.body.columns[i].codes_by(label_key) for i in file.columns_of(tally.event)
        ]
        codes = codes if place is None else [file.table.links[place]]
        events.groups[file.table.path] = group_codes(codes, len(file.table))
    if place is None:
        for name in settings.event_columns:
            _set_apart(events, files, name)
        if tally.sets_apart:
            _find_sets(events, files, tally, store)
    for name in dict.fromkeys(name for file in files for name in file.filters):
        if _describes_fish(name, events, files, tally, store):
            events.of_fish.add(name)
            events.notes.append(f"{quoted(name)} selects only fish, and leaves every event in.")
        else:
            events.notes.append(f"{quoted(name)} selects events, along with their fish.")
            if place is None and tally.sets_apart:
                _set_apart(events, files, name)
    return events


def is_listed(name: str, names: Sequence[str], file: Chosen) -> bool:
    return file.table.index(name) in {file.table.index(other) for other in names} - {None}


def values_by_event(groups: np.ndarray, column: Column, rows: np.ndarray) -> np.ndarray:
    """How many different values each event has among `rows`. Empty cells are none."""
    filled = np.flatnonzero(rows & ~column.rows_where(is_missing_name))
    pairs = group_codes([groups, column.codes_by(label_key)], len(groups))
    return np.bincount(groups[first_rows(pairs, filled)], minlength=groups.max(initial=-1) + 1)


def _absent_headers(files: Sequence[Chosen], store: Store) -> list[Problem]:
    settings = store.settings
    lists = {"event_columns": settings.event_columns, "fish_columns": settings.fish_columns}
    headers = [name for file in files for name in file.table.header.names]
    return [
        Problem(
            file="",
            message=f"no column {quoted(name)} for `{key}`; "
            + nearest(name, headers, "the headers are"),
        )
        for key, names in lists.items()
        for name in names
        if not any(file.table.header.find(name) for file in files)
    ]


def _set_apart(events: Events, files: Sequence[Chosen], name: str) -> None:
    events.apart.append(name)
    for file in files:
        if column := file.table.column(name):
            codes = [events.groups[file.table.path], column.codes_by(label_key)]
            events.groups[file.table.path] = group_codes(codes, len(file.table))


def _spread(events: Events, files: Sequence[Chosen], name: str) -> tuple[int, int]:
    """The events with several rows, and those of them in which the column varies."""
    several = varying = 0
    for file in files:
        if column := file.table.column(name):
            groups = events.groups[file.table.path]
            several += int((np.bincount(groups) > 1).sum())
            varying += int((values_by_event(groups, column, column.lines > 0) > 1).sum())
    return several, varying


def _find_sets(events: Events, files: Sequence[Chosen], tally: Tally, store: Store) -> None:
    """Add the unread columns that tell apart two nets set on one day, which are two events."""
    pooled = store.settings.fish_columns
    names = [
        name
        for file in files
        for name in file.unread().values()
        if vocabulary.says_only(name, _NAMES_A_SET) and not is_listed(name, pooled, file)
    ]
    for name in dict.fromkeys(names):
        if varying := _spread(events, files, name)[1]:
            _set_apart(events, files, name)
            events.notes.append(
                f"{quoted(name)} divides {counted(varying, 'event')} that would otherwise have "
                f"been one each. To add them up, write `fish_columns: [{name}]` under `data`."
            )
    for file in files:
        for index in file.columns_of(tally.event):
            name, column = file.table.header.names[index], file.table.body.columns[index]
            if name not in events.apart and not is_listed(name, pooled, file):
                timed = {t for t in column.values if dates.time_of_day(t) != (0, 0)}
                if len({dates.without_time(text) for text in timed}) < len(timed):
                    events.warnings.append(
                        Caution(
                            "times_as_one_event",
                            f"{quoted(name)} has several times on one day, which were taken as "
                            "one event where all else is equal. If each is a set of its own, "
                            f"write `event_columns: [{name}]` under `data`; if not, "
                            f"`fish_columns: [{name}]`.",
                        )
                    )


def _describes_fish(
    name: str, events: Events, files: Sequence[Chosen], tally: Tally, store: Store
) -> bool:
    settings, place = store.settings, store.events_place
    file = next(file for file in files if file.table.column(name))
    index = file.table.index(name)
    if is_listed(name, settings.event_columns, file):
        return False
    if index in file.columns_of(tally.event):
        return False
    if index in file.columns_of(tally.split):
        return not _leaves_out_other_methods(name, events, files, store)
    if is_listed(name, settings.fish_columns, file) or index in file.columns_of([tally.count]):
        return True
    is_key = place is not None and is_listed(name, list(settings.join[place].pairs), file)
    in_events = any(table.header.find(name) for table in store.events())
    if is_key or (in_events and index in file.table.joined) or name in events.apart:
        return False
    if is_class_of_fish(name, settings):
        return True
    of_fish, of_event = (vocabulary.says(name, w) for w in (vocabulary.FISH, vocabulary.EVENT))
    if of_fish != of_event:
        return of_fish
    several, varying = _spread(events, files, name)
    say_which = f"Under `data`, write `event_columns: [{name}]` or `fish_columns: [{name}]`."
    if not varying and several < _ENOUGH_EVENTS and not in_events:
        message = (
            f"it is not clear whether {quoted(name)} describes events, as a gear does, or fish, as "
            f"a species does, and that decides which events count as zeros. {say_which}"
        )
        events.problems.append(Problem(file=file.table.path, message=message))
    elif 0 < varying < _SELDOM * several:
        events.warnings.append(
            Caution(
                "event_column_varies",
                f"{quoted(name)} differs within only {varying:,} of {several:,} events. It was "
                "taken to describe the fish, so every event counts, with or without them. "
                f"{say_which}",
            )
        )
    return bool(varying)


def _leaves_out_other_methods(
    name: str, events: Events, files: Sequence[Chosen], store: Store
) -> bool:
    """Whether choosing by the column of passes is sound: it may drop `Seine`, but never a pass."""
    for file in files:
        column, dropped = file.table.column(name), ~file.rows_kept_by(name)
        roles = [slot.role for slot, i in file.match.used.items() if i == file.table.index(name)]
        values = column.take(np.flatnonzero(dropped)).values if column else []
        passes = [
            text for text in values if units.as_plain_numbers([text], units.PASS)[0].isdigit()
        ]
        if passes or name not in store.settings.where or any(r.unit != units.PASS for r in roles):
            which = f" ({first_few(passes)})" if passes else ""
            message = (
                f"`where` and `by` cannot choose by {quoted(name)} in this catch list, since the "
                f"fish left out{which} would pass for zeros. Take it out of them."
            )
            events.problems.append(Problem(file=file.table.path, message=message))
            return False
        if any(is_missing_name(text) or says_no_fish(text) for text in values):
            events.warnings.append(
                Caution(
                    "rows_without_pass",
                    f"{file.table.path}: `where` left out rows that name no {quoted(name)}. If "
                    "they are fish of a pass, or record a visit with no fish, the estimates are "
                    "wrong. Give each its pass.",
                )
            )
    return True
