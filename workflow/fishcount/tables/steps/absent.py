"""Steps that name a header which is not there."""

from collections.abc import Iterable, Iterator, Sequence

from fishcount.tables.files.store import Store
from fishcount.tables.files.table import Table
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import first_few, quoted
from fishcount.tables.values.cells import nearest


def absent_headers(store: Store, tables: Sequence[Table], stacked: bool = True) -> list[Problem]:
    """`tables` are all the files of the data. Unless `stacked`, each may hold other columns."""
    if not tables:
        return []
    return [
        *_of_entries(store, tables),
        *_of_blanks(store, tables),
        *_of_derive(store, tables, stacked),
    ]


def _of_entries(store: Store, tables: Sequence[Table]) -> Iterator[Problem]:
    for entry in store.settings.entries:
        own = [table for table in tables if store.sources[table.path].entry == entry]
        for name in entry.rename:
            if own and not any(table.header.as_typed.find(name) for table in own):
                yield _problem(own, name, "`rename`", _headers(own))


def _of_blanks(store: Store, tables: Sequence[Table]) -> Iterator[Problem]:
    settings = store.settings
    keys = {
        "`missing`": list(settings.missing_by_column),
        "`fill_down`": settings.fill_down,
        "`zero_if_empty`": settings.zero_if_empty,
    }
    joined = [table for place in range(len(settings.join)) for table in store.joined(place)]
    # Those as typed too, since `wide` has turned some into rows.
    headers = [h for t in (*tables, *joined) for h in (t.header, t.header.as_typed)]
    for key, names in keys.items():
        for name in names:
            if not any(header.find(name) for header in headers):
                yield _problem(tables, name, key, _headers(tables))


def _of_derive(store: Store, tables: Sequence[Table], stacked: bool) -> Iterator[Problem]:
    for name, step in store.settings.derive.items():
        lacking = [table for table in tables if name not in table.derived]
        if len(lacking) < len(tables):  # Another file may hold the column ready made.
            lacking = [table for table in lacking if stacked and table.index(name) is None]
        for table in lacking:
            header = next(header for header in step.headers if table.index(header) is None)
            headers = [h for h in _headers([table]) if h != name]
            yield _problem([table], header, f"`{step.step}` of {quoted(name)} in `derive`", headers)
        if lacking:
            return  # Later columns may lack only this one.


def _headers(tables: Sequence[Table]) -> list[str]:
    return list(dict.fromkeys(name for table in tables for name in table.header.names if name))


def _problem(tables: Sequence[Table], name: str, key: str, headers: Iterable[str]) -> Problem:
    hint = nearest(name, headers, "the headers are")
    if hint.endswith("?"):
        hint += f" The headers are {first_few(map(quoted, headers), 25)}."
    return Problem(
        file=first_few(table.path for table in tables),
        line=tables[0].header.line if len(tables) == 1 else None,
        message=f"no column {quoted(name)} for {key}; {hint}",
    )
