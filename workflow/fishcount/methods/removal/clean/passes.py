"""Which passes were fished at each visit, so that one with no catch recorded is read rightly."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.methods.removal.clean.layouts import Rows
from fishcount.methods.removal.settings import Settings
from fishcount.report.numbers import counted, listed
from fishcount.tables.reader import Reader

_SMALL_CATCH = 10
"""After a larger catch, a pass with no fish is unlikely."""


def reject_unfished_catches(settings: Settings, reader: Reader, read: Rows) -> pd.DataFrame:
    """The rows, less the visits whose catches contradict their efforts or number of passes."""
    rows = read.frame
    counts = rows[read.catches].to_numpy(float)
    if read.efforts:
        effort = rows.groupby("visit")[read.efforts].transform("first").to_numpy(float)
        listed_pass = _listed(rows, read)
        faults = {
            "fish were caught in a pass whose effort is 0 or empty, which means not fished. Give "
            "its effort.": (counts > 0) & ~(effort > 0),
            "a pass has an effort but no catch. If it caught nothing, write 0; if it was not "
            "fished, empty its effort.": listed_pass & np.isnan(counts) & (effort > 0),
        }
    else:
        beyond = np.arange(1, counts.shape[1] + 1) > _planned(settings, rows)[:, None]
        faults = {"fish were caught in a pass beyond `passes_fished`.": (counts > 0) & beyond}
    kept = rows
    for message, cells in faults.items():
        column = "pass" if read.is_long else read.catches[int(cells.any(axis=0).argmax())]
        bad = pd.Series(cells.any(axis=1), rows.index)
        kept = reader.reject(kept, bad, column, message)
        others = kept["visit"].isin(rows["visit"][bad])
        kept = reader.drop(kept, others, "another row of its visit is bad")
    return kept


def _planned(settings: Settings, rows: pd.DataFrame) -> np.ndarray:
    """The number of passes at each row's visit, or NaN where it is not given."""
    default = settings.passes_fished or np.nan
    if "passes_fished" not in rows:
        return np.full(len(rows), default)
    return rows.groupby("visit")["passes_fished"].transform("first").fillna(default).to_numpy(float)


def _listed(rows: pd.DataFrame, read: Rows) -> np.ndarray:
    """(row, pass): whether the row has a cell for that pass."""
    numbers = np.arange(1, len(read.catches) + 1)
    if read.is_long:
        return rows["pass"].to_numpy()[:, None] == numbers
    return np.ones((len(rows), len(numbers)), dtype=bool)


def catches_by_visit(
    settings: Settings, reader: Reader, read: Rows
) -> tuple[np.ndarray, np.ndarray | None]:
    """Catches and efforts as (visit, pass), in the order of `visit`, and NaN where not fished."""
    rows = read.frame
    visits = rows.groupby("visit")
    counts = visits[read.catches].first().to_numpy(float)
    if read.efforts:
        effort = visits[read.efforts].first().to_numpy(float)
        fished = effort > 0
        return _filled(reader, counts, fished, fished), np.where(fished, effort, np.nan)

    planned = pd.Series(_planned(settings, rows), rows.index).groupby(rows["visit"]).first()
    width = int(max(counts.shape[1], planned.fillna(0).max()))
    counts = np.pad(counts, ((0, 0), (0, width - counts.shape[1])), constant_values=np.nan)
    numbers, given = np.arange(1, width + 1), np.isfinite(counts)
    last, unplanned = (given * numbers).max(axis=1), planned.isna().to_numpy()
    names = visits["site"].first().to_numpy()
    passes = planned.to_numpy(float, copy=True)
    if reader.is_catch_list:
        # A visit with no fish at all is taken to be like the others of its year.
        years = visits["year"].first() if "year" in rows else np.zeros(len(last))
        usual = pd.Series(last).groupby(np.asarray(years)).transform("max").clip(lower=1)
        passes[unplanned] = np.where(last > 0, last, usual)[unplanned]
        if (short := unplanned & (last < last.max())).any() and not _lists_empty_passes(settings):
            reader.ledger.warnings.append(
                _absent_passes(names[short], last.max(), "passes_fished" in rows)
            )
    else:
        passes[last == 0] = np.nan  # only an index, or not visited
        if read.is_long and unplanned.all() and _lacks_zeros(rows, counts, last):
            short = (last > 0) & (given.sum(axis=1) < last.max())
            reader.ledger.warnings.append(
                _absent_passes(names[short], last.max(), "passes_fished" in rows)
            )
    due = numbers <= passes[:, None]
    return _filled(reader, counts, due, due | (np.isnan(passes)[:, None] & given)), None


def _filled(reader: Reader, counts: np.ndarray, due: np.ndarray, fished: np.ndarray) -> np.ndarray:
    if added := int(np.sum(due & np.isnan(counts))):
        reader.ledger.notes.append(
            f"{counted(added, 'pass', 'passes')} with no catch recorded counted as 0."
        )
    return np.where(fished, np.nan_to_num(counts), np.nan)


def _lists_empty_passes(settings: Settings) -> bool:
    header = str(settings.data.columns.get("pass", "pass")).casefold()
    return any(j.events and header in map(str.casefold, j.key) for j in settings.data.join)


def _lacks_zeros(rows: pd.DataFrame, counts: np.ndarray, last: np.ndarray) -> bool:
    """Whether the table seems to leave out passes that caught nothing.

    Its missing passes would then follow small catches.
    """
    if (rows["count"] == 0).any() or rows["count"][rows["pass"].notna()].isna().any():
        return False
    ends_early = (last > 0) & (last < last.max())
    small = counts[np.arange(len(last)), last - 1] <= _SMALL_CATCH
    return bool(np.any(ends_early & small) or np.any(np.isfinite(counts).sum(axis=1) < last))


def _absent_passes(sites: np.ndarray, most: int, has_column: bool) -> Caution:
    cure = (
        "Fill in their `passes_fished`."
        if has_column
        else f"If every visit had {most}, add `passes_fished: {most}`; if they differ, add "
        "`columns: {passes_fished: HEADER}`."
    )
    return Caution(
        "absent_passes",
        f"Some visits list under {most} passes ({listed(list(dict.fromkeys(sites)), 3)}). If the "
        f"others were fished and caught nothing, the estimates are too high. {cure}",
    )
