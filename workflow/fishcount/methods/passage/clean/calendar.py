"""Rows placed in their seasons, and each season laid out from its first step to its last."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution, Level
from fishcount.errors import FishcountError
from fishcount.methods.passage.settings import Settings
from fishcount.report.numbers import counted, whole
from fishcount.study.seasons import in_seasons, warn_of_dates, with_dates
from fishcount.tables.reader import Reader

NO_YEAR = 0
"""The `year` of periods that have none."""
STEP = ["year", "step"]
UNDER_WAY = 0.05
"""The latest season is under way if this share of its run is still to come."""
MAX_STEPS = 400
_STRAY_DAYS = 45
_WEEKS_APART = 10
_HALF_A_YEAR = 183


def unit_of(counts: pd.DataFrame) -> str:
    return "day" if "date" in counts else "period"


def groups_of(counts: pd.DataFrame) -> np.ndarray:
    """Each step's `group` in estimates.csv: its date, or its number."""
    return counts["date" if "date" in counts else "step"].astype(str).to_numpy()


def with_steps(settings: Settings, reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that lie within the season, each with its `year` and `step`."""
    by_period = "period" in rows
    if settings.season and isinstance(settings.season[0], int) != by_period:
        form = "period, such as [9, 46]" if by_period else "day, such as [06-01, 09-30]"
        raise FishcountError(f"For these data, `season` must be the first and last {form}.")
    rows = _by_period(reader, rows) if by_period else _by_date(settings, reader, rows)
    if not settings.season:
        return rows
    ends = {year: _declared_ends(settings, year) for year in rows["year"].unique()}
    first, last = (rows["year"].map({y: end[i] for y, end in ends.items()}) for i in (0, 1))
    outside = ~rows["step"].between(first, last)
    if fish := rows["count"][outside].sum():
        text = (
            f"{whole(fish)} fish were counted outside the season, and are in no total. If they "
            "belong to the run, widen `season`."
        )
        is_much = fish > 0.01 * rows["count"].sum()
        level: Level = "warning" if is_much else "note"
        reader.ledger.warnings.append(Caution("outside_season", text, level=level))
    return reader.drop(rows, outside, "outside the season")


def _by_period(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    if rows["year"].notna().any():
        message = "has no year, though other files have one"
        rows = reader.reject(rows, rows["year"].isna(), "period", message)
    periods = np.unique(rows["period"])
    if len(periods) > 1 and periods[0] <= 2 and periods[-1] in (51, 52, 53):
        widest = int(np.diff(periods).argmax())
        if periods[widest + 1] - periods[widest] > _WEEKS_APART:
            raise FishcountError(
                f"The periods jump from {periods[widest]:.0f} to {periods[widest + 1]:.0f}, as the "
                "weeks of a season across New Year would. Number them on (52, 53, 54), and give "
                "a season's rows one year."
            )
    return rows.assign(
        year=rows["year"].fillna(NO_YEAR).astype(int), step=rows["period"].astype(int)
    )


def _by_date(settings: Settings, reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    rows = with_dates(reader, rows)
    if settings.data.wide or rows["day_of_year"].notna().all():
        rows = _on_into_the_next_year(reader, rows)
    if settings.season:
        first, last = map(str, settings.season)
        return in_seasons(rows, first if last < first else "01-01").rename(columns={"day": "step"})
    start = _start_of_year(rows)
    if start != "01-01":
        text = (
            f"The run crosses New Year, so each season was taken to start on {start} (month-day) "
            "and is named for the year in which it starts. Set `season` to choose the days."
        )
        reader.ledger.warnings.append(Caution("season_start", text, level="note"))
    rows = in_seasons(rows, start).rename(columns={"day": "step"})
    _warn_of_strays(reader, rows)
    return rows


def _on_into_the_next_year(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """Where one year's days are listed from autumn on to spring, that year names their season."""
    ordered = rows.sort_values(["_file", "_line"], kind="stable")
    listing = [ordered["_file"], ordered["date"].dt.year]
    day = ordered["date"].dt.day_of_year
    change = day.groupby(listing).diff()
    turned = (change < -_HALF_A_YEAR).groupby(listing).cummax()
    turns_once = (change < 0).groupby(listing).transform("sum") == 1
    before_start = (~turned | (day < day.groupby(listing).transform("first"))).groupby(listing)
    is_next = turned & turns_once & before_start.transform("all")
    if is_next.any():
        reader.ledger.notes.append(
            "Days listed after 31 December were taken to be in the next year."
        )
    return rows.assign(date=rows["date"].mask(is_next, rows["date"] + pd.DateOffset(years=1)))


def _start_of_year(rows: pd.DataFrame) -> str:
    """1 January, unless counts run through it. Then the first of the month with fewest fish."""
    rows = rows[rows["count"].notna()]
    months = rows.groupby(rows["date"].dt.month)["count"]
    fish, days = (
        each.reindex(range(1, 13), fill_value=0) for each in (months.sum(), months.size())
    )
    is_year_round = days.all()
    if not (days[1] and days[12]) or (is_year_round and fish[[1, 12]].mean() <= fish.mean() / 2):
        return "01-01"
    # Months with no count at all come first, and of them the one furthest from the run.
    busy = (fish.clip(lower=0) + 1) * (days > 0)
    around = 1e6 * (busy + np.roll(busy, 1)) + np.roll(busy, -1) + np.roll(busy, 2)
    return f"{around.idxmin():02}-01"


def _warn_of_strays(reader: Reader, rows: pd.DataFrame) -> None:
    rows = rows[rows["count"].notna()]
    days = rows[STEP].drop_duplicates().sort_values(STEP)
    by_year = days.groupby("year")["step"]
    nearest = np.fmin(by_year.diff(), -by_year.diff(-1))
    is_alone = (by_year.transform("size") == 1) & (days["year"] != days["year"].median())
    is_next = days["year"] == days["year"][~is_alone].max() + 1  # a season's first count
    strays = days[(nearest > _STRAY_DAYS) | (is_alone & ~is_next)]
    is_stray = pd.MultiIndex.from_frame(rows[STEP]).isin(pd.MultiIndex.from_frame(strays))
    text = (
        "is far from every other count, and the days around it were filled in as if missed. If "
        "it is a slip, correct it; if not, set `season` to the days of the run."
    )
    caution = Caution("stray_date", text, lowers_trust=True)
    warn_of_dates(reader, rows, pd.Series(is_stray, rows.index), caution)


def whole_seasons(settings: Settings, steps: pd.DataFrame, *, by_date: bool) -> pd.DataFrame:
    """The steps, with an empty row for each that a season lacks."""
    ends = _ends(settings, steps, by_date)
    longest = max(last - first + 1 for first, last in ends.values())
    if longest > MAX_STEPS:
        raise FishcountError(
            f"The season has {counted(longest, 'period')}, and the limit is {MAX_STEPS}. Number "
            "the periods within each year, and name the `year` column."
        )
    every = [(year, step) for year, (a, b) in ends.items() for step in range(a, b + 1)]
    counts = pd.DataFrame(every, columns=STEP).merge(steps, how="left", on=STEP)
    return counts.assign(date=_dates(counts)) if by_date else counts


def _ends(settings: Settings, steps: pd.DataFrame, by_date: bool) -> dict[int, tuple[int, int]]:
    years = steps["year"].unique().tolist()
    if settings.season:
        return {year: _declared_ends(settings, year) for year in years}
    seen = steps[steps["count"].notna() | (steps.get("marked", 0) > 0)]
    if not by_date:
        return dict.fromkeys(years, (int(seen["step"].min()), int(seen["step"].max())))
    # By month and day, so that a leap year is not a day short at one end and long at the other.
    dates = _dates(seen).dt
    places = (dates.year - seen["year"]) * 10_000 + dates.month * 100 + dates.day
    return {year: (_step(year, places.min()), _step(year, places.max())) for year in years}


def _declared_ends(settings: Settings, year: int) -> tuple[int, int]:
    assert settings.season is not None
    first, last = (int(str(end).replace("-", "")) for end in settings.season)
    if isinstance(settings.season[0], int):
        return first, last
    return _step(year, first), _step(year, last + 10_000 * (last < first))


def _step(year: int, place: int) -> int:
    """The day of a season at a place written as 10,000 a New Year passed, plus month and day."""
    later, month, day = place // 10_000, place // 100 % 100, place % 100
    month_start = pd.Timestamp(year + later, month, 1)
    days = (month_start - pd.Timestamp(year, 1, 1)).days
    return int(days + min(day, month_start.days_in_month))


def _dates(steps: pd.DataFrame) -> pd.Series:
    new_year = pd.to_datetime(steps["year"].astype(str), format="%Y")
    return new_year + pd.to_timedelta(steps["step"] - 1, unit="D")
