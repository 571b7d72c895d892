"""How a user's files fit together: stacked, side by side by year, or joined on shared headers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from fishcount.study.asking import names
from fishcount.study.asking.questions import Choice, Interview, Question
from fishcount.tables.files.sketch import Sketch, Source
from fishcount.tables.record.problems import first_few
from fishcount.tables.values.cells import header_key, label_key

_SAME_HEADERS = 0.75
_EVENTS = "net set haul tow trawl trap event visit survey trip"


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


def gather(sketches: Sequence[Sketch], interview: Interview | None = None) -> Gathered:
    """The largest table, with those that join it. If any does not, the owner chooses."""
    interview = interview or Interview()
    tables = sorted(_stacked(sketches), key=lambda table: -len(table.rows))
    if len(tables) > 1 and (side_by_side := _by_year(tables)):
        return Gathered(side_by_side)
    found = _around(tables[0], tables)
    main = _chosen_table(found, tables, interview) if found.left_out else tables[0]
    others = [table for table in tables if not set(table.sources) & set(main.sources)]
    return _around(_under_its_header(main, interview), others)


def entry(source: Source) -> Any:
    """A source as `data.files` lists it."""
    return {"path": source.path, "sheet": source.sheet} if source.sheet else source.path


def _name(table: Sketch) -> str:
    own = [s.sheet or PurePosixPath(s.path).name for s in table.sources]
    return first_few(own, 3)


def _chosen_table(found: Gathered, tables: Sequence[Sketch], interview: Interview) -> Sketch:
    options = list(tables)
    labels = [
        f"{_name(t)}: {len(t.rows):,} rows of {first_few(map(str, t.rows), 4)}" for t in tables
    ]
    alike = [t for t in found.left_out if len(_shared(tables[0], t)) >= 2]
    if alike:
        together = _stack([tables[0], *(_spelled_as(table, tables[0]) for table in alike)])
        is_likely = all(len(_shared(tables[0], t)) >= _SAME_HEADERS * len(t.columns) for t in alike)
        place = 0 if is_likely else len(options)
        options.insert(place, together)
        labels.insert(place, f"All of {_name(together)}: they are rows of the same data")
    choices = [
        Choice(entries := list(map(entry, table.sources)), label, listed=entries)
        for table, label in zip(options, labels, strict=True)
    ]
    text = f"{_name(found.left_out[0])} does not fit the rest. Which holds the data to analyse?"
    answer = interview.ask(Question("data.files", text, choices))
    return options[[choice.value for choice in choices].index(answer)]


def _under_its_header(table: Sketch, interview: Interview) -> Sketch:
    if table.rival is None:
        return table
    options = [table, table.rival]
    choices = [Choice(h := list(map(str, t.rows)), first_few(h, 6)) for t in options]
    answer = interview.ask(Question("data.header", "Which row names the columns?", choices))
    return options[answer != choices[0].value]


def _around(main: Sketch, tables: Sequence[Sketch]) -> Gathered:
    found = Gathered(main)
    for table in tables:
        if table is main:
            continue
        if key := _key(found.main, table):
            is_timed = any(
                column.is_date or column.is_year or names.says(column.name, _EVENTS)
                for column in table.columns
                if column.name in key
            )
            first = not any(joined.lists_visits for joined in found.joined)
            found.joined.append(Joined(table, key, is_timed and first))
            found.main = _merged(found.main, table, key)
        else:
            found.left_out.append(table)
    return found


def _shared(one: Sketch, other: Sketch) -> set[str]:
    return set(map(header_key, one.rows)) & set(map(header_key, other.rows))


def _spelled_as(table: Sketch, model: Sketch) -> Sketch:
    spellings = {header_key(name): name for name in model.rows}
    rows = table.rows.rename(columns=lambda name: spellings.get(header_key(name), name))
    return replace(table, rows=rows.loc[:, ~rows.columns.duplicated()])


def _stacked(sketches: Sequence[Sketch]) -> list[Sketch]:
    """Files and sheets with nearly the same headers are one table."""
    groups: list[list[Sketch]] = []
    for sketch in sketches:
        sketch = _spelled_as(sketch, groups[0][0]) if groups else sketch
        for group in groups:
            widest = max(len(sketch.columns), len(group[0].columns))
            if len(_shared(sketch, group[0])) >= _SAME_HEADERS * widest:
                group.append(_spelled_as(sketch, group[0]))
                break
        else:
            groups.append([sketch])
    return [_stack(group) if len(group) > 1 else group[0] for group in groups]


def _stack(tables: Sequence[Sketch]) -> Sketch:
    """The columns that all have, and one more that tells their rows apart, such as 2019 or 2020."""
    sources = [source for table in tables for source in table.sources]
    rows = pd.concat([table.rows for table in tables], join="inner", ignore_index=True)
    totals = list(dict.fromkeys(name for table in tables for name in table.totals if name in rows))
    origin = "Sheet" if len({source.path for source in sources}) == 1 else "File"
    if len(sources) == len(tables) and header_key(origin) not in map(header_key, rows):
        labels = _labels(sources)
        own = [label for label, t in zip(labels, tables, strict=True) for _ in range(len(t.rows))]
        rows[origin] = pd.Series(own, dtype=object)
    else:
        origin, labels = "", []
    paths = [source.path for source in sources] or [path for t in tables for path in t.paths]
    return Sketch(paths, rows, None, tables[0].has_header, sources, origin, labels, totals)


def _labels(sources: Sequence[Source]) -> list[str]:
    """Each source's name, without the words that all the names have."""
    full = [f"{PurePosixPath(s.path).with_suffix('')} {s.sheet or ''}" for s in sources]
    words = [re.findall(r"\d+|[^\W\d_]+", name) for name in full]
    common = set.intersection(*map(set, words))
    labels = [" ".join(word for word in own if word not in common) for own in words]
    is_telling = all(labels) and len(set(labels)) == len(labels)
    return labels if is_telling else [str(number + 1) for number in range(len(sources))]


def _by_year(tables: Sequence[Sketch]) -> Sketch | None:
    """Tables that each have a row a year, and share no other header."""
    shared = set.intersection(*(set(table.rows) for table in tables))
    years = [c for c in tables[0].columns if {c.name} == shared and c.is_year]
    if not years or any(t.sheet or t.rows[years[0].name].duplicated().any() for t in tables):
        return None
    rows = reduce(lambda a, b: a.merge(b, "outer", years[0].name), (t.rows for t in tables))
    sources = [source for table in tables for source in table.sources]
    return Sketch([path for table in tables for path in table.paths], rows, sources=sources)


def _keys(table: Sketch, key: list[str]) -> pd.Index:
    cells = table.rows[key].fillna("").map(label_key)
    return pd.Index(map("\t".join, cells.to_numpy()))


def _key(main: Sketch, table: Sketch) -> list[str]:
    """The shared headers, if they pick one row of the table for nearly every row of the data."""
    shared = [c for c in table.columns if c.name in main.rows and c.values]
    added = (main.origin, table.origin)
    key = [c.name for c in shared if not names.says(c.name, names.ASIDE) and c.name not in added]
    if not key or _keys(table, key).duplicated().any():
        return []
    return key if _keys(main, key).isin(_keys(table, key)).mean() > 0.9 else []


def _merged(main: Sketch, table: Sketch, key: list[str]) -> Sketch:
    further = table.rows[[name for name in table.rows if name not in (*main.rows, table.origin)]]
    matched = further.set_index(_keys(table, key)).reindex(_keys(main, key))
    return replace(main, rows=main.rows.join(matched.reset_index(drop=True)))
