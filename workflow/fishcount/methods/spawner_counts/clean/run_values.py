"""Columns that hold one value for a river-year: its stay, the share counted, a fence count."""

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.methods.spawner_counts.clean.coverage import curve_name
from fishcount.methods.spawner_counts.settings import Settings, Uncertain, largest_efficiency_sd
from fishcount.report.numbers import counted, listed
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader

_RUN = ["river", "year"]
_STAY, _SEEN, _REFERENCE = "residence_days", "observer_efficiency", "reference_count"
ROLES = [
    Role(_STAY, "number", required=False, missing="keep", positive=True, maximum=366),
    Role(f"{_STAY}_sd", "number", required=False, missing="keep", minimum=0),
    Role(_SEEN, "number", required=False, missing="keep", positive=True, unit="share"),
    Role(f"{_SEEN}_sd", "number", required=False, missing="keep", minimum=0, unit="share"),
    Role(_REFERENCE, "number", required=False, missing="keep", minimum=0),
]


def named_roles(settings: Settings) -> list[Role]:
    """The roles that `columns` names. They change the answer, so a header alone is not enough."""
    named = settings.data.columns
    for role in (_STAY, _SEEN):
        if f"{role}_sd" in named and role not in named:
            raise FishcountError(f"`columns` names `{role}_sd`, so it must name `{role}` too.")
    return [role for role in ROLES if role.name in named]


def refuse_faults(settings: Settings, reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    named = settings.data.columns
    for role in (_STAY, f"{_STAY}_sd", _REFERENCE):
        if role in named:
            first = rows.groupby(_RUN)[role].transform("first")
            message = (
                "differs from an earlier row of the same river and year, which has one value for "
                "the whole season and all its reaches."
            )
            rows = reader.refuse(rows, rows[role].notna() & (rows[role] != first), role, message)
    if _SEEN in named:
        message = "is above 1, but it is a share of the fish present; write 80% as 0.8."
        rows = reader.refuse(rows, rows[_SEEN] > 1, _SEEN, message)
    if f"{_SEEN}_sd" in named:
        sd = rows[f"{_SEEN}_sd"]
        too_wide = (sd > 0) & (sd >= rows[_SEEN].map(largest_efficiency_sd))
        message = "is too large for a share with that mean; lower it, or move the mean."
        rows = reader.refuse(rows, too_wide, f"{_SEEN}_sd", message)
    return rows


def at_one_efficiency(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with each count rescaled to its season's mean observer efficiency."""
    if _SEEN not in rows:
        return rows
    by_run = rows.groupby(_RUN)[_SEEN]
    varies = by_run.transform("nunique") > 1
    if not varies.any():
        return rows
    mean = by_run.transform("mean")
    reader.ledger.notes.append(
        f"`{_SEEN}` changes between the surveys of "
        f"{counted(rows[varies].groupby(_RUN).ngroups, 'run')}, so each of their counts was scaled "
        "to its season's mean efficiency. A survey with none was taken to have that mean."
    )
    rows = rows.copy()
    rows.loc[varies, "count"] *= (mean / rows[_SEEN]).fillna(1)
    rows.loc[varies, _SEEN] = mean
    return rows


def run_table(settings: Settings, reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """A row per river-year, in the order of the fits, with the settings in its gaps."""
    names = [role.name for role in named_roles(settings)]
    runs = rows.groupby(_RUN)[names].median().reset_index()
    efficiency = settings.observer_efficiency
    # The default of 1 is no estimate, and beside measured shares it would be far too high.
    fallbacks = {_STAY: settings.residence_days, _SEEN: efficiency if efficiency.mean < 1 else None}
    for role, fallback in fallbacks.items():
        if role in runs:
            runs = filled(reader, runs, role, fallback)
    if _REFERENCE in runs:
        if (zeros := runs[_REFERENCE] == 0).any():
            reader.ledger.notes.append(
                f"A `{_REFERENCE}` of 0 gives no relative error, so it is not compared: "
                f"{_names(runs[zeros])}."
            )
        if not (runs[_REFERENCE] > 0).any():
            reader.ledger.warnings.append(
                Caution("no_reference", f"No surveyed run has a `{_REFERENCE}`.", level="note")
            )
    return runs


def filled(
    reader: Reader, runs: pd.DataFrame, role: str, fallback: Uncertain | None
) -> pd.DataFrame:
    gaps, sd = runs[role].isna(), f"{role}_sd"
    if sd not in runs:
        runs = runs.assign(**{sd: 0.0})
    if (exact := runs[sd].isna() & ~gaps).any():
        reader.ledger.warnings.append(
            Caution(
                "exact_expansion",
                f"There is no `{sd}` for {_names(runs[exact])}, so the value was taken as exact "
                "and the interval is too narrow.",
            )
        )
    if gaps.any():
        if fallback is None:
            raise FishcountError(
                f"There is no `{role}` for {_names(runs[gaps])}. Fill those cells, or add "
                f"`{role}: {{mean: ..., sd: ...}}` to the study, which then serves for them."
            )
        runs.loc[gaps, [role, sd]] = fallback.mean, fallback.sd
        reader.ledger.notes.append(
            f"The study's `{role}` of {fallback.mean:g} was used where the column is empty: "
            f"{_names(runs[gaps])}."
        )
    elif fallback:
        reader.ledger.notes.append(
            f"Every run has its own `{role}`, so the study's setting and its sd were not used."
        )
    return runs.fillna({sd: 0.0})


def _names(runs: pd.DataFrame) -> str:
    return listed(list(dict.fromkeys(map(curve_name, runs["river"], runs["year"]))), 5)
