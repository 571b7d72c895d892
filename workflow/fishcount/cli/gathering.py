"""How a user's files fit together: stacked, side by side by year, or joined on a key."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from fishcount.cli.matching import Key, asked_key, merged, shared_key
from fishcount.study.asking import names
from fishcount.study.asking.questions import Choice, Interview, Question
from fishcount.tables.files.sketch import Sketch, Source
from fishcount.tables.record.problems import first_few
from fishcount.tables.values.cells import header_key

_SAME_HEADERS = 0.75
_SAME_ROWS = 0.5
_FEWEST_TO_TELL = 4
"""In fewer columns, such as a tag and a species, different rows are often equal."""
_EVENTS = "net set haul tow trawl trap event visit survey trip"


@dataclass(frozen=True)
class Joined:
    table: Sketch
    key: Key
    lists_visits: bool

    @property
    def written_key(self) -> list[str] | Key:
        """The key as `data.join` holds it: a list, where both tables have the same headers."""
        return list(self.key) if list(self.key) == list(self.key.values()) else self.key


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
    return _around(_under_its_header(main, interview), others, interview)


def entry(source: Source) -> Any:
    """A source as `data.files` lists it."""
    return {"path": source.path, "sheet": source.sheet} if source.sheet else source.path


def _name(table: Sketch) -> str:
    own = [s.sheet or PurePosixPath(s.path).name for s in table.sources]
    return first_few(own, 3)


def _chosen_table(found: Gathered, tables: Sequence[Sketch], interview: Interview) -> Sketch:
    options = sorted(tables, key=lambda table: -_numbers_in(table))
    if found.joined or any(asked_key(tables[0], t, "", Interview()) for t in found.left_out):
        options.sort(key=lambda table: table is not tables[0])
    labels = [
        f"{_name(t)}: {len(t.rows):,} rows of {first_few(map(str, t.rows), 4)}" for t in options
    ]
    alike = [t for t in found.left_out if len(_shared(tables[0], t)) >= 2]
    if alike:
        together = _stack([tables[0], *(_spelled_as(table, tables[0]) for table in alike)])
        is_likely = all(
            len(_shared(tables[0], t)) >= _SAME_HEADERS * len(t.columns)
            and not _is_version_of(t, tables[0])
            for t in alike
        )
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


def _numbers_in(table: Sketch) -> int:
    """With years across the top, the data may have fewer rows than a list beside them."""
    return len(table.rows) + sum(c.cells.count() for c in table.columns if c.is_number)


def _under_its_header(table: Sketch, interview: Interview) -> Sketch:
    if table.rival is None:
        return table
    options = [table, table.rival]
    choices = [Choice(h := list(map(str, t.rows)), first_few(h, 6)) for t in options]
    answer = interview.ask(Question("data.header", "Which row names the columns?", choices))
    return options[answer != choices[0].value]


def _around(main: Sketch, tables: Sequence[Sketch], interview: Interview | None = None) -> Gathered:
    """Join what shares its headers. With an interview, offer what only shares its values."""
    found = Gathered(main)
    for table in tables:
        if table is main:
            continue
        is_copy = _is_version_of(table, main)
        key = {} if is_copy else shared_key(found.main, table)
        if interview and not key and not is_copy:
            key = asked_key(found.main, table, _name(table), interview)
        if key:
            is_timed = any(
                column.is_date or column.is_year or names.says(column.name, _EVENTS)
                for column in table.columns
                if column.name in key.values()
            )
            first = not any(joined.lists_visits for joined in found.joined)
            found.joined.append(Joined(table, key, is_timed and first))
            found.main = merged(found.main, table, key)
        else:
            found.left_out.append(table)
    return found


def _shared(one: Sketch, other: Sketch) -> set[str]:
    return set(map(header_key, one.rows)) & set(map(header_key, other.rows))


def _is_version_of(one: Sketch, other: Sketch) -> bool:
    """Whether most rows of one are rows of the other, as a clean sheet's are of the raw one."""
    one = _spelled_as(one, other)
    shared = [name for name in one.rows if name in other.rows]
    widest = max(len(one.columns), len(other.columns))
    if len(shared) < max(_FEWEST_TO_TELL, _SAME_HEADERS * widest):
        return False
    own, theirs = (set(map(tuple, t.rows[shared].fillna("").to_numpy())) for t in (one, other))
    return len(own & theirs) > _SAME_ROWS * min(len(own), len(theirs))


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
            is_alike = len(_shared(sketch, group[0])) >= _SAME_HEADERS * widest
            if is_alike and not any(_is_version_of(sketch, other) for other in group):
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
