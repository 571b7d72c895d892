"""Live counts by reach: each day's sum, and the days or years that lack some reaches."""

from collections.abc import Iterable

import pandas as pd

from fishcount.core.caution import Caution, Level
from fishcount.methods.spawner_counts.clean.coverage import curve_name
from fishcount.report.numbers import counted, listed
from fishcount.tables.reader import Reader

_SURVEY = ["river", "year", "day"]


def warn_of_missed(reader: Reader, rows: pd.DataFrame) -> None:
    named = rows["reach"].mask(rows["reach"] == "")
    by_day = rows.assign(reach=named).groupby(_SURVEY)["reach"]
    by_season = rows.assign(reach=named).groupby(["river", "year"])["reach"]
    on_day, in_season = by_day.transform("nunique"), by_season.transform("nunique")
    in_river = named.groupby(rows["river"]).transform("nunique")
    # Where no day has two reaches, the names may be different words for the same water.
    in_parts = on_day.groupby(rows["river"]).transform("max") > 1

    def warn(code: str, years: Iterable[int], text: str) -> None:
        """A fault of earlier years alone cannot move the headline."""
        level: Level = "warning" if rows["year"].max() in set(years) else "note"
        reader.ledger.warnings.append(Caution(code, text, level=level))

    if len(changing := rows[~in_parts & (in_river > 1)]):
        rivers = listed([river or "the river" for river in sorted(set(changing["river"]))], 5)
        text = (
            f"The reach changes between surveys of {rivers}, and each count was taken as the whole "
            "river's. If the reaches are separate parts of it, the estimates are too low: give one "
            "date to the parts of a survey."
        )
        warn("reach_changes", changing["year"], text)
    if len(short := rows[in_parts & (on_day.clip(lower=1) < in_season)]):
        dates = short.sort_values("date", ascending=False)[["river", "date"]].drop_duplicates()
        days = [f"{river} {date:%Y-%m-%d}".strip() for river, date in dates.to_numpy()]
        text = (
            f"Some reaches were not counted on {listed(days, 4)}, so those estimates lean low. Add "
            "the missing counts, give one date to a survey that took several days, or remove those "
            "days."
        )
        warn("missed_reaches", short["year"], text)
    if len(fewer := rows[in_parts & in_season.between(1, in_river - 1)]):
        runs = [curve_name(*run) for run in fewer.groupby(["river", "year"]).size().index]
        text = (
            f"Some reaches of other years were never counted in {listed(runs, 5)}. Those estimates "
            "cover only the reaches counted, so take care in comparing years."
        )
        warn("missed_reaches", fewer["year"], text)
    message = (
        "has no reach, and was added to the named reaches of its day. If it is their total, "
        "remove it; otherwise name its reach."
    )
    reader.warn(rows, named.isna() & (on_day > 0), "count", Caution("unnamed_reach", message))


def summed(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """One count for each river and day, from the sum of its reaches.

    Repeats of a day's only reach stay apart. Those of one reach among several are averaged.
    """
    rows = rows.sort_values([*_SURVEY, "reach", "count"])
    several = rows.groupby(_SURVEY)["reach"].transform("nunique") > 1
    by_reach = rows[several].groupby([*_SURVEY, "reach"])["count"].mean()
    sums = by_reach.groupby(_SURVEY).sum().reset_index()
    whole = rows.loc[~several, [*_SURVEY, "count"]]
    if len(sums):
        reader.ledger.notes.append(f"Reaches were summed on {counted(len(sums), 'survey')}.")
    if repeats := int(rows.duplicated([*_SURVEY, "reach"]).sum()):
        reader.ledger.notes.append(
            f"Counts of the same water on the same day are taken as repeats, and are not added "
            f"up ({counted(repeats, 'repeat')}). If they are of different reaches, name the "
            "`reach` column."
        )
    return pd.concat([whole, sums]).astype({"year": int, "day": int, "count": float})
