"""From field files to one row for every day, or period, of every season."""

import numpy as np
import pandas as pd

from fishcount.errors import FishcountError, TooFewFishError
from fishcount.methods.interface import Tables
from fishcount.methods.passage.clean import calendar, cautions, releases
from fishcount.methods.passage.clean.calendar import STEP
from fishcount.methods.passage.clean.unread import warn_of_unread
from fishcount.methods.passage.settings import Settings
from fishcount.report.numbers import counted, listed
from fishcount.study.covariates.checks import check_covariates
from fishcount.study.seasons import DAY_OF_YEAR
from fishcount.study.years import YEAR
from fishcount.tables.columns.roles import Role, Tally
from fishcount.tables.reader import Reader

MAX_YEARS = 200
_ROUNDING = 0.01
"""Shares that add up to within this of 1 are a whole day."""
_OTHER_ROLES = ("date", "day_of_year", "period", "marked", "recaptured", "capture_covariates")
_TIMES = ("year", "day_of_year", "date", "period")


def clean(settings: Settings, reader: Reader) -> Tables:
    """The table `counts`: year, step, count and share. A missed step has no count and share 0.

    A step is a day of the year, in which case there is a `date` too, or the number of a period.
    A trap adds `marked`, `recaptured:<lag>` and its covariates.
    """
    is_trap = releases.is_trap(settings, reader)
    rows = _read(settings, reader, is_trap)
    reader.check()
    rows = calendar.with_steps(settings, reader, rows)
    rows = _with_shares(settings, reader, rows)
    if is_trap:
        rows = releases.with_lags(reader, releases.with_covariates(reader, rows))
    reader.check()
    warn_of_unread(settings, reader, rows)
    check_covariates(settings, reader, rows[releases.has_covariates(rows)], releases.CAPTURE)
    rows = _in_counted_years(reader, rows)

    by_step = rows.groupby(STEP)
    steps = pd.DataFrame({"count": by_step["count"].sum(min_count=1)})
    shares = by_step["share"].sum()
    steps["share"] = shares.mask(shares > 1 - _ROUNDING / 2, 1.0).round(6)
    if is_trap:
        steps = steps.join(releases.by_step(rows))
    counts = calendar.whole_seasons(settings, steps.reset_index(), by_date="date" in rows)
    counts = _with_absent_days(settings, reader, counts)
    by_year = counts.groupby("year")["count"].sum()
    reader.caught = {
        ("total", "", int(year) or None): float(by_year[year]) for year in by_year.index
    }
    if not (counts["count"] > 0).any():
        raise TooFewFishError("No fish were counted, so there is no run to estimate.")
    cautions.warn_of_counts(reader, rows, counts)
    return {"counts": counts}


def _read(settings: Settings, reader: Reader, is_trap: bool) -> pd.DataFrame:
    roles = [
        Role(
            "count",
            "number",
            missing="keep",
            minimum=0 if is_trap else -1e9,
            maximum=1e9,
            summable=True,
        ),
        Role(
            "share_counted",
            "number",
            required=False,
            missing="keep",
            minimum=0,
            maximum=1,
            unit="share",
        ),
        *(releases.roles(settings) if is_trap else []),
    ]
    layouts: list[tuple[str, ...]] = [("date",), ("year", "day_of_year")]
    if _is_by_period(settings, reader):
        layouts = [("year", "period"), ("period",)]
        roles += [YEAR, Role("period", "integer", minimum=0, maximum=1000)]
    else:
        roles += [YEAR, DAY_OF_YEAR, Role("date", "date")]
        if "day_of_year" in settings.data.columns:
            layouts.reverse()
    event = tuple(role.name for role in roles if role.name in _TIMES)
    return reader.read(
        roles, one_of=[layouts], other_roles=_OTHER_ROLES, tally=Tally("count", event)
    )


def _is_by_period(settings: Settings, reader: Reader) -> bool:
    has_days = reader.has("date") or reader.has("day_of_year")
    return "period" in settings.data.columns or (reader.has("period") and not has_days)


def _with_shares(settings: Settings, reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """Each row's `share` of its day, which is 0 if it has no count."""
    unwatched = rows["share_counted"] == 0
    message = "is 0, but fish were counted. Give the part of the day that was watched."
    rows = reader.reject(rows, unwatched & (rows["count"].abs() > 0), "share_counted", message)
    rows = rows.assign(count=rows["count"].mask(rows["share_counted"] == 0))
    has_count = rows["count"].notna()

    by_step = rows.groupby(STEP)
    is_stated = by_step["share_counted"].transform("count") > 0
    message = "is empty, though other rows of its day have a share. Give each row its own."
    unstated = is_stated & has_count & rows["share_counted"].isna()
    # Where no share is stated, a day's rows are taken as equal parts of it.
    equal_part = settings.share_counted / by_step["count"].transform("size")
    share = rows["share_counted"].fillna(equal_part).where(has_count, 0.0)
    is_part_empty = ~is_stated & ~has_count & (by_step["count"].transform("count") > 0)
    reader.warn(rows, is_part_empty, "count", cautions.PART_OF_DAY_EMPTY)
    rows = reader.reject(rows.assign(share=share), unstated, "share_counted", message)

    too_much = rows.groupby(STEP)["share"].transform("sum") > 1 + _ROUNDING
    message = (
        "adds up to more than 1 over the rows of its day. A row's share is of the whole day, so "
        "ten minutes are 1/144. If every day has the same share, make `share_counted` a setting."
    )
    return reader.reject(rows, too_much, "share_counted", message)


def _in_counted_years(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    is_empty = rows.groupby("year")["count"].transform("count") == 0
    if is_empty.all():
        raise FishcountError("No row has a count within the season. Check `columns` and `season`.")
    if is_empty.any():
        years = listed(sorted(set(rows["year"][is_empty])))
        reader.ledger.notes.append(f"There is no count, and so no estimate, for {years}.")
    rows = reader.drop(rows, is_empty, "in a year with no count")
    reader.limit_groups(rows["year"].nunique(), "years", MAX_YEARS)
    return rows


def _with_absent_days(settings: Settings, reader: Reader, counts: pd.DataFrame) -> pd.DataFrame:
    absent = counts["share"].isna()
    meaning = settings.absent_days or ("zero" if reader.is_catch_list else "missed")
    if settings.absent_days is None:
        cautions.warn_of_absent_days(reader, counts, absent)
    if meaning == "missed":
        return counts.fillna({"share": 0.0})
    zero = absent & ~_is_still_to_come(counts)
    if zero.any():
        days = counted(zero.sum(), calendar.unit_of(counts))
        reader.ledger.notes.append(f"No fish passed on the {days} with no row.")
    return counts.assign(
        count=counts["count"].mask(zero, 0.0),
        share=counts["share"].fillna(pd.Series(np.where(zero, settings.share_counted, 0.0))),
    )


def _is_still_to_come(counts: pd.DataFrame) -> pd.Series:
    """The days after the last row, if much of the run came later in other years."""
    is_latest = counts["year"] == counts["year"].max()
    is_later = counts["step"] > counts["step"][is_latest & counts["share"].notna()].max()
    earlier = counts["count"][~is_latest]
    return is_latest & is_later & (earlier[is_later].sum() > calendar.UNDER_WAY * earlier.sum())
