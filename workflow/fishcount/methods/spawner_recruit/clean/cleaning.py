"""From field files to one row per year."""

from itertools import pairwise

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError, TooFewFishError
from fishcount.methods.interface import Tables
from fishcount.methods.spawner_recruit.clean import shapes
from fishcount.methods.spawner_recruit.clean.age_columns import (
    AGES_HINT,
    MAX_FISH,
    AgeColumns,
    amount,
    find_ages,
    refuse_missing_ages,
)
from fishcount.methods.spawner_recruit.clean.brood_cleaning import clean_broods
from fishcount.methods.spawner_recruit.clean.reading import (
    MAX_COVARIATES,
    SLIP_ADVICE,
    read_years,
    warn_of_unusual,
)
from fishcount.methods.spawner_recruit.settings import Settings
from fishcount.report.numbers import listed, whole
from fishcount.study.ages import MAX_AGE
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Catches, Reader

__all__ = ["MAX_AGE", "MAX_COVARIATES", "MAX_CV", "MAX_FISH", "MAX_GAP", "clean"]

MAX_CV = 2
MAX_GAP = 15
_UNUSUAL_MULTIPLE = 20


def clean(settings: Settings, reader: Reader) -> Tables:
    """The table `broods` if recruits are given, and otherwise `years`.

    `years` has escapement, catch, their CVs, `ages:<age>` in fish, `covariates:<name>`, and
    `harvest_rate` if that was given. It runs from the first escapement to the last observation.
    """
    named = settings.data.columns
    if "recruits" in named or settings.recruits_by == "return_year":
        return clean_broods(settings, reader, AgeColumns())
    ages = AgeColumns() if settings.age_at_return else find_ages(settings, reader)
    harvest = _harvest_role(settings, reader)
    has_ages = bool(ages.columns or settings.age_at_return)
    if settings.ages_by == "brood_year" or (not (has_ages and harvest) and reader.has("recruits")):
        return clean_broods(settings, reader, ages)
    if not has_ages:
        raise FishcountError(
            f"No headers such as age4 or 1.3 were found. {AGES_HINT} If every fish returns at one "
            "age, set `age_at_return`. For spawners and their recruits, with no ages, use "
            "`columns: {escapement: HEADER, recruits: HEADER}`."
        )
    if not harvest:
        raise FishcountError(
            "No column holds the catch. Name it under `data`, as `columns: {catch: HEADER}` or "
            "`columns: {harvest_rate: HEADER}`; enter 0 where there was no fishery. If the ages "
            "are the returns from each year's spawners, add `ages_by: brood_year` instead."
        )
    rows = _read(settings, reader, ages, harvest)
    return {"years": _by_year(settings, reader, rows, ages)}


def _harvest_role(settings: Settings, reader: Reader) -> str:
    roles, named = ("catch", "harvest_rate"), settings.data.columns
    if all(role in named for role in roles):
        raise FishcountError("`columns` names both `catch` and `harvest_rate`. Keep one.")
    found = [role for role in roles if role in named] or [r for r in roles if reader.has(r)]
    return found[0] if found else ""


def _read(settings: Settings, reader: Reader, ages: AgeColumns, harvest: str) -> pd.DataFrame:
    roles = [
        amount(harvest),
        *ages.roles,
        Role("age_sample_size", "number", required=False, missing="keep", minimum=0, maximum=1e9),
        Role("escapement_cv", "number", required=False, missing="keep", positive=True),
        Role("catch_cv", "number", required=False, missing="keep", minimum=0),
    ]
    rows = read_years(settings, reader, roles)
    for role in ("escapement_cv", "catch_cv"):
        message = "is too large for a CV. Write 15% as 0.15."
        rows = reader.reject(rows, rows[role] > MAX_CV, role, message)
    if harvest == "catch":
        shapes.refuse_rate_as_catch(settings, reader, rows)
    else:
        rows = _with_catch_from_rates(reader, rows)
    if ages.columns:
        refuse_missing_ages(ages)
        shapes.refuse_brood_table(settings, rows, ages.totals(rows))
    if len({age.total for age in ages.ages.values()}) > 1:
        rows = _with_aged_fish(reader, rows, ages.columns)
    reader.check()
    covariates = [name for name in rows if name.startswith("covariates:")]
    reader.check_unread(
        rows,
        amounts=["escapement", harvest, *covariates],
        time="year",
        new_roles=["recruits", "harvest_rate"],
        catches=Catches(rows["escapement"], labels_only=True),
    )
    return rows


