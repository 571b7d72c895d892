"""From field files to one row per count of a whole river."""

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.methods.interface import Tables
from fishcount.methods.spawner_counts.clean import redds, run_values, seasons
from fishcount.methods.spawner_counts.clean.coverage import curve_name
from fishcount.methods.spawner_counts.clean.places import REACH, RIVER, with_places
from fishcount.methods.spawner_counts.settings import Settings
from fishcount.report.numbers import counted, listed
from fishcount.study.seasons import DAY_OF_YEAR, with_dates
from fishcount.study.years import YEAR
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Catches, Reader

MAX_CURVES = 2000
_DAILY_SURVEYS = 14
_SURVEY = ["river", "year", "day"]
_ROLES = [
    RIVER,
    REACH,
    YEAR,
    DAY_OF_YEAR,
    Role("date", "date"),
    Role("count", "number", missing="drop", minimum=0, maximum=1e9),
]


def clean(settings: Settings, reader: Reader) -> Tables:
    """The table `surveys`, and `runs` if `columns` names any value of a whole river-year.

    `surveys` has river, year, day and count. Day 1 is 1 January of the season's first year.
    A study of redds has the tables of `redds.clean` instead.
    """
    if redds.are_counted(settings, reader):
        return redds.clean(settings, reader)
    layouts = [("date",), ("year", "day_of_year")]
    named = settings.data.columns
    if "date" not in named and ("day_of_year" in named or "year" in named):
        layouts.reverse()
    of_runs = run_values.named_roles(settings)
    rows = with_dates(reader, reader.read([*_ROLES, *of_runs], one_of=[layouts]))
    rows = with_places(reader, rows)
    reader.check()

    rows = seasons.with_seasons(settings, reader, rows)
    rows = run_values.refuse_faults(settings, reader, rows)
    reader.check()
    reader.check_unread(
        rows,
        key=["river", "reach", "date"],
        amounts=["count"],
        time="year",
        site=None if reader.has("river") else "columns: {river: HEADER}",
        new_roles=[role.name for role in run_values.ROLES],
        catches=Catches(rows["count"], rows["river"] + "/" + rows["reach"], day=rows["day"]),
    )
    reader.limit_groups(rows.groupby(["river", "year"]).ngroups, "river-years", MAX_CURVES)
    seasons.warn_of_stray_dates(reader, rows)
    _warn_of_passage(reader, rows)
    _warn_of_missed_reaches(reader, rows)
    rows = run_values.at_one_efficiency(reader, rows)
    surveys = _sum_reaches(reader, rows)
    # A fixed order, so that sorting or splitting the files changes no fit.
    tables = {"surveys": surveys.sort_values([*_SURVEY, "count"], ignore_index=True)}
    return tables | ({"runs": run_values.run_table(settings, reader, rows)} if of_runs else {})


def _warn_of_passage(reader: Reader, rows: pd.DataFrame) -> None:
    """Crews seldom walk a river every day, but a weir or tower is counted so."""
    days = rows[_SURVEY].drop_duplicates().sort_values(_SURVEY)
    next_day = days.groupby(["river", "year"])["day"].diff() == 1
    runs = next_day.groupby([days["river"], days["year"]]).agg(["sum", "mean"])
    if ((runs["sum"] >= _DAILY_SURVEYS) & (runs["mean"] > 0.75)).mean() >= 0.5:
        text = (
            "These daily counts may be passage at a weir, tower or trap. They were read as live "
            "fish, each seen again on every day of its stay. If each fish was counted once as it "
            "passed, this answer is wrong: use `method: passage`."
        )
        reader.ledger.warnings.append(Caution("may_be_passage", text))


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
    years = rows[fewer & (in_season > 0)].groupby(["river", "year"]).size().index
    if len(years):
        reader.ledger.warnings.append(
            Caution(
                "missed_reaches",
                "Some reaches of other years were never counted in "
                f"{listed([curve_name(*season) for season in years], 5)}. Those estimates cover "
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
