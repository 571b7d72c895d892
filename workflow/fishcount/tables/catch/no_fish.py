"""Rows of a catch list that record an event at which nothing was caught."""

import re

import numpy as np

from fishcount.tables.advice import vocabulary
from fishcount.tables.files.table import Table
from fishcount.tables.settings import DataSettings
from fishcount.tables.values.cells import header_key, is_missing_measurement, is_missing_name
from fishcount.tables.values.numerals import parse_number

_NO_FISH = re.compile(r"no(?:fish|catch)(?:caught|captured|collected|seen|observed|found)?")


def says_no_fish(text: str) -> bool:
    return text.lstrip()[:2].casefold() == "no" and bool(_NO_FISH.fullmatch(header_key(text)))


def rows_without_fish(table: Table, settings: DataSettings) -> np.ndarray:
    """Which rows record an empty event: they say 'no fish' anywhere, or nothing about a fish."""
    counts = [header_key(name) for name in _as_list(settings.columns.get("count", []))]
    counts += map(header_key, _as_list(settings.columns.get("response", [])))
    named = np.zeros(len(table), dtype=bool)
    empty = np.ones(len(table), dtype=bool)
    has_species = False
    remarked, counted = np.zeros((2, len(table)), dtype=bool)
    for index, name in table.named_columns().items():
        column = table.body.columns[index]
        if index in table.joined:
            continue
        remarked |= column.rows_where(says_no_fish)
        is_count = header_key(name) in (counts or vocabulary.COUNT_HEADERS)
        if is_count and index not in table.made:
            counted |= column.rows_where(lambda text: parse_number(text, ".") > 0)
        if vocabulary.names_species(name):
            has_species = True
            named |= column.rows_where(lambda text: header_key(text) in vocabulary.NO_FISH)
            empty &= column.rows_where(is_missing_name)
        elif index not in table.made and (vocabulary.describes_fish(name) or is_count):
            empty &= column.rows_where(lambda text: is_missing_measurement(text) or text == "0")
    # Beside a count, the words are a remark about something else.
    return named | (remarked & ~counted) | (empty & has_species)


def _as_list(entry: object) -> list[str]:
    return [entry] if isinstance(entry, str) else entry if isinstance(entry, list) else []
