"""From field files to one row per count of a whole river."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.methods.interface import Tables
from fishcount.methods.spawner_counts.clean import run_values
from fishcount.methods.spawner_counts.clean.coverage import curve_name
from fishcount.methods.spawner_counts.settings import TOTAL, Settings
from fishcount.report.numbers import counted, listed
from fishcount.study.years import YEAR
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader

MAX_CURVES = 2000
_FAR_DAYS = 60
_YEAR_ROUND_DAYS = 270
_SURVEY = ["river", "year", "day"]
_ROLES = [
    Role("river", "label", required=False),
    Role("reach", "label", required=False, missing="keep"),
    YEAR,
    Role("day_of_year", "integer", minimum=1, maximum=366),
    Role("date", "date"),
    Role("count", "number", missing="drop", minimum=0, maximum=1e9),
]


def clean(settings: Settings, reader: Reader) -> Tables:
    """The table `surveys`, and `runs` if `columns` names any value of a whole river-year.

    `surveys` has river, year, day and count. Day 1 is 1 January of the season's first year.
    """
    layouts = [("date",), ("year", "day_of_year")]
    named = settings.data.columns
    if "date" not in named and ("day_of_year" in named or "year" in named):
        layouts.reverse()
    of_runs = run_values.named_roles(settings)
    rows = _with_dates(reader, reader.read([*_ROLES, *of_runs], one_of=[layouts]))
    if rows["river"].notna().any():
        nameless = rows["river"].isna()
        rows = reader.reject(rows, nameless, "count", "has no river, though other files name one")
    rows = rows.assign(river=rows["river"].fillna(""), reach=rows["reach"].fillna(""))
    taken = rows["river"].str.casefold() == TOTAL
    rows = reader.reject(rows, taken, "river", "is the name of the sum of the rivers; rename it")
    reader.check()

    rows = _with_seasons(settings, reader, rows)
    rows = run_values.refuse_faults(settings, reader, rows)
    reader.check()
    reader.check_unread(
        rows,
        key=["river", "reach", "date"],
        amounts=["count"],
        time="year",
        site=None if reader.has("river") else "columns: {river: HEADER}",
        new_roles=[role.name for role in run_values.ROLES],
    )
    reader.limit_groups(rows.groupby(["river", "year"]).ngroups, "river-years", MAX_CURVES)
    _warn_of_stray_dates(reader, rows)
    _warn_of_missed_reaches(reader, rows)
    rows = run_values.at_one_efficiency(reader, rows)
    surveys = _sum_reaches(reader, rows)
    # A fixed order, so that sorting or splitting the files changes no fit.
    tables = {"surveys": surveys.sort_values([*_SURVEY, "count"], ignore_index=True)}
    return tables | ({"runs": run_values.run_table(settings, reader, rows)} if of_runs else {})


def _with_dates(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    new_year = pd.to_datetime(rows["year"].fillna(2000).astype(int).astype(str), format="%Y")
    from_day = new_year + pd.to_timedelta(rows["day_of_year"] - 1, unit="D")
    rows = rows.assign(date=rows["date"].fillna(from_day))
    overflows = rows["year"].notna() & (rows["date"].dt.year != rows["year"])
    return reader.reject(rows, overflows, "day_of_year", "is past the end of a year of 365 days")


def _with_seasons(settings: Settings, reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    start = settings.season_start or "01-01"
    if settings.season_start is None and _splits_a_run(_in_seasons(rows, start)).any():
        start = _quietest_month(rows)
        if start != "01-01":
            reader.ledger.warnings.append(
                Caution(
                    "season_start",
                    f"A run crosses New Year, so each spawning year was taken to start on {start} "
                    "(month-day) and is named for the year in which it starts. Set "
                    "`season_start` to choose the day.",
                )
            )
    rows = _in_seasons(rows, start)
    message = (
        f"comes soon after a count of the season before, so a run seems to be cut in two at "
        f"{start} (month-day). Move `season_start` to a time with no surveys or no fish."
    )
    _warn_of_dates(reader, rows, _splits_a_run(rows), Caution("split_run", message))
    return rows


def _in_seasons(rows: pd.DataFrame, start: str) -> pd.DataFrame:
    dates = rows["date"].dt
    year = (dates.year - (dates.month * 100 + dates.day < int(start.replace("-", "")))).astype(int)
    day = (rows["date"] - pd.to_datetime(year.astype(str), format="%Y")).dt.days + 1
    return rows.assign(year=year, day=day)


def _splits_a_run(rows: pd.DataFrame) -> pd.Series:
    """Which rows show that the start of the spawning year cuts a run in two.

    The zeros that open and close a run belong to it, unless surveys go on all year.
    """
    far = pd.Timedelta(days=_FAR_DAYS)
    ordered = rows.sort_values(["river", "date"])
    spells = ordered.groupby((~(ordered.groupby("river")["date"].diff() <= far)).cumsum())
    length = spells["date"].transform("max") - spells["date"].transform("min")
    seasonal = (length.dt.days < _YEAR_ROUND_DAYS) & (spells["count"].transform("max") > 0)
    steps = ordered[seasonal | (ordered["count"] > 0)].groupby("river")[["date", "year"]].diff()
    split = (steps["year"] > 0) & (steps["date"] <= far)
    return split.reindex(rows.index, fill_value=False)


def _quietest_month(rows: pd.DataFrame) -> str:
    """The first of the month that is furthest from any day on which fish were seen."""
    seen = rows["date"][rows["count"] > 0].dt.day_of_year.unique()
    firsts = pd.date_range("2001-01-01", periods=12, freq="MS")
    apart = abs(firsts.day_of_year.to_numpy()[:, None] - seen)
    return f"{firsts[np.minimum(apart, 365 - apart).min(axis=1).argmax()]:%m-%d}"


def _warn_of_stray_dates(reader: Reader, rows: pd.DataFrame) -> None:
    far = pd.Timedelta(days=_FAR_DAYS)
    listing = rows.groupby(["_file", "river"])["date"]
    before, after = listing.shift(1), listing.shift(-1)
    jumps = abs(rows["date"] - before) > far
    stray = jumps & (abs(rows["date"] - after) > far) & (abs(after - before) <= far)
    # In a file that is not in order of date, a jump means nothing.
    stray &= jumps.groupby(rows["_file"]).transform("mean") < 0.4
    advice = "It was used as it is; if it is a slip, correct it."
    _warn_of_dates(
        reader,
        rows,
        stray,
        Caution("date_out_of_order", f"is far out of sequence with the rows around it. {advice}"),
    )

    days = rows[_SURVEY].drop_duplicates().sort_values(_SURVEY)
    season = days.groupby(["river", "year"])["day"]
    nearest = np.fmin(season.diff(), -season.diff(-1))
    alone = days[(nearest > _FAR_DAYS) & (season.transform("size") > 2)]
    lonely = pd.MultiIndex.from_frame(rows[_SURVEY]).isin(pd.MultiIndex.from_frame(alone))
    message = f"has fish over {_FAR_DAYS} days from any other survey of its season. {advice}"
    _warn_of_dates(
        reader, rows, lonely & ~stray & (rows["count"] > 0), Caution("stray_date", message)
    )


def _warn_of_dates(reader: Reader, rows: pd.DataFrame, mask: pd.Series, message: Caution) -> None:
    by_day = rows["day_of_year"].notna()
    reader.warn(rows, mask & by_day, "day_of_year", message)
    reader.warn(rows, mask & ~by_day, "date", message)


def _warn_of_missed_reaches(reader: Reader, rows: pd.DataFrame) -> None:
    named = rows["reach"].mask(rows["reach"] == "")
    by_day = rows.assign(reach=named).groupby(_SURVEY)["reach"]
    by_season = rows.assign(reach=named).groupby(["river", "year"])["reach"]
    on_day, in_season = by_day.transform("nunique"), by_season.transform("nunique")
    in_river = named.groupby(rows["river"]).transform("nunique")
    # Where no day has two reaches, the names may be different words for the same water.
    in_parts = on_day.groupby(rows["river"]).transform("max") > 1
    if rivers := sorted(set(rows["river"][~in_parts & (in_river > 1)])):
        reader.ledger.warnings.append(
            Caution(
                "reach_changes",
                "The reach changes between surveys of "
                f"{listed([r or 'the river' for r in rivers], 5)}, and each count was taken as "
                "the whole river's. If the reaches are separate parts of it, the estimates are "
                "too low: give one date to the parts of a survey.",
            )
        )
    short = rows[in_parts & (on_day.clip(lower=1) < in_season)].groupby(_SURVEY).size()
    if len(short):
        days = [f"{river} {year} day {day}".strip() for river, year, day in short.index]
        reader.ledger.warnings.append(
            Caution(
                "missed_reaches",
                f"Some of a season's reaches were not counted on some of its days: "
                f"{listed(days, 5)}. Each day's sum was used as the whole river's count, so those "
                "estimates lean low. Add the missing counts, give one date to a survey that took "
                "several days, or remove those days.",
            )
        )
    fewer = in_parts & (in_season < in_river)
    seasons = rows[fewer & (in_season > 0)].groupby(["river", "year"]).size().index
    if len(seasons):
        reader.ledger.warnings.append(
            Caution(
                "missed_reaches",
                "Some reaches of other years were never counted in "
                f"{listed([curve_name(*season) for season in seasons], 5)}. Those estimates cover "
                "only the reaches counted, so take care in comparing years.",
            )
        )
    message = (
        "has no reach, and was added to the named reaches of its day. If it is their total, "
        "remove it; otherwise name its reach."
    )
    reader.warn(rows, named.isna() & (on_day > 0), "count", Caution("unnamed_reach", message))


def _sum_reaches(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """One count for each river and day, from the sum of its reaches.

    Repeats of a day's only reach stay apart. Those of one reach among several are averaged.
    """
    rows = rows.sort_values([*_SURVEY, "reach", "count"])
    several = rows.groupby(_SURVEY)["reach"].transform("nunique") > 1
    by_reach = rows[several].groupby([*_SURVEY, "reach"])["count"].mean()
    summed = by_reach.groupby(_SURVEY).sum().reset_index()
    whole = rows.loc[~several, [*_SURVEY, "count"]]
    if len(summed):
        reader.ledger.notes.append(f"Reaches were summed on {counted(len(summed), 'survey')}.")
    if repeats := int(rows.duplicated([*_SURVEY, "reach"]).sum()):
        reader.ledger.notes.append(
            f"Counts of the same water on the same day are taken as repeats, and are not added "
            f"up ({counted(repeats, 'repeat')}). If they are of different reaches, name the "
            "`reach` column."
        )
    return pd.concat([whole, summed]).astype({"year": int, "day": int, "count": float})
