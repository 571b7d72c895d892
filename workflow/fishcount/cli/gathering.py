"""How a user's files fit together: stacked, side by side by year, or joined on shared headers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

import pandas as pd

from fishcount.tables.advice import vocabulary
from fishcount.tables.files.sketch import Sketch
from fishcount.tables.values.cells import header_key, label_key


@dataclass(frozen=True)
class Joined:
    table: Sketch
    key: list[str]
    lists_visits: bool


@dataclass
class Gathered:
    main: Sketch
    """With the columns of the joined tables."""
    joined: list[Joined] = field(default_factory=list)
    left_out: list[Sketch] = field(default_factory=list)


def gather(sketches: Sequence[Sketch]) -> Gathered:
    tables = sorted(_stacked(sketches), key=lambda table: -len(table.rows))
    if len(tables) > 1 and (side_by_side := _by_year(tables)):
        return Gathered(side_by_side)
    found = Gathered(tables[0])
    for table in tables[1:]:
        if key := _key(found.main, table):
            is_timed = any(
                column.is_date or column.is_year or vocabulary.says(column.name, vocabulary.SET)
                for column in table.columns
                if column.name in key
            )
            first = not any(joined.lists_visits for joined in found.joined)
            found.joined.append(Joined(table, key, is_timed and first))
            found.main = _merged(found.main, table, key)
        else:
            found.left_out.append(table)
    return found


def _spelled_as(table: Sketch, model: Sketch) -> Sketch:
    spellings = {header_key(name): name for name in model.rows}
    rows = table.rows.rename(columns=lambda name: spellings.get(header_key(name), name))
    return replace(table, rows=rows.loc[:, ~rows.columns.duplicated()])


def _stacked(sketches: Sequence[Sketch]) -> list[Sketch]:
    """Files with nearly the same headers are one table, of the columns that they all have."""
    tables: list[Sketch] = []
    for sketch in sketches:
        sketch = _spelled_as(sketch, tables[0]) if tables else sketch
        for place, table in enumerate(tables):
            shared = set(sketch.rows) & set(table.rows)
            is_alike = len(shared) >= 0.75 * max(len(sketch.columns), len(table.columns))
            if is_alike and sketch.sheet == table.sheet:
                rows = pd.concat([table.rows, sketch.rows], join="inner", ignore_index=True)
                tables[place] = replace(table, paths=[*table.paths, *sketch.paths], rows=rows)
                break
        else:
            tables.append(sketch)
    return tables


def _by_year(tables: Sequence[Sketch]) -> Sketch | None:
    """Tables that each have a row a year, and share no other header."""
    shared = set.intersection(*(set(table.rows) for table in tables))
    years = [c for c in tables[0].columns if {c.name} == shared and c.is_year]
    if not years or any(t.sheet or t.rows[years[0].name].duplicated().any() for t in tables):
        return None
    rows = reduce(lambda a, b: a.merge(b, "outer", years[0].name), (t.rows for t in tables))
    return Sketch([path for table in tables for path in table.paths], rows)


def _keys(table: Sketch, key: list[str]) -> pd.Index:
    cells = table.rows[key].fillna("").map(label_key)
    return pd.Index(map("\t".join, cells.to_numpy()))


def _key(main: Sketch, table: Sketch) -> list[str]:
    """The shared headers, if they pick one row of the table for nearly every row of the data."""
    shared = [c for c in table.columns if c.name in main.rows and c.values]
    key = [c.name for c in shared if not vocabulary.says(c.name, vocabulary.ASIDE)]
    if not key or _keys(table, key).duplicated().any():
        return []
    return key if _keys(main, key).isin(_keys(table, key)).mean() > 0.9 else []


def _merged(main: Sketch, table: Sketch, key: list[str]) -> Sketch:
    further = table.rows[[name for name in table.rows if name not in main.rows]]
    matched = further.set_index(_keys(table, key)).reindex(_keys(main, key))
    return replace(main, rows=main.rows.join(matched.reset_index(drop=True)))
