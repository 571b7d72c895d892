"""The rows of a catch list added up, to a row for each event and each value of its split."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.tables.advice.unread import groups_of
from fishcount.tables.catch.catch_list import APART, EVENT, ROWS, SPOILT
from fishcount.tables.columns import combining
from fishcount.tables.columns.matching import Slot
from fishcount.tables.columns.roles import Role, Tally
from fishcount.tables.columns.row_faults import NEEDS_VALUE
from fishcount.tables.record.findings import BAD_ROW, Findings
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import counted, quoted
from fishcount.tables.values.cells import cell_text

_PLACE = ["_file", "_line"]
_UNKNOWN = "_unknown"
_MANY_LONE_FISH = 0.2


def add_up(
    rows: pd.DataFrame,
    slots: Sequence[Slot],
    roles: Sequence[Role],
    tally: Tally,
    findings: Findings,
) -> pd.DataFrame:
    """A row for each event and split, with its fish added up. `roles` are the method's own."""

    def names(of: Sequence[str]) -> list[str]:
        return list(dict.fromkeys(s.name for role in of for s in slots if s.role.name == role))

    columns = list(dict.fromkeys(s.name for s in slots if not s.name.startswith(APART)))
    count, split, event = tally.count, names(tally.split), names(tally.event)
    key = [*event, *(s.name for s in slots if s.name.startswith(APART))]
    by_name = {role.name: role for role in roles}
    for path, lines in rows[rows[count].isna()].groupby("_file")["_line"]:
        findings.warn_of_lines(
            str(path),
            lines.tolist(),
            Caution(
                "unknown_catch",
                "no count, so the catch of that event is not known. If the row is one fish, "
                "write 1.",
            ),
        )
    rows = _judge_empty_cells(rows, [count, *split], by_name, findings)
    if EVENT not in rows:
        optional = [s.name for s in slots if s.name in event and s.role.kind == "number"]
        rows[EVENT] = groups_of(_filled_in(rows, key, optional), key)
    rows = _without_spoilt_events(rows, findings)

    carried = [name for name in columns if name not in (count, *split)]
    # A row of fish speaks for its cell before one that only shows the event.
    rows = rows.sort_values(ROWS, ascending=False, kind="stable")
    cells = rows.assign(**{_UNKNOWN: rows[count].isna()}).groupby(groups_of(rows, [EVENT, *split]))
    _refuse_differences(rows, cells, carried, findings)
    table = cells[list(dict.fromkeys([EVENT, *key, *split, *carried, *_PLACE]))].first()
    table[count] = cells[count].sum().mask(cells[_UNKNOWN].any())
    table[ROWS] = cells[ROWS].sum()
    table = _with_levels(table, split, [*carried, *key], tally)

    table = table.sort_values([*key, EVENT, *split], ignore_index=True)
    table[EVENT] = pd.factorize(table[EVENT])[0]
    table[ROWS] = table[ROWS].astype(int)
    _refuse_unknown_events(table, slots, carried, findings)
    findings.has_events = bool(len(table))
    _note(table, tally, findings)
    return table[[*columns, *_PLACE, EVENT, ROWS]]


def _problem(rows: pd.DataFrame, row: int, name: str, message: str, findings: Findings) -> Problem:
    path, line, value = (rows[column].iloc[row] for column in (*_PLACE, name))
    return combining.row_problem(path, int(line), name, value, message, findings)


def _remove(rows: pd.DataFrame, reason: str, findings: Findings) -> None:
    for path, own in rows.groupby("_file"):
        # Negative, so as not to meet the numbers of the added-up rows that a method may drop.
        numbers = (-1 - own.index).tolist()
        findings.remove_records(
            str(path), dict(zip(numbers, map(int, own[ROWS]), strict=True)), reason
        )


def _judge_empty_cells(
    rows: pd.DataFrame, names: list[str], roles: dict[str, Role], findings: Findings
) -> pd.DataFrame:
    for name in names:
        role = roles.get(name)
        if role is None or role.missing == "keep":
            continue
        has_column = rows["_file"].isin([r.path for r in findings.ledger.files if name in r.roles])
        empty = rows[name].isna() & (rows[names[0]] != 0) & has_column
        if role.missing == "error":
            findings.add_bad_rows(
                np.flatnonzero(empty).tolist(),
                lambda row, name=name: _problem(rows, row, name, NEEDS_VALUE, findings),  # type: ignore[misc]
            )
        reason = BAD_ROW if role.missing == "error" else f"no value in {quoted(name)}"
        _remove(rows[empty], reason, findings)
        rows.loc[empty, SPOILT] = 1.0
    return rows


