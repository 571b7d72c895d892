"""What adding up a catch list's rows would hide: several species, years, waters or net sets."""

import numpy as np

from fishcount.core.caution import Caution
from fishcount.tables.advice import vocabulary
from fishcount.tables.advice.ignored import is_ignored
from fishcount.tables.catch.events import Events, is_listed, values_by_event
from fishcount.tables.columns.chosen import Chosen
from fishcount.tables.columns.roles import Tally
from fishcount.tables.files.body import Column, first_rows, group_codes
from fishcount.tables.files.store import Store
from fishcount.tables.record.findings import Findings
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import counted, first_few, quoted
from fishcount.tables.values import dates
from fishcount.tables.values.cells import header_key, is_missing_name, label_key

_MANY_REPEATS = 0.05
_SERIAL_ROWS = 20


def check(
    file: Chosen, fish: np.ndarray, events: Events, tally: Tally, store: Store, findings: Findings
) -> None:
    """Warn of what adding up the rows in `fish` would hide."""
    table, path = file.table, file.table.path
    rows = np.flatnonzero(fish)
    groups = group_codes([events.groups[path][rows]], len(rows))
    settled = [*events.apart, *store.settings.fish_columns]
    unread = {name: index for index, name in file.unread().items()}
    has_count = bool(file.columns_of([tally.count]))
    if not has_count:
        findings.note(f"{path} has no column for {tally.count}, so each row is one fish.")
    for name, index in unread.items():
        if is_listed(name, settled, file):
            continue
        column = table.body.columns[index]
        if vocabulary.says_only(name, vocabulary.YEAR | vocabulary.DAY):
            _refuse_years(path, name, column.take(rows), groups, findings)
        elif is_ignored(name, store.settings):
            continue
        elif vocabulary.names_species(name):
            if not is_listed(name, file.filters, file):
                _warn_of_species(name, column.take(rows), findings)
        elif header_key(name) in vocabulary.COUNT_HEADERS:
            if not has_count and index not in table.joined:
                _warn_of_count(name, column.take(rows), tally, findings)
        elif vocabulary.says_only(name, vocabulary.WATER | vocabulary.SITE):
            _warn_of_places(name, column.take(rows), groups, findings)
    if tally.sets_apart and has_count and store.events_place is None:
        # Another species' rows may be what shows the second set.
        rows = np.flatnonzero(file.rows(ignoring=events.of_fish))
        groups = events.groups[path][rows]
        _warn_of_repeats(file, rows, groups, tally, [*settled, *events.of_fish], findings)


def _warn_of_species(name: str, column: Column, findings: Findings) -> None:
    species = list({label_key(v): v for v in column.values if not is_missing_name(v)}.values())
    if len(species) > 1:
        findings.warn(
            Caution(
                "pooled_species",
                f"The fish of every {quoted(name)} were added together ({first_few(species)}). "
                f"For each on its own, add `by: [{name}]` to the study; for one, `where: "
                f"{{{name}: {species[0]}}}` under `data`. If the total is meant, write "
                f"`fish_columns: [{name}]`.",
            )
        )


def _warn_of_count(name: str, column: Column, tally: Tally, findings: Findings) -> None:
    numbers = [value for value in column.values if value.strip().isdigit()]
    is_serial = len(numbers) == len(column.codes) > _SERIAL_ROWS
    if not is_serial and any(int(number) != 1 for number in numbers):
        findings.warn(
            Caution(
                "count_unread",
                f"Each row was taken as one fish, and {quoted(name)} was not read. If it counts "
                f"fish, add `columns: {{{tally.count}: {name}}}` under `data`.",
            )
        )


def _refuse_years(
    path: str, name: str, column: Column, groups: np.ndarray, findings: Findings
) -> None:
    is_date = vocabulary.says(name, vocabulary.DAY)
    values = (
        [str(dates.year_of(text) or "") for text in column.values] if is_date else column.values
    )
    years = Column(values, column.codes, column.lines)
    if mixed := int((values_by_event(groups, years, column.lines > 0) > 1).sum()):
        role = "date" if is_date else "year"
        message = (
            f"the rows of {counted(mixed, 'event')} lie in several years, which must not be added "
            f"up. Name the column, as `columns: {{{role}: {name}}}`, or choose a year with `by` or "
            f"`where`. If an event does run over New Year, write `fish_columns: [{name}]`."
        )
        findings.structural.append(Problem(file=path, column=name, message=message))


def _warn_of_places(name: str, column: Column, groups: np.ndarray, findings: Findings) -> None:
    if mixed := int((values_by_event(groups, column, column.lines > 0) > 1).sum()):
        findings.warn(
            Caution(
                "pooled_places",
                f"In {counted(mixed, 'event')}, fish of more than one {quoted(name)} were added "
                f"together. To keep them apart, add `by: [{name}]` to the study. If they are one "
                f"population, write `fish_columns: [{name}]` under `data`.",
            )
        )


def _warn_of_repeats(
    file: Chosen,
    rows: np.ndarray,
    groups: np.ndarray,
    tally: Tally,
    settled: list[str],
    findings: Findings,
) -> None:
    """Warn of a second row for one kind of fish in a tally, which suggests a second event."""
    columns = file.table.body.columns
    if all(set(columns[i].values) <= {"0", "1"} for i in file.columns_of([tally.count])):
        return
    unread = {name: columns[index].codes[rows] for index, name in file.unread().items()}
    of_fish = [
        codes
        for name, codes in unread.items()
        if vocabulary.says(name, vocabulary.FISH) or is_listed(name, settled, file)
    ]
    kinds = group_codes([groups, *of_fish], len(rows))
    repeats = np.delete(rows, first_rows(kinds, np.arange(len(rows))))
    if len(repeats) > _MANY_REPEATS * len(rows):
        spread = {name: group_codes([kinds, c], len(rows)).max() for name, c in unread.items()}
        name = max(spread, key=spread.__getitem__, default="")
        name = name if name and spread[name] > kinds.max() else "HEADER"
        findings.warn_of_lines(
            file.table.path,
            file.table.body.lines[repeats].tolist(),
            Caution(
                "repeated_event",
                "added to an earlier row of the same event and kind of fish, with the effort "
                "counted once. If these are separate sets, name the column that tells them apart "
                f"under `data`, as `event_columns: [{name}]`.",
            ),
        )
