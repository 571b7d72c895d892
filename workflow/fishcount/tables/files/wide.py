"""A table with dates, years, passes or rivers across the top, as a row for each cell."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from fishcount.core.caution import Caution
from fishcount.tables.advice import vocabulary
from fishcount.tables.files import limits
from fishcount.tables.files.body import Column, Origin, narrow
from fishcount.tables.files.table import Table
from fishcount.tables.record.problems import UnreadableError, counted, first_few, quoted
from fishcount.tables.settings import DataSettings
from fishcount.tables.values import dates
from fishcount.tables.values.cells import (
    BARE_FORMULA,
    header_key,
    is_missing_measurement,
    is_spreadsheet_error,
    nearest,
)

_NUMBERED_ROLES = vocabulary.YEAR | {"pass", "occasion", "predictor", "month", "day", "age"}
_PLACES = vocabulary.WATER | vocabulary.SITE
_MEASURED = vocabulary.ASIDE | vocabulary.EFFORT
_MEASURED |= {"id", "area", "width", "index", "trials", "time", "level", "height", "km", "cfs"}
_NUMBERED = re.compile(r"(\D*?)(\d+(?:\.\d+)?)(\D*)")
_NUMBER = re.compile(r"\s*[-+]?[\d.,]*\d")
_SAY_WHICH = "List them under `wide`, as `columns: [FIRST, SECOND]`."


def new_headers(settings: DataSettings) -> list[str]:
    """The names of the two columns that `wide` makes: of its headers, and of its cells."""
    if settings.wide is None:
        return []
    roles = (settings.wide.headers, settings.wide.cells)
    return [name if isinstance(name := settings.columns.get(r), str) else r for r in roles]


def is_date_header(name: str) -> bool:
    text = dates.without_time(name.removeprefix("X"))  # R puts an X before a digit
    return dates.is_date(text) or dates.lacks_year(text)


def columns_across(table: Table, settings: DataSettings, taken: Collection[str]) -> dict[int, str]:
    """The columns that run across the top, each with the value that its header stands for."""
    assert settings.wide is not None
    role, listed = settings.wide.headers, settings.wide.columns
    if absent := [name for name in listed if table.index(name) is None]:
        hint = nearest(absent[0], table.header.names, "the headers are")
        raise UnreadableError(
            f"no column {quoted(absent[0])} for `wide`; {hint}", table.header.line
        )
    chosen = {index for name in listed or taken for index in table.header.find(name)}
    chosen |= set() if listed else table.made | table.spent
    free = {i: n for i, n in table.named_columns().items() if (i in chosen) == bool(listed)}
    if role == "date" or (role == "occasion" and any(map(is_date_header, free.values()))):
        across = {i: n.removeprefix("X") for i, n in free.items() if is_date_header(n)}
    elif vocabulary.says(role, _NUMBERED_ROLES):
        across = _numbered(free, role, table.header.line)
    else:
        across = {i: n for i, n in free.items() if _holds_fish(n, table.body.columns[i], role)}
    if listed:
        return free | across
    if not across:
        raise UnreadableError(
            f"`wide` finds no header that is a {role}; the headers are "
            f"{first_few(map(quoted, filter(None, table.header.names)), 10)}. {_SAY_WHICH}",
            table.header.line,
        )
    return across


def _numbered(free: dict[int, str], role: str, line: int) -> dict[int, str]:
    """The numbers for which headers such as '2019', 'X2019' and 'Pass 2' stand."""
    series: dict[str, dict[int, str]] = {}
    for index, name in free.items():
        if parts := _NUMBERED.fullmatch(name):
            series.setdefault(header_key(f"a{parts[1]}{parts[3]}")[1:], {})[index] = parts[2]
    for stem in (header_key(role), ""):
        if stem in series:
            return series[stem]
    runs = [run for run in series.values() if len(run) > 1]
    if len(runs) > 1:
        firsts = " and ".join(quoted(free[min(run)]) for run in runs[:2])
        raise UnreadableError(f"both {firsts} could start the {role} columns. {_SAY_WHICH}", line)
    return runs[0] if runs else {}


def _holds_fish(name: str, column: Column, role: str) -> bool:
    words = vocabulary.words_of(name)
    is_beside = words & (_MEASURED | vocabulary.FISH | vocabulary.EVENT | _NUMBERED_ROLES)
    is_other = words & vocabulary.TOTAL or (is_beside and not _is_place(name, role))
    return not is_other and _is_numeric(column)


def _is_place(name: str, role: str) -> bool:
    """'Long Lake', 'Wind River' and 'Site 3' are places; 'River flow' and 'Lake ID' are not."""
    if header_key(name) in _PLACES:  # 'Lake' is one of the places, unless it numbers the rows.
        return header_key(name) in vocabulary.WATER - {role} and vocabulary.says(role, _PLACES)
    is_measure = vocabulary.says(re.split(r"[\W_]+", name.partition("(")[0].strip())[-1], _MEASURED)
    has_size = vocabulary.says(name, frozenset({"id", "temp", "temperature", "length"}))
    return vocabulary.says(name, _PLACES) and not is_measure and not has_size


def _is_numeric(column: Column) -> bool:
    filled = [value for value in column.values if not is_missing_measurement(value)]
    filled = [
        value for value in filled if value != BARE_FORMULA and not is_spreadsheet_error(value)
    ]
    return 2 * sum(bool(_NUMBER.match(value)) for value in filled) >= len(filled)


def melt(table: Table, across: dict[int, str], settings: DataSettings) -> Table:
    body, names, width = table.body, table.header.names, len(across)
    if len(table) * width > limits.MAX_ROWS:
        raise UnreadableError(
            f"`wide` makes more than the limit of {limits.MAX_ROWS:,} rows. Split the study."
        )
    rows = np.repeat(np.arange(len(table)), width)
    place = narrow(np.tile(np.arange(width), len(table)))
    lines = body.lines[rows]
    origins = [Origin(table.path, names[index], table.header.grid) for index in across]
    distinct: dict[str, int] = {}
    codes = [
        np.array([distinct.setdefault(v, len(distinct)) for v in column.values], int)[column.codes]
        for column in map(body.columns.__getitem__, across)
    ]
    made = [
        Column(list(across.values()), place, lines, origins, place),
        Column(list(distinct), narrow(np.column_stack(codes).ravel()), lines, origins, place),
    ]
    new = new_headers(settings)
    gone = {*across, *(index for name in new for index in table.header.find(name))}
    at_fault = {fault.source for fault in body.underived}
    kept = {i: column.take(rows) for i, column in body.columns.items() if i not in gone - at_fault}
    shown = [quoted(origin.header) for origin in origins]
    note = (
        f"{table.path}: {counted(width, 'column')} across the top ({first_few(shown, 12)}) "
        f"became {new[0]} and {new[1]}, with a row for each cell."
    )
    melted = replace(
        body,
        lines=lines,
        fingerprints=body.fingerprints[rows] ^ place,
        columns=kept,
        underived=[fault._replace(rows=fault.rows[rows]) for fault in body.underived],
    )
    return replace(
        table,
        header=table.header.renamed(["" if i in gone else name for i, name in enumerate(names)]),
        body=melted,
        notes=[*table.notes, note],
        warnings=[*table.warnings, *_unheaded(table, min(across))],
    ).with_columns(dict(zip(new, made, strict=True)))


def _unheaded(table: Table, before: int) -> list[Caution]:
    """Warnings of columns of names with no header, as the corner above the sites often has none."""
    return [
        Caution(
            "column_without_header",
            f"{table.path}: column {index + 1} ({first_few(filter(None, column.values), 3)}) has "
            "no header, so it was not read. If it names the rows, give it one, such as `site`.",
        )
        for index, column in table.body.columns.items()
        if index < before and not table.header.names[index] and not _is_numeric(column)
    ]


def left_out(table: Table, across: dict[int, str], taken: Collection[str]) -> list[str]:
    """Columns of numbers that lie among those across the top, but were not read with them."""
    used = {*across, *(index for name in taken for index in table.header.find(name))}
    used |= table.made | table.spent
    return [
        name
        for index, name in table.named_columns().items()
        if index not in used
        and (min(across) < index < max(across) or name[0].isdigit())
        and not vocabulary.says(name, vocabulary.TOTAL)
        and _is_numeric(table.body.columns[index])
    ]
