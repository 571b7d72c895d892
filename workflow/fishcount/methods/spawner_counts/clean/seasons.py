"""Each survey's date, the spawning year that it belongs to, and dates that look like slips."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.methods.spawner_counts.settings import Settings
from fishcount.study.seasons import in_seasons, warn_of_dates
from fishcount.tables.reader import Reader

_FAR_DAYS = 60
_YEAR_ROUND_DAYS = 270
_SURVEY = ["river", "year", "day"]


def with_seasons(settings: Settings, reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    start = settings.season_start or "01-01"
    if settings.season_start is None and _splits_a_run(in_seasons(rows, start)).any():
        start = _quietest_month(rows)
        if start != "01-01":
            reader.ledger.warnings.append(
                Caution(
                    "season_start",
                    f"A run crosses New Year, so each spawning year was taken to start on {start} "
                    "(month-day) and is named for the year in which it starts. Set "
                    "`season_start` to choose the day.",
                    level="note",
                )
            )
    rows = in_seasons(rows, start)
    message = (
        f"comes soon after a count of the season before, so a run seems to be cut in two at "
        f"{start} (month-day). Move `season_start` to a time with no surveys or no fish."
    )
    warn_of_dates(reader, rows, _splits_a_run(rows), Caution("split_run", message))
    return rows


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


def warn_of_stray_dates(reader: Reader, rows: pd.DataFrame) -> None:
    far = pd.Timedelta(days=_FAR_DAYS)
    listing = rows.groupby(["_file", "river"])["date"]
    before, after = listing.shift(1), listing.shift(-1)
    jumps = abs(rows["date"] - before) > far
    stray = jumps & (abs(rows["date"] - after) > far) & (abs(after - before) <= far)
    # In a file that is not in order of date, a jump means nothing.
    stray &= jumps.groupby(rows["_file"]).transform("mean") < 0.4
    advice = "It was used as it is; if it is a slip, correct it."
    warn_of_dates(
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
    warn_of_dates(
        reader, rows, lonely & ~stray & (rows["count"] > 0), Caution("stray_date", message)
    )
