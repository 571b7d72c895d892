"""The columns of a table of visits, effort or sites, given to the rows that match its key."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from fishcount.tables.files import decoding
from fishcount.tables.files.body import Column, Origin, Unjoined, group_codes, narrow
from fishcount.tables.files.table import Table
from fishcount.tables.record.problems import DataError, UnreadableError, first_few, quoted
from fishcount.tables.settings import Join
from fishcount.tables.values import dates
from fishcount.tables.values.cells import is_missing_name, label_key, nearest
from fishcount.tables.values.equality import numbers_with_spellings
from fishcount.tables.values.numerals import value_key


def require_key(table: Table, names: Sequence[str]) -> None:
    for name in names:
        found = table.header.find(name)
        if len(found) != 1:
            hint = nearest(name, table.header.names, "the headers are")
            message = (
                f"two columns have the header {quoted(name)}, which is in a `key`. Rename one."
                if found
                else f"no column {quoted(name)} for the `key` of `join`; {hint} Where two tables "
                "name it differently, write `key: {HEADER IN THE DATA: HEADER IN THE TABLE}`."
            )
            raise UnreadableError(message, table.header.line)
    if problems := table.formulas_in(names):
        raise DataError(problems)


def attach(
    table: Table, others: Sequence[Table], join: Join, place: int, date_order: str | None
) -> Table:
    """The table with the columns of a joined table's files added. Its own headers win."""
    require_key(table, list(join.pairs))
    starts = np.cumsum([0, *map(len, others)])
    own, theirs = _keys(table, others, join, date_order)
    matches = np.bincount(theirs[theirs >= 0], minlength=int(own.max(initial=0)) + 2)[own]
    row_of_key = np.full(int(max(own.max(initial=0), theirs.max(initial=0))) + 2, -1)
    row_of_key[theirs] = np.arange(len(theirs))
    matches[own < 0] = 0
    link = np.where(matches == 1, row_of_key[own], -1)

    # An unmatched row's link of -1 picks the entry that is added at each end.
    file_of = np.repeat(np.arange(len(others)), np.diff(starts))
    lines = np.concatenate([*(other.body.lines for other in others), [0]]).astype(np.int32)
    slipped = np.concatenate([np.isin(o.body.lines, list(o.body.misaligned)) for o in others])
    row_lines, row_files = lines[link], narrow(np.append(file_of, 0))[link]
    columns: dict[str, Column] = {}
    for name in _new_headers(table, others):
        values, codes = _stacked(others, name)
        origins = [Origin(other.path, name, other.header.grid) for other in others]
        cells = narrow(np.append(codes, len(values)))[link]
        columns[name] = Column([*values, ""], cells, row_lines, origins, row_files)

    files = first_few(dict.fromkeys(other.path for other in others))
    key = [table.header.find(name)[0] for name in join.pairs]
    what = " and ".join(join.pairs.values())

    def no_match(row: int) -> str:
        typed = "".join(table.body.columns[index].cell(row) for index in key)
        if table.header.grid.encoding == decoding.WINDOWS and decoding.looks_garbled(typed):
            return f"this looks garbled, and matches no row of {files}. Set `encoding`."
        return f"no row of {files} has this {what}. Correct it, or add the row there."

    def many_matches(row: int) -> str:
        rows = np.flatnonzero(theirs == own[row])
        places = first_few(f"{others[file_of[r]].path}, line {lines[r]}" for r in rows[:5])
        return (
            f"more than one row has this {what}: {places}. Keep one, or add the column that "
            "tells them apart to `key`."
        )

    def bad_match(row: int) -> str:
        path = others[row_files[row]].path
        return f"its row in {path}, line {row_lines[row]}, has more cells than headers. Mend it."

    faults = [
        Unjoined(matches == 0, key, no_match, skippable=True),
        Unjoined(matches > 1, key, many_matches, skippable=False),
        Unjoined(np.append(slipped, False)[link], key, bad_match, skippable=True),
    ]
    wider = table.with_columns(columns)
    added = range(len(table.header.names), len(wider.header.names))
    unjoined = [*table.body.unjoined, *(fault for fault in faults if fault.rows.any())]
    units = {
        index: other.body.units[source]
        for index, name in zip(added, columns, strict=True)
        for other in others
        if (source := other.index(name)) is not None and source in other.body.units
    }
    return replace(
        wider,
        body=replace(wider.body, unjoined=unjoined, units=table.body.units | units),
        joined=table.joined | dict.fromkeys(added, place),
        derived=table.derived.union(*(other.derived for other in others)),
        links=table.links | {place: link},
    )


def _new_headers(table: Table, others: Sequence[Table]) -> list[str]:
    names = {label_key(n): n for other in others for n in other.named_columns().values()}
    return [name for name in names.values() if table.index(name) is None]


def _stacked(tables: Sequence[Table], name: str) -> tuple[list[str], np.ndarray]:
    """One column through several files; it is empty in a file that lacks it."""
    distinct: dict[str, int] = {}
    codes = []
    for table in tables:
        column = table.column(name) or Column([""], np.zeros(len(table), int), table.body.lines)
        own = [distinct.setdefault(value, len(distinct)) for value in column.values]
        codes.append(np.array(own, dtype=int)[column.codes])
    return list(distinct), np.concatenate(codes)


def _keys(
    table: Table, others: Sequence[Table], join: Join, date_order: str | None
) -> tuple[np.ndarray, np.ndarray]:
    """A number for each row's key, in the table and in the others; -1 if it is all empty."""
    size = len(table) + sum(map(len, others))
    empty = np.ones(size, dtype=bool)
    parts = []
    for own_name, their_name in join.pairs.items():
        sides = [_stacked([table], own_name), _stacked(others, their_name)]
        has_dates = any(dates.is_written_date(v) for values, _ in sides for v in values[:50])
        apart = {number for values, _ in sides for number in numbers_with_spellings(values, ".")}
        seen: dict[object, int] = {None: 0}
        codes = []
        for values, cells in sides:
            key = _comparable(values, has_dates, date_order, apart)
            numbers = [seen.setdefault(key(value), len(seen)) for value in values]
            codes.append(np.array(numbers, dtype=int)[cells])
        parts.append(np.concatenate(codes))
        empty &= parts[-1] == 0
    keys = np.where(empty, -1, group_codes(parts, size))
    return keys[: len(table)], keys[len(table) :]


def _comparable(
    values: list[str], has_dates: bool, order: str | None, apart: Collection[float]
) -> Callable[[str], object]:
    """A function that gives equal keys to one date or number, however it is written.

    The numbers in `apart` are compared as written, since one table spells them in several ways.
    """
    order = order or (dates.likeliest_order(values) if has_dates else None)

    def key(text: str) -> object:
        if is_missing_name(text):
            return None
        day = dates.parse_date(dates.without_time(text), order or "dmy") if has_dates else None
        if day:
            return day, dates.time_of_day(text)
        value = value_key(text, ".")
        return label_key(text) if value in apart else value

    return key
