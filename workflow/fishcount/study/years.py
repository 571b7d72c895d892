"""Years that were typed so that they would fall in the wrong order."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount.tables.reader import Reader

TWO_DIGITS = (
    "years of two digits on both sides of 2000, which puts the latest years first and can reverse "
    "the trend. Write them with four digits."
)
_CALENDAR = (1800, 2200)


def straddles_2000(years: ArrayLike) -> bool:
    """Whether they are such as 98, 99, 0, 1, or else 1998, 1999, 0, 1."""
    distinct = np.unique(years)
    is_short = (distinct >= 0) & (distinct <= 99)
    are_years = is_short | ((distinct >= _CALENDAR[0]) & (distinct <= _CALENDAR[1]))
    return bool(are_years.all() and is_short.any() and (np.diff(distinct) > 50).any())


def reject_misordered(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """For a `year` that may be the calendar's or count from 1, but not both."""
    years = rows["year"]
    if straddles_2000(years):
        return reader.refuse(rows, years < 50, "year", f"these look like {TWO_DIGITS}")
    in_calendar = years.between(*_CALENDAR)
    message = "the other years are calendar years, and this is not. Correct it."
    return reader.reject(rows, ~in_calendar & in_calendar.any(), "year", message)


def warn_of_strays(reader: Reader, events: pd.DataFrame, noun: str) -> None:
    """A mistyped year is a year of its own, and if it is the last, the answer is about it."""
    sizes = events["year"].value_counts().sort_index()
    steps = np.diff(sizes.index)
    is_apart = np.minimum(np.r_[np.inf, steps], np.r_[steps, np.inf]) > 1
    strays = sizes.index[is_apart & (sizes <= 2) & (2 * sizes < sizes.max())]
    message = f"is a year with almost no {noun}, far from the others."
    reader.warn(events, events["year"].isin(strays), "year", message)
