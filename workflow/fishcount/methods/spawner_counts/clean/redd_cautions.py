"""Signs that a season's redds were counted twice, or that some were never counted."""

import pandas as pd

from fishcount.core.caution import Caution, Level
from fishcount.methods.spawner_counts.clean.coverage import curve_name
from fishcount.report.numbers import listed
from fishcount.tables.advice import vocabulary
from fishcount.tables.reader import Reader

_RUN, _REACH_YEAR = ["river", "year"], ["river", "year", "reach"]
_FEWEST_REDDS = 10
_LATE_SHARE = 0.15
_LONG_GAP_DAYS = 28
_FADED_SHARE = 0.25
_LONE_SHARE = 0.25
_NOT_NEW = frozenset(["visible", "cumulative", "cum", "old", "previous", "running"])


def warn(reader: Reader, rows: pd.DataFrame, has_frame: bool) -> None:
    _warn_of_the_header(reader)
    _warn_of_absent_reaches(reader, rows, has_frame)
    if "date" not in rows:
        return
    message = (
        "has the reach and date of another row, and the two were added. If they are two counts of "
        "the same redds, the total is too high: keep one."
    )
    again = rows.duplicated([*_REACH_YEAR, "date"]) & (rows["count"] > 0)
    reader.warn(rows, again, "new_redds", Caution("redds_repeated", message))
    surveys = rows.groupby([*_REACH_YEAR, "day"], as_index=False)["count"].sum()
    reaches = surveys.groupby(_REACH_YEAR)
    visits, step = reaches["count"].transform("size"), reaches["count"].diff()
    never_falls = ~(step < 0).groupby(reaches.ngroup()).transform("any")
    seen = (surveys["count"] > 0).groupby(reaches.ngroup()).transform("sum")
    is_last = reaches["day"].transform("max") == surveys["day"]
    is_cumulative = _runs_with(surveys, never_falls & (seen >= 4), 0.75)
    is_late = _runs_with(surveys, is_last & (visits > 2), _LATE_SHARE)
    is_faded = _runs_with(surveys, reaches["day"].diff() > _LONG_GAP_DAYS, _FADED_SHARE)
    found = {
        Caution(
            "redds_cumulative",
            "The counts never fall from one survey to the next in {}, as in a running total. They "
            "were added, so a running total makes the answer several times too high. `new_redds` "
            "must hold only the redds first seen that day.",
            lowers_trust=True,
        ): is_cumulative,
        Caution(
            "redds_unfinished",
            "The last surveys still found many new redds in {}. Spawning had not ended, so the "
            "total is too low.",
        ): [run for run in is_late if run not in is_cumulative],
        Caution(
            "redds_faded",
            f"Surveys were over {_LONG_GAP_DAYS} days apart while fish were spawning in {{}}. "
            "Redds can fade in that time, so the total may be too low.",
        ): is_faded,
    }
    for caution, runs in found.items():
        if runs:
            reader.ledger.warnings.append(caution.reworded(caution.format(listed(runs[::-1], 5))))


def _runs_with(surveys: pd.DataFrame, chosen: pd.Series, share: float) -> list[str]:
    """The river-years in which the chosen surveys found over this share of the redds."""
    sums = surveys.assign(chosen=surveys["count"] * chosen).groupby(_RUN)[["count", "chosen"]].sum()
    flagged = (sums["count"] >= _FEWEST_REDDS) & (sums["chosen"] > share * sums["count"])
    return [curve_name(*run) for run in sums.index[flagged]]


def _warn_of_the_header(reader: Reader) -> None:
    header = str(reader.settings.columns.get("new_redds", ""))
    if vocabulary.says(header, _NOT_NEW):
        text = (
            f"{header} seems to include redds of earlier surveys. The surveys were added, so those "
            "count again and the answer is too high. `new_redds` must hold only the redds first "
            "seen that day."
        )
        reader.ledger.warnings.append(Caution("redds_not_new", text, lowers_trust=True))


def _warn_of_absent_reaches(reader: Reader, rows: pd.DataFrame, has_frame: bool) -> None:
    """A reach with no row may have had no redds, or no survey."""
    reaches = rows.groupby(_REACH_YEAR, as_index=False)["count"].sum()
    if has_frame:
        lone = (reaches["count"] == 1).sum()
        if reaches["count"].min() > 0 and lone >= max(4, _LONE_SHARE * len(reaches)):
            text = (
                "Many reaches had one redd and none had 0, so those with none seem to be left out. "
                "That makes the whole river's total too high. Give every reach walked a row."
            )
            reader.ledger.warnings.append(Caution("missing_zeros", text))
        return
    by_year = reaches.groupby("year").size()
    if short := list(by_year.index[by_year < reaches.groupby(["river", "reach"]).ngroups]):
        text = (
            f"Some reaches of other years have no count in {listed(short[::-1], 5)}, so those "
            "totals are for less water. Write 0 for a reach that was walked and had no redds."
        )
        is_latest = short[-1] == by_year.index[-1]
        level: Level = "warning" if is_latest else "note"
        reader.ledger.warnings.append(Caution("missed_reaches", text, level=level))
