"""Days of a season, which is named for the year in which it starts and may cross New Year."""

from datetime import date, timedelta

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader

DAY_OF_YEAR = Role("day_of_year", "integer", minimum=1, maximum=366)


def with_dates(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with a `date` each, also where a file gave `year` and `day_of_year`."""
    new_year = pd.to_datetime(rows["year"].fillna(2000).astype(int).astype(str), format="%Y")
    from_day = new_year + pd.to_timedelta(rows["day_of_year"] - 1, unit="D")
    rows = rows.assign(date=rows["date"].fillna(from_day))
    overflows = rows["day_of_year"].notna() & (rows["date"].dt.year != rows["year"])
    return reader.reject(rows, overflows, "day_of_year", "is past the end of a year of 365 days")


def in_seasons(rows: pd.DataFrame, start: str) -> pd.DataFrame:
    """The rows with the `year` of a season that starts on this month and day, and their `day`.

    Day 1 is 1 January of that year, so days after the next New Year are past 365.
    """
    dates = rows["date"].dt
    year = (dates.year - (dates.month * 100 + dates.day < int(start.replace("-", "")))).astype(int)
    day = (rows["date"] - pd.to_datetime(year.astype(str), format="%Y")).dt.days + 1
    return rows.assign(year=year, day=day)


def warn_of_dates(reader: Reader, rows: pd.DataFrame, mask: pd.Series, message: Caution) -> None:
    """`Reader.warn`, pointed at the column that gave each row its date."""
    by_day = rows["day_of_year"].notna()
    reader.warn(rows, mask & by_day, "day_of_year", message)
    reader.warn(rows, mask & ~by_day, "date", message)


def date_of(year: int, day: float) -> date:
    return date(year, 1, 1) + timedelta(days=round(day) - 1)


def calendar_day(year: int, day: float) -> str:
    """A day of the year as `7 Oct`."""
    when = date_of(year, day)
    return f"{when.day} {when:%b}"
