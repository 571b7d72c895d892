"""What a column's values allow it to be, in any language."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import pairwise

import numpy as np

from fishcount.study.asking.names import SITE, Match, is_no_amount, words_in
from fishcount.tables.files.sketch import Column, looks_like_date
from fishcount.tables.record.problems import first_few
from fishcount.tables.values import dates

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
_YEAR = re.compile(r"(\D{0,12})(?:18|19|20)\d\d")
_LONGEST_LABEL = 60
_TWO_WEEKS = 14
_MOST_NEGATIVE = 0.2
"""A few negative numbers may be codes for no value, or fish that went back down."""


def anything(column: Column) -> bool:
    return True


def is_amount(column: Column) -> bool:
    is_positive = column.is_number and (column.numbers < 0).mean() <= _MOST_NEGATIVE
    return is_positive and not (column.is_year and column.numbers.std(ddof=0) < 30)


def is_count(column: Column) -> bool:
    return column.is_count and is_amount(column)


def looks_like_a_catch(column: Column) -> bool:
    """Whether it is often 0 or mostly 1, which no length or serial number is."""
    numbers = column.numbers.dropna()
    return column.varies and bool((numbers == 0).mean() > 0.05 or (numbers == 1).mean() > 0.4)


def is_a_code(column: Column) -> bool:
    """Whether its numbers more likely name a place or a batch than count anything."""
    is_a_batch = comes_in_blocks(column) and column.numbers.min() > 1
    return is_a_batch or SITE.match(column.name) >= Match.LAST_WORD


def least_like_fish(column: Column) -> tuple[bool, ...]:
    """A sort key for columns that no header names as the number of fish."""
    is_other = is_no_amount(column.name)
    swings = looks_like_a_catch(column) or column.numbers.std() > 0.5 * column.numbers.mean()
    return is_other, is_a_code(column), not column.is_count, not swings


def is_size(column: Column) -> bool:
    """Whether it could be an effort or an area, which is filled in and above zero."""
    return is_amount(column) and (column.numbers > 0).mean() > 0.5


def is_label(column: Column) -> bool:
    return not column.is_date and sum(map(len, column.values)) < _LONGEST_LABEL * len(column.values)


def is_text(column: Column) -> bool:
    return is_label(column) and not column.is_number


def comes_in_blocks(column: Column) -> bool:
    """Whether whole numbers stay the same for many rows on end, as the code of a site does."""
    return column.is_count and column.varies and (np.diff(column.codes) != 0).mean() < 0.2


def runs_on(column: Column) -> bool:
    """Whether it mostly goes up by one from row to row, as a serial number does."""
    return bool((column.numbers.diff() == 1).mean() > 0.6)


def within(column: Column, lowest: float, highest: float) -> bool:
    """Whether it holds whole numbers in this range."""
    return column.is_count and lowest <= column.numbers.min() <= column.numbers.max() <= highest


def is_date(column: Column) -> bool:
    """Whether it holds dates: as written, or as a spreadsheet or 20240501 numbers them."""
    if column.is_date or not column.is_number:
        return column.is_date
    low, high = column.numbers.min(), column.numbers.max()
    return bool(15_000 < low <= high < 60_000 or 19_000_000 < low <= high < 21_000_000)


def is_sum_of(column: Column, columns: Sequence[Column]) -> bool:
    """Whether it is the total of the other columns."""
    parts = [other.numbers.sum() for other in columns if other is not column]
    return len(parts) > 1 and math.isclose(column.numbers.sum(), sum(parts), rel_tol=0.005)


def is_running_total(column: Column, columns: Sequence[Column]) -> bool:
    """Whether it grows from row to row by what another column holds."""
    steps = column.numbers.diff()
    steps = steps[steps > 0]
    daily = (other.numbers[steps.index] for other in columns if other.is_number)
    return len(steps) > 5 and any((own == steps).mean() > 0.9 for own in daily)


def days_in(column: Column) -> list[date]:
    """The distinct days of a column of dates, in order. Those with no year are of one year."""
    texts = {dates.without_time(text) for text in column.values}
    texts = {dates.with_year(text, "2000") if dates.lacks_year(text) else text for text in texts}
    order = dates.likeliest_order(texts) or min(dates.ORDERS, key=lambda o: months_in(texts, o))
    return sorted(set(filter(None, (dates.parse_date(text, order) for text in texts))))


def months_in(texts: Iterable[str], order: str) -> int:
    """The months that dates cover. Read in the wrong order, a week of field work covers seven."""
    return len({day.month for text in texts if (day := dates.parse_date(text, order))})


def is_daily(column: Column) -> bool:
    """Whether its dates, or days of the year, mostly follow one another for weeks on end."""
    is_numbered = column.is_number and not is_date(column)
    days = column.numbers.dropna().unique() if is_numbered else map(date.toordinal, days_in(column))
    gaps = [later - day for day, later in pairwise(sorted(days))]
    return len(gaps) >= _TWO_WEEKS and gaps.count(1) > 0.7 * len(gaps)


def numbered_runs(columns: Iterable[Column]) -> dict[str, list[Column]]:
    """Each run of headers such as pass1, pass2 or first, second, by the words that they share."""
    runs = numbered(columns).items()
    return {stem: list(run.values()) for stem, run in runs if min(run) <= 1}


def numbered(columns: Iterable[Column]) -> dict[str, dict[int, Column]]:
    """Columns of numbers whose headers differ only in a number that counts up, as x4, x5, x6 do."""
    runs: dict[tuple[str, str], dict[int, Column]] = {}
    for column in columns:
        name = column.name
        for number, word in enumerate(_ORDINALS, 1):
            name = re.sub(rf"{word}(?!s)", str(number), name, flags=re.IGNORECASE)
        for found in re.finditer(r"(\d+)(?:st|nd|rd|th)?", name):
            around = name[: found.start()], name[found.end() :]
            runs.setdefault(around, {})[int(found[1])] = column
    whole: dict[str, dict[int, Column]] = {}
    for around, run in runs.items():
        if len(run) == max(run) - min(run) + 1 > 1 and run[min(run)].is_number:
            words = " ".join(words_in(" ".join(around)))
            whole[" ".join(around) if words in whole else words] = dict(sorted(run.items()))
    return whole


def years_across(columns: Iterable[Column]) -> list[Column]:
    """Headers such as 2019 or y_2019. Of two such series, neither is taken."""
    stems = {c: found[1] for c in columns if (found := _YEAR.fullmatch(c.name))}
    return _three_or_more(list(stems)) if len(set(stems.values())) == 1 else []


def dates_across(columns: Iterable[Column]) -> list[Column]:
    return _three_or_more([c for c in columns if looks_like_date(c.name)])


def _three_or_more(columns: list[Column]) -> list[Column]:
    return columns if len(columns) >= 3 else []


def described(column: Column, *, with_sum: bool = False) -> str:
    """The header and first values, by which an owner knows the column."""
    if with_sum and column.is_number:
        first = ", ".join(column.cells.dropna().head(3))
        return f"{column.name}: {first}, ... (sum {column.numbers.sum():,.10g})"
    labels = (value[:30] for value in column.values[:3])
    return f"{column.name}: {first_few(labels, 3, len(column.values))}"


def headers(columns: Sequence[Column]) -> list[str]:
    return [column.name for column in columns]
