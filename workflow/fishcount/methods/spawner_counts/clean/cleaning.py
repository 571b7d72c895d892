"""From field files to one row per count of a whole river."""

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.methods.interface import Tables
from fishcount.methods.spawner_counts.clean import reaches, redds, run_values, seasons
from fishcount.methods.spawner_counts.clean.places import REACH, RIVER, with_places
from fishcount.methods.spawner_counts.settings import Settings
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
    reaches.warn_of_missed(reader, rows)
    rows = run_values.at_one_efficiency(reader, rows)
    surveys = reaches.summed(reader, rows)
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
