"""Signs that the counts do not mean what the method takes them to mean."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution, Level
from fishcount.methods.passage.clean.calendar import STEP, unit_of
from fishcount.report.numbers import counted
from fishcount.tables.reader import Reader

PART_OF_DAY_EMPTY = Caution(
    "part_of_day_empty",
    "is empty, though other rows of its day have counts. It was filled in as an equal part of "
    "that day. If no fish passed, type 0.",
)
_FEWEST_DAYS = 10
_SPIKE = 30
"""Times the largest count of the days around it."""
_BUSY = 30
"""Fish a day, at which a day with none is no accident."""


def warn_of_absent_days(reader: Reader, counts: pd.DataFrame, absent: pd.Series) -> None:
    """Warn where days with no row could be either missed or empty, and the user has not said."""
    by_year = (~absent).groupby(counts["year"])
    inside = absent & (by_year.cumsum() > 0) & (by_year.cumsum() < by_year.transform("sum"))
    days = counted(inside.sum(), unit_of(counts))
    if reader.is_catch_list and inside.any():
        text = (
            f"No fish is listed on {days} within the season, and none was taken to have passed. "
            "If nobody was counting then, the total is too low. Say which with "
            "`absent_days: zero` or `absent_days: missed`."
        )
    elif inside.sum() > 2 and counts["count"].min() in (1, 2):
        text = (
            f"There is no row for {days} within the season, and no count is 0. They were filled "
            "in as missed, so the total is too high if no fish came then. Say which with "
            "`absent_days: zero` or `absent_days: missed`."
        )
    else:
        return
    reader.ledger.warnings.append(Caution("absent_days", text, lowers_trust=True))


def warn_of_counts(reader: Reader, rows: pd.DataFrame, counts: pd.DataFrame) -> None:
    seen = counts[counts["count"].notna()]
    _warn_of_running_totals(reader, seen)
    _warn_of_repeated_days(reader, rows)
    if "date" in counts:
        _warn_of_weekly_rows(reader, seen)

    def warn(steps: pd.Series, caution: Caution) -> None:
        flagged = pd.MultiIndex.from_frame(seen.loc[steps, STEP])
        reader.warn(rows, pd.MultiIndex.from_frame(rows[STEP]).isin(flagged), "count", caution)

    rate = seen["count"] / seen["share"]
    by_year = rate.groupby(seen["year"])
    around = pd.concat([by_year.shift(lag) for lag in (-3, -2, -1, 1, 2, 3)], axis=1).max(axis=1)
    is_spike = (rate > _SPIKE * around.clip(lower=3)) & (rate > 0.1 * by_year.transform("sum"))
    text = "is far above the counts around it. It was used as it is; if it is a slip, correct it."
    warn(is_spike, Caution("unusual_value", text))

    text = (
        "is 0 in the thick of the run. If nobody could count then, the total is too low: leave "
        "the cell empty, and it will be filled in."
    )
    zeros = _zeros_in_the_run(seen)
    is_latest = zeros[seen["year"] == seen["year"].max()].any()
    warn(zeros, Caution("zeros_in_run", text, level="warning" if is_latest else "note"))
    _warn_of_fish_going_down(reader, seen)


def _warn_of_fish_going_down(reader: Reader, seen: pd.DataFrame) -> None:
    down = -seen["count"][seen["count"] < 0]
    if down.empty:
        return
    text = (
        f"More fish went down than up on {counted(len(down), unit_of(seen))}, by "
        f"{down.sum():,.0f} in all. They were subtracted from the total, but gaps are filled with "
        "upward fish only. If they had spawned, or stand for no count, the total is too low."
    )
    is_much = bool(down.sum() > 0.1 * seen["count"].clip(lower=0).sum())
    level: Level = "warning" if is_much else "note"
    reader.ledger.warnings.append(
        Caution("fish_going_down", text, level=level, lowers_trust=is_much)
    )


def _zeros_in_the_run(seen: pd.DataFrame) -> pd.Series:
    """Spells of zeros that would hold 5% of the year, at the rate on their quieter side."""
    is_zero, year = seen["count"] == 0, seen["year"]
    fish = seen["count"].mask(is_zero).groupby(year)
    sides = np.minimum(fish.ffill(), fish.bfill())
    spell = is_zero.groupby([year, (~is_zero).cumsum()]).transform("sum")
    return is_zero & (sides >= _BUSY) & (spell * sides > 0.05 * fish.transform("sum"))


def _warn_of_repeated_days(reader: Reader, rows: pd.DataFrame) -> None:
    rows = rows[rows["count"].notna() & rows["share_counted"].isna()]
    repeated = rows.duplicated(STEP, keep=False)
    if repeated.mean() < 0.2 and not reader.is_catch_list:
        text = (
            "is added to another count of its day, though most days have one row. If it is a "
            "correction, a repeat or a mistyped date, the total is too high."
        )
        reader.warn(rows, rows.duplicated(STEP), "count", Caution("repeated_day", text))


def _warn_of_running_totals(reader: Reader, seen: pd.DataFrame) -> None:
    changes = seen.groupby("year")["count"].diff().dropna()
    if (changes > 0).sum() >= 2 * _FEWEST_DAYS and (changes < 0).mean() < 0.02:
        text = (
            "The counts hardly ever fall from one day to the next, so they look like running "
            "totals. They were added up, which makes the total far too high. Name the daily "
            "column with `columns: {count: HEADER}` under `data`."
        )
        reader.ledger.warnings.append(Caution("running_totals", text, lowers_trust=True))


def _warn_of_weekly_rows(reader: Reader, seen: pd.DataFrame) -> None:
    apart = seen.groupby("year")["step"].diff().dropna()
    if len(apart) >= 3 and (apart > 1).mean() > 0.8:
        text = (
            f"The counts are about {apart.median():.0f} days apart, and each was taken as one "
            "day's. If each holds all the fish since the last, the total is far too high: "
            "set `absent_days: zero`, or number the rows and add `columns: {period: HEADER}`."
        )
        reader.ledger.warnings.append(Caution("days_apart", text, lowers_trust=True))