def _filled_in(rows: pd.DataFrame, key: list[str], optional: list[str]) -> pd.DataFrame:
    """The rows with each event's optional values, such as effort, copied to all of its rows."""
    for name in optional:
        if rows[name].isna().any() and rows[name].notna().any():
            alike = rows[name].groupby(groups_of(rows, [other for other in key if other != name]))
            only = alike.transform("first").where(alike.transform("nunique") == 1)
            rows[name] = rows[name].fillna(only)
    return rows


def _without_spoilt_events(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The rows without any event that has lost a row, and so would pass for a smaller catch."""
    spoilt = rows[EVENT].isin(rows[EVENT][rows[SPOILT] > 0])
    if spoilt.any():
        _remove(rows[spoilt], "another row of its event could not be used", findings)
        findings.note(
            f"Left out {counted(rows[EVENT][spoilt].nunique(), 'event')} whose catch is not known, "
            "since a row could not be used."
        )
    return rows[~spoilt]


def _refuse_differences(
    rows: pd.DataFrame,
    cells: "pd.api.typing.DataFrameGroupBy",
    names: list[str],
    findings: Findings,
) -> None:
    for name in names:
        first = cells[name].transform("first")
        differs = np.flatnonzero(rows[name].notna() & (rows[name] != first))

        def problem(row: int, name: str = name, first: pd.Series = first) -> Problem:
            message = (
                f"another row of this event has {quoted(cell_text(first.iloc[row]))}. Give one "
                "value; if they are two events, tell them apart with `event_columns`, or in the "
                "`key` of their table."
            )
            return _problem(rows, row, name, message, findings)

        findings.add_shape_faults(differs.tolist(), problem)


def _with_levels(
    table: pd.DataFrame, split: list[str], carried: list[str], tally: Tally
) -> pd.DataFrame:
    """Add the passes that no row shows, and give each the values that hold for a whole event."""
    if not split:
        return table
    for name, values in tally.levels.items():
        if name in split:
            table = pd.concat([table, *_absent(table, name, values, tally)], ignore_index=True)
    events = table.groupby(EVENT)
    for name in dict.fromkeys(carried):
        if (events[name].nunique() <= 1).all():
            table[name] = events[name].transform("first")
    unsplit = table[split].isna().all(axis=1) & (table[tally.count] == 0)
    return table[~unsplit | unsplit.groupby(table[EVENT]).transform("all")]


def _absent(
    table: pd.DataFrame, name: str, levels: Sequence[float | str], tally: Tally
) -> Iterator[pd.DataFrame]:
    events = table.drop_duplicates(EVENT)
    # Typed, so that adding these rows does not turn the other columns into objects.
    blank = events[[EVENT, *_PLACE]].join(events.iloc[:0].drop(columns=[EVENT, *_PLACE]))
    for level in levels:
        rows = blank[~blank[EVENT].isin(table[EVENT][table[name] == level])]
        values = pd.Series(level, rows.index, table[name].dtype)
        yield rows.assign(**{name: values, tally.count: 0.0, ROWS: 0.0})


def _refuse_unknown_events(
    table: pd.DataFrame, slots: Sequence[Slot], names: list[str], findings: Findings
) -> None:
    """Refuse events with no fish for which the table of events lacks a value that is needed."""
    records = findings.ledger.files
    for slot in slots:
        in_data = [slot.name in record.roles for record in records if not record.joined_on]
        if slot.name in names and slot.role.missing == "error" and all(in_data):
            message = "this event has no fish to give its value. Add the column to this table."
            findings.add_shape_faults(
                np.flatnonzero(table[slot.name].isna()).tolist(),
                lambda row, name=slot.name, text=message: _problem(
                    table, row, name, text, findings
                ),  # type: ignore[misc]
            )


def _note(table: pd.DataFrame, tally: Tally, findings: Findings) -> None:
    events = table[tally.count].groupby(table[EVENT]).sum(min_count=1)
    lone_fish = int((events == 1).sum())
    if tally.sets_apart and events.min() > 0 and lone_fish >= max(5, _MANY_LONE_FISH * len(events)):
        findings.warn(
            Caution(
                "missing_zeros",
                f"{lone_fish:,} of {len(events):,} events caught one fish and none caught "
                "nothing, so empty events seem to be missing, which makes the estimate too high. "
                "List every event in a table, and name it under `join` with `events: true`.",
            )
        )
    zeros = int(((table[ROWS] == 0) & (table[tally.count] == 0)).sum())
    where = f", by {' and '.join(tally.split)} within events" if tally.split and zeros else ""
    findings.note(
        f"Added up {counted(int(table[ROWS].sum()), 'row')} to {events.sum():,.0f} fish in "
        f"{counted(len(events), 'event')}, {int((events == 0).sum()):,} of them with none. "
        f"Filled in {counted(zeros, 'zero')}{where}."
    )
