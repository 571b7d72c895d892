"""A study's files, each opened and read once however many parts and roles ask for them."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.tables.columns.matching import configured_headers
from fishcount.tables.files import joining, limits, wide
from fishcount.tables.files.body import read_body
from fishcount.tables.files.grids import Grid, file_grids, frame_grid
from fishcount.tables.files.headers import (
    Header,
    find_header,
    has_column,
    numbered_header,
    refuse_second_header,
)
from fishcount.tables.files.inventory import Inventory
from fishcount.tables.files.table import Table
from fishcount.tables.record.problems import DataError, UnreadableError, first_few, quoted
from fishcount.tables.settings import DataSettings
from fishcount.tables.steps import blanks, derive, entries
from fishcount.tables.values.cells import header_key

T = TypeVar("T")


class Store:
    """A study's files, each read once. Its methods raise `DataError` for one that cannot be."""

    def __init__(
        self,
        settings: DataSettings,
        folder: Path,
        frames: Mapping[str, pd.DataFrame] | None = None,
        others: Collection[str] = (),
    ) -> None:
        self.settings = settings
        self.folder = folder
        self._frames = frames
        self._memory: dict[Hashable, Any] = {}
        self._plain: dict[tuple[str, int, int], Table] = {}
        self._rows: dict[str, int] = {}
        found = Inventory(settings, folder, frames, others)
        self.sources, self.joined_files, self.problems = (
            found.sources,
            found.joined_files,
            found.problems,
        )
        self.files = list(self.sources)

    def beside(self, settings: DataSettings) -> "Store":
        """A store of other files of the same folder, or of other frames."""
        others = set(self._frames or ()) - set(settings.patterns)
        return Store(settings, self.folder, self._frames, others)

    def remember(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._memory:
            self._memory[key] = make()
        return self._memory[key]

    def has(self, path: str, name: str) -> bool:
        entry = self.sources[path].entry

        def look() -> bool:
            if header_key(name) in map(header_key, entry.set):
                return True
            if entry.rename or not self.settings.header:
                return bool(self._header(path, self._with_configured([name])).find(name))
            return has_column(self._grids(path), name, self._with_configured(()))

        with _reading(path):
            return self.remember(("has", path, name), look)

    def added_headers(self) -> list[str]:
        """The headers that `wide`, `join` and `derive` give to every file."""
        tables = (t for place in range(len(self.settings.join)) for t in self.joined(place))
        joined = [name for table in tables for name in table.header.names if name]
        return [*wide.new_headers(self.settings), *joined, *self.settings.derive]

    def own_headers(self, path: str) -> list[str]:
        with _reading(path):
            header = self._header(path, self._with_configured(()))
        return [*filter(None, header.names), *self.sources[path].entry.set]

    def table(self, path: str, names: Collection[str]) -> Table:
        """A file of the data after every step. `names` are the headers that may be read."""
        with _reading(path):
            every = self._with_configured(names)
            table = self._read(path, self._header(path, every), every)
            if self.settings.wide:
                table = self._melted(table, self._with_configured(names, steps=False))
        return self.remember(
            ("joined", table),
            lambda: derive.with_unknown_classes(self._widened(table, None), self.settings),
        )

    def joined(self, place: int) -> list[Table]:
        """The files of one entry of `join`."""
        join = self.settings.join[place]
        names = [*join.pairs.values(), *configured_headers(self.settings), *self._step_headers()]

        def read(path: str) -> Table:
            with _reading(path):
                header = find_header(self._grids(path, place), names)
                refuse_second_header(header, names)
                body = read_body(header, range(len(header.names)), limits.MAX_ROWS)
                # Two sheets of one workbook each need an account of their own.
                shared = any(path == own.path for own in self.sources.values())
                shared = shared or sum(path in p for p in self.joined_files) > 1
                name = f"{path} ({header.grid.sheet})" if shared and header.grid.sheet else path
                table = blanks.settle(Table(name, header, body), self.settings)
                keys = [name for name in join.pairs.values() if table.index(name) is None]
                table = derive.derive(table, self.settings, only=keys)
                joining.require_key(table, list(join.pairs.values()))
            return table

        if not self.joined_files[place]:
            raise DataError(self.problems)
        return self.remember(("join", place), lambda: list(map(read, self.joined_files[place])))

    @property
    def events_place(self) -> int | None:
        return next((i for i, join in enumerate(self.settings.join) if join.events), None)

    def events(self) -> list[Table]:
        """The files of the table of events, widened by the other tables whose keys they hold."""
        place = self.events_place
        if place is None:
            return []

        def widen(table: Table) -> Table:
            pairs = self.settings.join[place].pairs
            renamed = {
                own: column
                for own, theirs in pairs.items()
                if table.index(own) is None and (column := table.column(theirs))
            }
            with _reading(table.path):
                table = derive.derive(table.with_columns(renamed), self.settings)
            return self._widened(table, place)

        return self.remember("events", lambda: list(map(widen, self.joined(place))))

    def _widened(self, table: Table, itself: int | None) -> Table:
        """The table with every join applied.

        A key may come from another joined table, in any order.
        """
        waiting = {place: join for place, join in enumerate(self.settings.join) if place != itself}
        while waiting:
            ready = [p for p, join in waiting.items() if all(map(table.header.find, join.pairs))]
            if not ready and itself is not None:
                break
            place = min(ready or waiting)
            others, order = self.joined(place), self.settings.date_order
            with _reading(table.path):
                table = joining.attach(table, others, waiting.pop(place), place, order)
                table = derive.derive(table, self.settings)
        return table

    def _with_configured(self, names: Collection[str], steps: bool = True) -> list[str]:
        keys = [name for join in self.settings.join for name in join.pairs]
        own = [*self.settings.event_columns, *self.settings.fish_columns]
        return [
            *names,
            *configured_headers(self.settings),
            *keys,
            *own,
            *(self._step_headers() if steps else ()),
        ]

    def _step_headers(self) -> list[str]:
        settings = self.settings
        sources = [name for step in settings.derive.values() for name in step.headers]
        blank = [*settings.missing_by_column, *settings.fill_down, *settings.zero_if_empty]
        return [*sources, *settings.derive, *blank]

    def _grids(self, path: str, place: int | None = None) -> list[Grid]:
        if place is None:
            path, sheet, _ = self.sources[path]
        else:
            sheet = self.settings.join[place].sheet

        def cut() -> list[Grid]:
            if self._frames is not None:
                return [frame_grid(self._frames[path], self.settings.header or place is not None)]
            return file_grids(self.folder / path, sheet, self.settings.encoding)

        return self.remember(("grids", path, sheet), cut)

    def _header(self, path: str, names: Collection[str]) -> Header:
        entry = self.sources[path].entry

        def find() -> Header:
            if not self.settings.header:
                return entries.renamed(numbered_header(self._grids(path)), entry)
            header = find_header(self._grids(path), [*names, *entry.rename])
            refuse_second_header(header, [*names, *entry.rename])
            return entries.renamed(header, entry)

        return self.remember(("header", path, frozenset(names)), find)

    def _read(self, path: str, header: Header, names: Collection[str]) -> Table:
        wanted = {index for name in names for index in header.find(name, exact_wins=False)}
        if self.settings.wide:
            wanted = set(range(len(header.names)))
        key = (path, id(header.grid), header.line)
        if key not in self._plain or not wanted <= self._plain[key].body.columns.keys():
            elsewhere = sum(rows for other, rows in self._rows.items() if other != path)
            body = read_body(header, wanted, limits.MAX_ROWS - elsewhere)
            table = entries.with_constants(Table(path, header, body), self.sources[path].entry)
            self._plain[key] = derive.derive(blanks.settle(table, self.settings), self.settings)
            self._rows[path] = len(body.lines)
        return self._plain[key]

    def _melted(self, table: Table, names: Collection[str]) -> Table:
        names = [*names, *self.settings.ignore]
        across = wide.columns_across(table, self.settings, names)

        def melt() -> Table:
            melted = wide.melt(table, across, self.settings)
            listed = self.settings.wide and self.settings.wide.columns
            if not listed and (others := wide.left_out(table, across, names)):
                melted.warnings.append(
                    Caution(
                        "wide_unread",
                        f"{table.path}: `wide` did not read {first_few(map(quoted, others))}. If "
                        "that is wrong, correct the header, or list the headers to read as "
                        "`columns` under `wide`.",
                    )
                )
            melted = blanks.settle(melted, self.settings, only=wide.new_headers(self.settings))
            return derive.derive(melted, self.settings)

        return self.remember(("wide", table, *across), melt)


@contextmanager
def _reading(path: str) -> Iterator[None]:
    try:
        yield
    except UnreadableError as error:
        raise DataError([error.problem(path)]) from error