def _with_catch_from_rates(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    given = rows["harvest_rate"]
    whole_run = 100 if given[given > 0].median() > 1 else 1
    if whole_run == 100:
        reader.ledger.notes.append("The harvest rates were read as percentages.")
        message = "was read as under 1%, since the other rates are percentages."
        reader.warn(
            rows, (given > 0) & (given < 1), "harvest_rate", Caution("rate_as_share", message)
        )
    message = f"must be below {whole_run}, which would be the whole run."
    rows = reader.reject(rows, given >= whole_run, "harvest_rate", message)
    rate = rows["harvest_rate"] / whole_run
    return rows.assign(harvest_rate=rate, catch=rows["escapement"] * rate / (1 - rate))


def _by_year(
    settings: Settings, reader: Reader, rows: pd.DataFrame, found: AgeColumns
) -> pd.DataFrame:
    if not (rows["escapement"] > 0).any():
        caught = whole(rows["catch"].sum())
        raise TooFewFishError(f"No year has an escapement above zero. Fish caught: {caught}.")
    ages = pd.DataFrame({settings.age_at_return: 0.0}, rows.index)
    if found.columns:
        ages = found.totals(rows).fillna(0)
    if len(ages.columns) == 1:
        reader.ledger.notes.append(f"Every fish is taken to return at age {ages.columns[0]}.")
        ages.iloc[:, 0] = 0.0

    first = rows["year"][rows["escapement"] > 0].min()
    has_fish = rows["escapement"].notna() | (rows["catch"] > 0) | (ages.sum(axis=1) > 0)
    last = rows["year"][has_fish].max()
    rows = reader.drop(rows, rows["year"] < first, "before the first escapement")
    rows = reader.drop(rows, rows["year"] > last, "after the last year with fish")
    step = _years_between_runs(rows, ages)
    rows = reader.drop(rows, (rows["year"] - first) % step > 0, "a year in which no fish run")
    _refuse_long_gaps(rows)
    _warn_of_unusual_values(reader, rows, ages.loc[rows.index].sum(axis=1), found)

    kept = rows.filter(regex="^(escapement|catch|harvest_rate|covariates:)")
    ages = ages.loc[rows.index].add_prefix("ages:")
    years = pd.concat([kept, ages], axis=1).set_index(rows["year"].astype(int))
    years = years.reindex(range(int(first), int(last) + 1, step))
    years = years.fillna(dict.fromkeys(ages, 0.0))
    _note_what_is_missing(reader, years, int(ages.columns[0].partition(":")[2]))
    return years.rename_axis("year").reset_index()


def _years_between_runs(rows: pd.DataFrame, ages: pd.DataFrame) -> int:
    """The step between rows: 2 or more for a single line such as odd-year pink salmon, else 1."""
    if len(ages.columns) > 1:
        return 1
    age = int(ages.columns[0])
    with_fish = rows["year"][(rows["escapement"] > 0) | (rows["catch"] > 0)].astype(int)
    step = int(np.gcd.reduce([age, *np.diff(with_fish)]))
    lines = set(rows["year"][rows["escapement"].notna()] % age)
    if step == 1 and len(lines) < age <= len(with_fish):
        raise FishcountError(
            f"Fish return at age {age}, so years {age} apart form a line of their own, and one "
            "line has no escapement at all. Enter 0 where no fish run, or leave its years out."
        )
    return step


def _with_aged_fish(reader: Reader, rows: pd.DataFrame, ages: list[str]) -> pd.DataFrame:
    """The rows with their age columns in numbers of fish."""
    total, size = rows[ages].sum(axis=1), rows["age_sample_size"]
    fractional = (rows[ages].fillna(0) % 1 > 0).any(axis=1)
    if (partly := (total > 0) & rows[ages].isna().any(axis=1)).any():
        reader.ledger.notes.append(
            "An empty age cell beside aged fish was read as none of that age, in "
            f"{listed(rows['year'][partly].astype(int).tolist())}."
        )
    unsized = (total > 0) & size.isna()
    if size.notna().any():
        message = "has no `age_sample_size`, so"
        reader.warn(
            rows,
            unsized & fractional,
            ages[0],
            Caution("ages_without_size", f"{message} its ages are not used."),
        )
        reader.warn(
            rows,
            unsized & ~fractional,
            ages[0],
            Caution("ages_without_size", f"{message} its ages count as fish."),
        )
    else:
        if unsized.sum() > 3 and total[unsized].between(99, 101).all():
            reader.ledger.warnings.append(
                Caution(
                    "ages_as_percent",
                    "The ages add up to 100 in every year, and were read as 100 fish. If they are "
                    "percentages, add an `age_sample_size` column.",
                )
            )
        message = "the ages of this year are not whole fish. Proportions need `age_sample_size`."
        rows = reader.reject(rows, fractional, ages[0], message)
    complete = total.between(0.97, 1.03) | total.between(97, 103)
    message = "the proportions of this year add up to neither 1 nor 100."
    rows = reader.reject(rows, fractional & size.notna() & ~complete, ages[0], message)
    fish = size.fillna(total.mask(fractional, 0))
    per_unit = (fish / total.where(total > 0))[rows.index]
    return rows.assign(**{age: rows[age] * per_unit for age in ages})


def _refuse_long_gaps(rows: pd.DataFrame) -> None:
    counted = rows["year"][rows["escapement"].notna()].astype(int).tolist()
    for before, after in pairwise([*counted, int(rows["year"].max()) + 1]):
        if after - before - 1 > MAX_GAP:
            raise FishcountError(
                f"There is no escapement from {before + 1} to {after - 1}, and the model bridges "
                f"at most {MAX_GAP} years. Correct a mistyped year, or keep one side of the gap."
            )


def _note_what_is_missing(reader: Reader, years: pd.DataFrame, youngest: int) -> None:
    ages = years.filter(regex="^ages:")
    aged = ages.sum(axis=1) > 0
    first_return = years.index[0] + youngest
    notes = {
        "No escapement, so the model estimates the spawners": years["escapement"].isna(),
        "A catch of zero, read as a closed fishery": (
            years.get("harvest_rate", years["catch"]) == 0
        ),
        "No aged fish": ~aged & (len(ages.columns) > 1),
        "Ages not used, as every fish was spawned before the data begin": (
            aged & (years.index < first_return)
        ),
    }
    if years["escapement_cv"].notna().any():
        lacking = years["escapement"].notna() & years["escapement_cv"].isna()
        notes["No escapement_cv, so the error of the count is estimated"] = lacking
    for name, values in years.filter(regex="^covariates:").items():
        text = f"No {name.partition(':')[2]}, so any value in its usual range is allowed"
        notes[text] = values.isna() & (years.index <= years.index[-1] + 1 - youngest)
    reader.ledger.notes += [
        f"{text}: {listed(years.index[mask].tolist(), 20)}."
        for text, mask in notes.items()
        if mask.any()
    ]


def _warn_of_unusual_values(
    reader: Reader, rows: pd.DataFrame, aged: pd.Series, ages: AgeColumns
) -> None:
    run = rows["escapement"] + rows["catch"].fillna(0)
    warn_of_unusual(reader, rows, "escapement", _UNUSUAL_MULTIPLE)
    message = f"is over {_UNUSUAL_MULTIPLE} times the median run. {SLIP_ADVICE}"
    harvest = "harvest_rate" if "harvest_rate" in rows else "catch"
    reader.warn(
        rows,
        rows["catch"] > _UNUSUAL_MULTIPLE * run.median(),
        harvest,
        Caution("unusual_value", message),
    )
    if aged.any():
        reader.warn(
            rows,
            (aged > 0) & (aged >= 0.99 * run),
            ages.columns[0],
            Caution(
                "ages_scaled",
                "as many fish were aged as returned. If the ages were scaled up to the run, give "
                "the number really aged as `age_sample_size`, or the intervals will be too "
                "narrow.",
            ),
        )
