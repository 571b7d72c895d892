"""What a column's values show, whatever its header says. `init` and the reader both ask.

A code is a whole number for each row, equal where the rows' labels are, and -1 for an empty cell.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

_NEARLY_ALL = 0.9
_SHORTEST_SERIES = 3
_FEWEST_SERIAL_ROWS = 6
_FEWEST_ROWS = 3
_MANY_BLANKS = 0.05
_MANY_SMALL_COUNTS = 0.1
_BLOCK_OF_ROWS = 5


def nests(inner: ArrayLike, outer: ArrayLike) -> bool:
    """Whether each inner code (a site, a date) is met under one outer code (a lake) only."""
    pairs = pd.DataFrame({"inner": np.asarray(inner), "outer": np.asarray(outer)})
    pairs = pairs[(pairs >= 0).all(axis=1)].drop_duplicates()
    return pairs["inner"].is_unique and 1 < pairs["outer"].nunique() < len(pairs)


def is_serial(numbers: ArrayLike, events: ArrayLike) -> bool:
    """Whether the numbers run on by one within each event, in any order of the rows."""
    values = pd.Series(np.asarray(numbers, dtype=float))
    runs = values.where((values > 0) & (values % 1 == 0)).groupby(np.asarray(events))
    runs = runs.agg(["count", "nunique", "min", "max"])
    runs = runs[runs["count"] >= _SHORTEST_SERIES]
    # A few numbers may be missing, as those of rows that were struck out.
    unbroken = runs["nunique"] >= _NEARLY_ALL * np.maximum(
        runs["count"], runs["max"] - runs["min"] + 1
    )
    rows = runs["count"][unbroken].sum()
    return bool(rows >= max(_FEWEST_SERIAL_ROWS, 0.8 * runs["count"].sum(), values.count() / 2))


def blanks_may_be_zeros(counts: ArrayLike) -> bool:
    """Whether counts have many blanks (NaN) and many ones and twos, but never a zero."""
    values = np.asarray(counts, dtype=float)
    given = values[~np.isnan(values)]
    is_yes_or_blank = bool((given == 1).all())
    if is_yes_or_blank or (given < 1).any() or (given % 1).any():
        return False
    many_blanks = len(values) - len(given) >= max(_FEWEST_ROWS, _MANY_BLANKS * len(values))
    many_small = (given <= 2).sum() >= max(_FEWEST_ROWS, _MANY_SMALL_COUNTS * len(given))
    return bool(many_blanks and many_small)


def template_rows(filled: ArrayLike) -> np.ndarray:
    """Which rows leave empty all that the others fill for each fish, as unused rows of a form do.

    `filled` has a row for each row of the file, and says which of its cells hold something.
    """
    cells = np.asarray(filled, dtype=bool)
    sizes = cells.sum(axis=1)
    none = np.zeros(len(cells), dtype=bool)
    if not len(cells) or sizes.min() == sizes.max():
        return none
    # The emptiest rows that are no single stray.
    least = np.sort(sizes)[min(_FEWEST_ROWS, len(sizes)) - 1]
    if (sizes > least).sum() < _FEWEST_ROWS:
        return none
    lacking = left_empty(cells, sizes <= least)
    rows = np.asarray(~cells[:, lacking].any(axis=1))
    # Unused rows lie together. Scattered gaps are fish that were not measured, or had no remark.
    blocks = np.diff(rows.astype(int), prepend=0).clip(0).sum()
    shortest = _BLOCK_OF_ROWS if lacking.sum() == 1 else 2
    in_blocks = min(rows.sum(), (~rows).sum()) >= shortest * blocks
    return rows if lacking.any() and in_blocks else none


def differs_by_fish(cells: pd.Series, share: float = 0.5) -> bool:
    """Whether over `share` of rows differ from the last, and not by one as a form's numbers do."""
    counts_on = cells.str.extract(r"([0-9]{1,15})\D*$", expand=False).astype(float).diff() == 1
    is_new = cells.fillna("") != cells.fillna("").shift()
    return bool((is_new & ~counts_on).iloc[1:].mean() > share)


def left_empty(filled: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Which columns are empty in all of these rows, and filled in nearly all others."""
    is_usual = filled[~rows].mean(axis=0) >= _NEARLY_ALL
    return np.asarray(is_usual & ~filled[rows].any(axis=0))


def mostly_twice(rows: ArrayLike, fewest: int = _FEWEST_ROWS) -> bool:
    """Whether most of the distinct rows, given by their codes or hashes, occur exactly twice."""
    times = pd.Series(np.asarray(rows)).value_counts()
    return bool((times == 2).sum() >= max(fewest, (len(times) + 1) / 2))
