"""Years: which are valid, which were mistyped, and how to name the gaps among them."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount.core.caution import Caution
from fishcount.core.names import FIRST_YEAR, LAST_YEAR
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader

TWO_DIGITS = (
    "years of two digits on both sides of 2000, which puts the latest years first and can reverse "
    "the trend. Write them with four digits."
)
YEAR = Role("year", "integer", minimum=FIRST_YEAR, maximum=LAST_YEAR)


def straddles_2000(years: ArrayLike) -> bool:
    """Whether years of two digits cross 2000, as 98, 99, 0, 1 or 1998, 1999, 0, 1 do."""
    distinct = np.unique(years)
    is_short = (distinct >= 0) & (distinct <= 99)
    are_years = is_short | ((distinct >= FIRST_YEAR) & (distinct <= LAST_YEAR))
    return bool(are_years.all() and is_short.any() and (np.diff(distinct) > 50).any())


def reject_misordered(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows without those whose year mixes calendar years with a count from 1."""
    years = rows["year"]
    if straddles_2000(years):
        return reader.refuse(rows, years < 50, "year", f"these look like {TWO_DIGITS}")
    in_calendar = years.between(FIRST_YEAR, LAST_YEAR)
    message = "the other years are calendar years, and this is not. Correct it."
    return reader.reject(rows, ~in_calendar & in_calendar.any(), "year", message)


def warn_of_strays(reader: Reader, events: pd.DataFrame, noun: str) -> None:
    """Warn of a year with almost no rows, far from the others, which is probably mistyped."""
    sizes = events["year"].value_counts().sort_index()
    steps = np.diff(sizes.index)
    is_apart = np.minimum(np.r_[np.inf, steps], np.r_[steps, np.inf]) > 1
    strays = sizes.index[is_apart & (sizes <= 2) & (2 * sizes < sizes.max())]
    message = f"is a year with almost no {noun}, far from the others."
    reader.warn(events, events["year"].isin(strays), "year", Caution("stray_year", message))


def year_span(first: float, last: float) -> str:
    """Such as `1953 to 1955`, or one year alone."""
    return f"{first:.0f} to {last:.0f}" if last > first else f"{first:.0f}"


def year_spans(years: ArrayLike) -> list[str]:
    """Each run of consecutive years, such as `1953 to 1955` and `1970`."""
    distinct = np.unique(years)
    runs = np.split(distinct, np.flatnonzero(np.diff(distinct) > 1) + 1)
    return [year_span(run[0], run[-1]) for run in runs if run.size]
