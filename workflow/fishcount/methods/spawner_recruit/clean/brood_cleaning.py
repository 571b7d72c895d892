"""From spawners and recruits, or a brood table, to one row per brood."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError, TooFewFishError
from fishcount.methods.interface import Tables
from fishcount.methods.spawner_recruit.clean.age_columns import (
    AGES_HINT,
    AgeColumns,
    amount,
    refuse_missing_ages,
)
from fishcount.methods.spawner_recruit.clean.reading import read_years, warn_of_unusual
from fishcount.methods.spawner_recruit.settings import Settings
from fishcount.report.numbers import counted, listed, whole
from fishcount.tables.reader import Reader

_NEGLIGIBLE_SHARE = 0.05
"""Empty cells of ages that usually hold less of a brood than this are read as none."""


def clean_broods(settings: Settings, reader: Reader, ages: AgeColumns) -> Tables:
    """The table `broods`: escapement, recruits and `covariates:<name>` of each fitted brood."""
    by_age = settings.ages_by == "brood_year" and "recruits" not in settings.data.columns
    if by_age and not ages.columns:
        raise FishcountError(
            f"A brood table needs ages, and no headers such as age4 or 1.3 were found. {AGES_HINT}"
        )
    rows = read_years(settings, reader, ages.roles if by_age else [amount("recruits")])
    reader.check()
    covariates = [name for name in rows if name.startswith("covariates:")]
    amounts = ["escapement", *(ages.columns if by_age else ["recruits"])]
    reader.check_unread(rows, amounts=[*amounts, *covariates])
    if by_age:
        refuse_missing_ages(ages)
        rows = rows.assign(recruits=_recruits(reader, rows, ages.totals(rows)))
    else:
        warn_of_unusual(reader, rows, "recruits", 50)
        rows = _by_brood_year(settings, reader, rows)

    if not ((rows["escapement"] > 0) & (rows["recruits"] > 0)).any():
        raise TooFewFishError(
            "No brood has both spawners and a full return of recruits. Spawners counted: "
            f"{whole(rows['escapement'].sum())}."
        )
    for mask, why in (
        (rows["escapement"].isna(), "no escapement"),
        (rows["recruits"].isna(), "incomplete" if by_age else "no recruits given"),
    ):
        if years := _years(rows, mask):
            reader.ledger.notes.append(f"Broods left out of the curve, {why}: {listed(years, 20)}.")
        rows = reader.drop(rows, mask, f"a brood: {why}")
    for role, effect in (
        ("escapement", "say nothing of recruits per spawner"),
        ("recruits", "cannot be fitted. If they truly failed, productivity is overstated"),
    ):
        if years := _years(rows, rows[role] == 0):
            reader.ledger.warnings.append(
                Caution(
                    "zero_broods",
                    f"Broods with zero {role} were left out of the curve ({listed(years)}), since "
                    f"they {effect}. Where a zero means unknown, leave the cell empty.",
                    level="warning" if role == "recruits" else "note",
                )
            )
        rows = reader.drop(rows, rows[role] == 0, f"a brood with zero {role}")
    warn_of_unusual(reader, rows, "escapement", 50)
    kept = rows[["year", "escapement", "recruits", *covariates]].astype({"year": int})
    return {"broods": kept.reset_index(drop=True)}


def _by_brood_year(settings: Settings, reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with each year's recruits beside their parents."""
    age = settings.age_at_return
    if age and settings.recruits_by is None:
        reader.ledger.warnings.append(
            Caution(
                "recruits_year_unknown",
                "Every figure is wrong if recruits are listed in the year that they returned: they "
                "were paired with the spawners of their own row. Add `recruits_by: return_year` to "
                f"move them back {counted(age, 'year')}, or else `recruits_by: brood_year`.",
                lowers_trust=True,
            )
        )
    if not age or settings.recruits_by != "return_year":
        return rows
    note = f"The recruits were moved back {counted(age, 'year')}, to their parents' year."
    if orphans := _years(rows, rows["recruits"].notna() & ~(rows["year"] - age).isin(rows["year"])):
        note += f" Those of {listed(orphans)} have no row of parents, and were left out."
    reader.ledger.notes.append(note)
    return rows.assign(recruits=(rows["year"] + age).map(rows.set_index("year")["recruits"]))


def _recruits(reader: Reader, rows: pd.DataFrame, fish: pd.DataFrame) -> pd.Series:
    """Each brood's returns added up; empty for a brood that has not been seen in full."""
    total = fish.sum(axis=1)
    given = total[total > 0]
    if given.empty:
        return total * np.nan
    if max(given.between(0.97, 1.03).mean(), given.between(97, 103).mean()) > 0.8:
        raise FishcountError(
            "The ages of each brood add up to 1 or 100, but a brood table needs the fish that "
            "returned at each age. Multiply them out, or give each brood's total as `recruits`."
        )
    fish = fish.loc[:, fish.sum() > 0]
    returned_in = pd.DataFrame({age: rows["year"] + age for age in fish})
    seen = np.unique(returned_in.to_numpy()[(fish > 0).to_numpy()])
    # Spreadsheets fill in zeros for the years before the records, between them, and to come.
    unknown = fish.isna() | ~returned_in.isin(seen.tolist())
    usual = fish.where(~unknown).mean()
    incomplete = unknown @ (usual / usual.sum()) > _NEGLIGIBLE_SHARE
    to_come = returned_in > seen.max()
    if not incomplete[given.index[-1]]:
        # The table stops at a finished brood, so its last zeros, of rare old fish, are real.
        to_come &= fish.isna()
    incomplete |= to_come.any(axis=1)
    if years := _years(rows, fish.isna().any(axis=1) & ~incomplete):
        reader.ledger.notes.append(
            f"An empty cell of a rare age was read as no fish, in the broods {listed(years, 20)}."
        )
    return total.mask(incomplete)


def _years(rows: pd.DataFrame, mask: pd.Series) -> list[int]:
    return rows["year"][mask[rows.index]].astype(int).tolist()
