"""A trap's efficiency trials: marked fish released above it, and those that came back."""

from dataclasses import replace

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError, TooFewFishError
from fishcount.inference.design import covariate_columns
from fishcount.methods.passage.clean.calendar import STEP
from fishcount.methods.passage.settings import Settings
from fishcount.report.numbers import counted
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader

CAPTURE = "capture_covariates"
_LONGEST_LAG = 14


def is_trap(settings: Settings, reader: Reader) -> bool:
    named = any(role in settings.data.columns for role in ("marked", "recaptured"))
    found = named or (reader.has("marked") and reader.has("recaptured"))
    if not found and CAPTURE in settings.data.columns:
        raise FishcountError(
            f"`{CAPTURE}` act on a trap's efficiency, so they need the columns `marked` and "
            "`recaptured`. Name those in `columns`, or take the covariates out."
        )
    return found


def roles(settings: Settings) -> list[Role]:
    return [
        Role("marked", "count", missing="keep", maximum=1e9),
        Role("recaptured", "count", missing="keep", many=True),
        *(replace(role, missing="keep") for role in settings.covariate_roles(CAPTURE)),
    ]


def lag_columns(table: pd.DataFrame) -> list[str]:
    """The columns of recaptures, 0, 1, 2, ... steps after their release."""
    return [name for name in table if name.startswith("recaptured:")]


def has_covariates(table: pd.DataFrame) -> pd.Series:
    return table[covariate_columns(table, CAPTURE)].notna().all(axis=1)


def with_covariates(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows, of which only those with no count and no release may lack a covariate."""
    for name in covariate_columns(rows, CAPTURE):
        lacks = rows[name].isna() & (rows["count"].notna() | (rows["marked"] > 0))
        rows = reader.reject(
            rows, lacks, name, "is empty, though the trap was fishing. Fill it in."
        )
    return rows


def with_lags(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with `recaptured:0` and so on, which are zero wherever there was no trial."""
    headers = lag_columns(rows)
    is_typed = rows[headers].notna().any(axis=1)
    lags = rows[headers].fillna(0).set_axis(range(len(headers)), axis=1)
    rows = rows.fillna({"marked": 0})
    if len(headers) == 1:
        lags = _at_their_release(reader, rows, lags[0])
    is_typed = (is_typed | lags.any(axis=1)).groupby([rows["year"], rows["step"]]).transform("any")
    text = "has no number of recaptures, so this release was left out. If none came back, type 0."
    reader.warn(rows, (rows["marked"] > 0) & ~is_typed, "marked", Caution("unfinished_trial", text))

    rows = rows.drop(columns=headers).join(lags.add_prefix("recaptured:"))
    rows = rows.assign(marked=rows["marked"].where(is_typed, 0))
    spare = (rows["marked"] - lags.sum(axis=1)).groupby([rows["year"], rows["step"]])
    message = "is fewer than the fish recaptured. Recaptures belong in the row of their release."
    return reader.reject(rows, spare.transform("sum") < 0, "marked", message)


def _at_their_release(reader: Reader, rows: pd.DataFrame, recaptured: pd.Series) -> pd.DataFrame:
    """Recaptures by lag. Those of a day with no release are moved to the release before it."""
    releases = rows.loc[rows["marked"] > 0, STEP].drop_duplicates().sort_values("step")
    releases = releases.assign(released=releases["step"], row=releases.index)
    caught = rows[STEP].assign(fish=recaptured)[recaptured > 0].sort_values("step")
    found = pd.merge_asof(
        caught.assign(own=caught.index), releases, on="step", by="year", tolerance=_LONGEST_LAG
    )
    found["lag"] = (found["step"] - found["released"]).fillna(0).astype(int)
    found["row"] = found["row"].fillna(found["own"]).astype(int)
    if later := found["fish"][found["lag"] > 0].sum():
        reader.ledger.notes.append(
            f"{counted(later, 'recapture')} in rows with no release were taken to come from the "
            "release before them."
        )
    lags = found.groupby(["row", "lag"])["fish"].sum().unstack()
    every_lag = range(max(found["lag"], default=0) + 1)
    return lags.reindex(index=rows.index, columns=every_lag).astype(float).fillna(0)


def by_step(rows: pd.DataFrame) -> pd.DataFrame:
    """Each step's releases and recaptures added up, with its mean or first covariates."""
    steps = rows.groupby(STEP)
    trials = steps[["marked", *lag_columns(rows)]].sum()
    if not trials[lag_columns(rows)].to_numpy().any():
        raise TooFewFishError(
            f"None of the {trials['marked'].sum():,.0f} marked fish was recaptured, so the trap's "
            "efficiency is unknown."
        )
    for name in covariate_columns(rows, CAPTURE):
        is_number = pd.api.types.is_numeric_dtype(rows[name])
        trials[name] = steps[name].agg("mean" if is_number else "first")
    return trials
