"""Dates written with no year, such as 10-Sep."""

from dataclasses import replace

import numpy as np

from fishcount.tables.advice import vocabulary
from fishcount.tables.files.body import Body, Column, first_rows, group_codes
from fishcount.tables.files.headers import Header
from fishcount.tables.settings import DataSettings
from fishcount.tables.values import dates
from fishcount.tables.values.cells import label_spelling

_LEAP_YEAR = 2000
_HALF_A_YEAR = 183


def any_in(column: Column) -> bool:
    return any(map(_lacks_year, column.values))


def year_column(header: Header, body: Body, settings: DataSettings) -> Column | None:
    """The column of years: the one that `columns` names, or the only one whose header says year."""
    named = settings.columns.get("year")
    names = [named] if isinstance(named, str) else vocabulary.YEAR
    found = [index for name in names for index in header.find(name)] or [
        index for index, name in enumerate(header.names) if vocabulary.says(name, vocabulary.YEAR)
    ]
    return body.columns.get(found[0]) if len(found) == 1 else None


def with_years(column: Column, years: Column) -> Column:
    """The dates, each with its row's year if it had none."""
    pairs = group_codes([column.codes, years.codes], len(column.codes))
    values = []
    for row in first_rows(pairs, np.arange(len(pairs))).tolist():
        text, year = column.cell(row), label_spelling(years.cell(row))
        values.append(dates.with_year(text, year) if _lacks_year(text) and year.isdigit() else text)
    return replace(column, values=values, codes=pairs)


def in_file_order(column: Column, order: str | None) -> Column:
    """The dates with years that follow the file's order.

    The year turns when a date that is new to the file lies months before the one above.
    """
    if any(dates.is_date(dates.without_time(text)) for text in column.values):
        return column  # Years made up here could not be compared with those that are given.
    dated = {t: dates.with_year(t, str(_LEAP_YEAR)) for t in column.values if _lacks_year(t)}
    order = order or dates.likeliest_order(dated.values()) or "dmy"
    values, year, previous = list(column.values), _LEAP_YEAR, None
    for code in column.codes[first_rows(column.codes, np.arange(len(column.codes)))].tolist():
        if day := dates.parse_date(dates.without_time(dated.get(values[code], "")), order):
            year += previous is not None and (previous - day).days > _HALF_A_YEAR
            values[code], previous = dates.with_year(values[code], str(year)), day
    return replace(column, values=values)


def _lacks_year(text: str) -> bool:
    return dates.lacks_year(dates.without_time(text))
