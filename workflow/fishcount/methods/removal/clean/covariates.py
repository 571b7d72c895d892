"""Covariates as read: one value for each visit, or for capture one for each pass."""

import numpy as np
import pandas as pd

from fishcount.errors import FishcountError
from fishcount.inference.design import covariate_columns
from fishcount.methods.removal.clean.layouts import Rows
from fishcount.methods.removal.clean.survey import CAPTURE, DENSITY
from fishcount.report.numbers import counted, listed
from fishcount.tables.reader import Reader

_NEEDED = "a covariate needs a value here. Fill it in, or leave the site out with `where`."


def checked(reader: Reader, read: Rows, is_fished: pd.Series) -> pd.DataFrame:
    """The rows, less the visits whose covariates are missing or contradict each other.

    A value written once serves all of its visit's rows.
    """
    rows = kept = read.frame
    for column in covariate_columns(rows, DENSITY):
        values = rows.groupby("visit")[column].transform("nunique")
        message = "differs between this site's rows, but density has one value for a visit."
        kept = reader.reject(kept, values > 1, column, message)
        kept = reader.reject(kept, values == 0, column, _NEEDED)
    for column in covariate_columns(rows, CAPTURE):
        values = rows.groupby("visit")[column].transform("nunique")
        is_gap = rows[column].isna() & rows[read.catches].notna().any(axis=1) & (values > 1)
        kept = reader.reject(kept, is_fished & ((values == 0) | is_gap), column, _NEEDED)
    spoilt = kept["visit"].isin(rows["visit"].drop(kept.index))
    return reader.drop(kept, spoilt, "another row of its visit is bad")


def of_passes(
    reader: Reader, read: Rows, fished: np.ndarray, order: np.ndarray
) -> dict[str, pd.Series]:
    """The columns `capture_1:HEADER`, ... of the table of visits.

    `fished` is (visit, pass), and `order` moves each visit's fished passes to the front.
    """
    rows, columns = read.frame, {}
    visits, visit = rows.groupby("visit"), rows.groupby("visit").ngroup().to_numpy()
    for column in covariate_columns(rows, CAPTURE):
        header = column.partition(":")[2]
        values = np.full(fished.shape, np.nan, dtype=object)
        if read.is_long:
            known = (rows["pass"] <= fished.shape[1]).to_numpy()
            values[visit[known], rows["pass"][known].astype(int) - 1] = rows[column][known]
        single = visits[column].first().where(visits[column].nunique() == 1).to_numpy(object)
        gaps = pd.isna(values) & fished
        if (unknown := gaps.any(axis=1) & pd.isna(single)).any():
            names = list(dict.fromkeys(visits["site"].first()[unknown]))
            raise FishcountError(
                f"{header} changes between the passes at {listed(names, 5)}, where a pass with no "
                f"row has none. Give that pass a row, with a count of 0 and its {header}."
            )
        if read.is_long and gaps.any():
            passes = counted(gaps.sum(), "pass", "passes")
            reader.ledger.notes.append(f"{passes} with no {header} took that of the same visit.")
        values = np.take_along_axis(np.where(gaps, single[:, None], values), order, axis=1)
        for number, of_pass in enumerate(values.T, 1):
            columns[f"capture_{number}:{header}"] = pd.Series(of_pass).astype(rows[column].dtype)
    return columns
