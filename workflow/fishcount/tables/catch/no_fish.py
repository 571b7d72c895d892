"""Rows of a catch list that record an event at which nothing was caught."""

import numpy as np

from fishcount.tables.advice import vocabulary
from fishcount.tables.files.table import Table
from fishcount.tables.settings import DataSettings
from fishcount.tables.values.cells import header_key, is_missing_measurement, is_missing_name


def rows_without_fish(table: Table, settings: DataSettings) -> np.ndarray:
    """Which rows record an empty event: they say 'no fish', or nothing about a fish."""
    counts = [header_key(name) for name in _as_list(settings.columns.get("count", []))]
    named = np.zeros(len(table), dtype=bool)
    empty = np.ones(len(table), dtype=bool)
    has_species = False
    for index, name in table.named_columns().items():
        column = table.body.columns[index]
        if index in table.joined:
            continue
        if vocabulary.names_species(name):
            has_species = True
            named |= column.rows_where(lambda text: header_key(text) in vocabulary.NO_FISH)
            empty &= column.rows_where(is_missing_name)
        elif vocabulary.describes_fish(name) or header_key(name) in (
            counts or vocabulary.COUNT_HEADERS
        ):
            empty &= column.rows_where(lambda text: is_missing_measurement(text) or text == "0")
    return named | (empty & has_species)


def _as_list(entry: object) -> list[str]:
    return [entry] if isinstance(entry, str) else entry if isinstance(entry, list) else []
