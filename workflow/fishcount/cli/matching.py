"""The columns on which a table of visits or sites matches the rows of the data."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from fishcount.study.asking import names
from fishcount.study.asking.questions import Choice, Interview, Question
from fishcount.study.asking.shapes import described
from fishcount.tables.files.sketch import Column, Sketch
from fishcount.tables.values import dates
from fishcount.tables.values.cells import header_key, label_key

Key = dict[str, str]
"""Each header in the data, to its header in the table."""

_NEARLY_ALL = 0.9
_FEWEST_NUMBERS = 10
"""Fewer numbers than this are found in any column that counts its rows."""


def shared_key(main: Sketch, table: Sketch) -> Key:
    """The shared headers, if they pick one row of the table for nearly every row of the data."""
    shared = [c for c in table.columns if c.name in main.rows and c.values]
    added = (main.origin, table.origin)
    key = [c.name for c in shared if not names.says(c.name, names.ASIDE) and c.name not in added]
    if not key or _keys(table, key).duplicated().any():
        return {}
    is_matched = _keys(main, key).isin(_keys(table, key)).mean() > _NEARLY_ALL
    return {name: name for name in key} if is_matched else {}


def asked_key(main: Sketch, table: Sketch, name: str, interview: Interview) -> Key:
    """A pair of columns whose values match, whatever their headers, if the owner agrees."""
    likely: list[Choice] = []
    unlikely: list[Choice] = []
    for own, theirs, share in _matching_columns(main, table):
        label = f"Yes, its {theirs.name} is the data's {described(own)}"
        choice = Choice({own.name: theirs.name}, label, listed=[f"{name} on {theirs.name}"])
        is_telling = own.name == theirs.name or not own.is_number
        (likely if is_telling and share == 1 else unlikely).append(choice)
    choices = [*likely, Choice(None, "No: leave it out"), *unlikely]
    text = f"Does {name} describe the sites or visits of the data?"
    return interview.ask(Question("data.join", text, choices)) or {}


def _matching_columns(main: Sketch, table: Sketch) -> Iterator[tuple[Column, Column, float]]:
    """A column of the data, one that names the table's rows, and the share of rows that match."""
    for theirs in filter(_could_be_a_key, table.columns):
        known = set(map(label_key, theirs.values))
        if len(known) < len(table.rows):
            continue
        for own in filter(_could_be_a_key, main.columns):
            matched = [value for value in own.values if label_key(value) in known]
            share = float(own.cells.isin(matched).mean())
            is_chance = own.is_number and len(matched) < max(_FEWEST_NUMBERS, len(known) / 2)
            if share > _NEARLY_ALL and (own.name == theirs.name or not is_chance):
                yield own, theirs, share


def _could_be_a_key(column: Column) -> bool:
    return column.varies and not column.is_year and (column.is_count or not column.is_number)


def merged(main: Sketch, table: Sketch, key: Key) -> Sketch:
    """The data, with the table's further columns."""
    present = {header_key(str(name)) for name in (*main.rows, table.origin)}
    left = [n for n in table.rows if header_key(n) not in present and n not in key.values()]
    further = table.rows[left].set_index(_keys(table, list(key.values())))
    matched = further.reindex(_keys(main, list(key))).reset_index(drop=True)
    return replace(main, rows=main.rows.join(matched))


def _keys(table: Sketch, key: list[str]) -> pd.Index:
    columns = (_comparable(table.column(name)) for name in key)
    return pd.Index(map("\t".join, zip(*columns, strict=True)))


def _comparable(column: Column) -> pd.Series:
    """Its cells, with one spelling for a label or a date that two tables write differently."""
    keys = {text: label_key(text) for text in column.values}
    if column.is_date:
        order = dates.likeliest_order(column.values) or "dmy"
        for text in column.values:
            if day := dates.parse_date(dates.without_time(text), order):
                keys[text] = f"{day} {dates.time_of_day(text)}"
    return column.cells.map(keys).fillna("")
