"""From field files to one row per year."""

from itertools import pairwise

import pandas as pd

from fishcount.errors import FishcountError
from fishcount.methods.interface import Tables
from fishcount.methods.spawner_recruit.settings import Settings
from fishcount.report.numbers import listed
from fishcount.tables.reader import Reader
from fishcount.tables.roles import Role

MAX_AGE = 30
MAX_CV = 2
MAX_FISH = 1e10
MAX_GAP = 15
MAX_COVARIATES = 20
_UNUSUAL_MULTIPLE = 20
_MISSING_CODES = (-99, -999, -9999)
_AGES_HINT = "Map each age to its header under `data`, as `columns: {ages: {4: age4, 5: age5}}`."


def clean(settings: Settings, reader: Reader) -> Tables:
    """`years` has escapement, catch, their CVs, `ages:<age>` in fish and `covariates:<name>`.

    It has a row for every year from the first escapement to the last observation.
    """
    ages = _age_columns(settings, reader)
    rows = reader.read_joined(_roles(settings, ages), on="year", other_roles=["ages"])
    message = "cannot be zero in this model. Leave it empty if there was no survey."
    rows = reader.reject(rows, rows["escapement"] == 0, "escapement", message)
    for role in ("escapement_cv", "catch_cv"):
        message = "is too large for a CV. Write 15% as 0.15."
        rows = reader.reject(rows, rows[role] > MAX_CV, role, message)
    rows = _with_aged_fish(reader, rows, list(ages.values()))
    covariates = [name for name in rows if name.startswith("covariates:")]
    reader.limit_groups(len(covariates), "covariates", MAX_COVARIATES)
    reader.check()

    if rows["escapement"].isna().all():
        raise FishcountError("No year has an escapement.")
    first = rows["year"][rows["escapement"].notna()].min()
    has_ages = rows[list(ages.values())].sum(axis=1) > 0
    last = rows["year"][rows["escapement"].notna() | (rows["catch"] > 0) | has_ages].max()
    rows = reader.drop(rows, rows["year"] < first, "before the first escapement")
    rows = reader.drop(rows, rows["year"] > last, "after the last year with fish")
    _refuse_long_gaps(rows)
    _warn_of_unusual_values(reader, rows, list(ages.values()))

    kept = ["escapement", "catch", "escapement_cv", "catch_cv", *ages.values(), *covariates]
    years = rows.set_index(rows["year"].astype(int))[kept].reindex(range(int(first), int(last) + 1))
    years = years.fillna(dict.fromkeys(ages.values(), 0.0))
    years = years.rename(columns={column: f"ages:{age}" for age, column in ages.items()})
    _note_what_is_missing(reader, years, min(ages))
    return {"years": years.rename_axis("year").reset_index()}


def _age_columns(settings: Settings, reader: Reader) -> dict[int, str]:
    """Each age, youngest first, to its column in the table that the reader returns."""
    entry = settings.data.columns.get("ages")
    if entry is None:
        ages = {age: f"age{age}" for age in range(1, MAX_AGE + 1) if reader.has(f"age{age}")}
        # Punctuation is ignored in headers, so the European age 1.2 would pass for 12.
        if not ages or min(ages) > 9:
            raise FishcountError(f"No headers such as age4 and age5 were found. {_AGES_HINT}")
    elif isinstance(entry, dict) and all(
        key.isdecimal() and key == str(int(key)) and 1 <= int(key) <= MAX_AGE for key in entry
    ):
        ages = {int(key): f"ages:{key}" for key in sorted(entry, key=int)}
        if len(set(entry.values())) < len(entry):
            raise FishcountError("`ages` gives one header for two ages. Correct one.")
    else:
        raise FishcountError(f"`ages` needs total ages in years, 1 to {MAX_AGE}. {_AGES_HINT}")
    if len(ages) < 2:
        raise FishcountError(f"The model needs two or more ages. {_AGES_HINT}")
    if absent := [age for age in range(min(ages), max(ages)) if age not in ages]:
        raise FishcountError(
            f"The ages must be consecutive, but there is no column for age {listed(absent)}. Add "
            "one, of zeros if no such fish was seen."
        )
    return ages


def _roles(settings: Settings, ages: dict[int, str]) -> list[Role]:
    mapped = "ages" in settings.data.columns
    amounts = ["escapement", "catch", *(["ages"] if mapped else ages.values())]
    return [
        Role("year", "integer", minimum=1800, maximum=2200),
        *(
            Role(name, "number", missing="keep", minimum=0, maximum=MAX_FISH, many=name == "ages")
            for name in amounts
        ),
        Role("age_sample_size", "number", required=False, missing="keep", minimum=0, maximum=1e9),
        Role("escapement_cv", "number", required=False, missing="keep", positive=True),
        Role("catch_cv", "number", required=False, missing="keep", minimum=0),
        Role("covariates", "number", required=False, missing="keep", many=True),
    ]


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
        reader.warn(rows, unsized & fractional, ages[0], f"{message} its ages are not used.")
        reader.warn(rows, unsized & ~fractional, ages[0], f"{message} its ages count as fish.")
    else:
        if unsized.sum() > 3 and total[unsized].between(99, 101).all():
            reader.ledger.warnings.append(
                "The ages add up to 100 in every year, and were read as 100 fish. If they are "
                "percentages, add an `age_sample_size` column."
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
    aged = years.filter(regex="^ages:").sum(axis=1) > 0
    first_return = years.index[0] + youngest
    notes = {
        "No escapement, so the model estimates the spawners": years["escapement"].isna(),
        "A catch of zero, read as a closed fishery": years["catch"] == 0,
        "No aged fish": ~aged,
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


def _warn_of_unusual_values(reader: Reader, rows: pd.DataFrame, ages: list[str]) -> None:
    run = rows["escapement"] + rows["catch"].fillna(0)
    advice = "It was used as it is; if it is a slip, correct it."
    ratio = rows["escapement"] / rows["escapement"].median()
    unusual = (ratio > _UNUSUAL_MULTIPLE) | (ratio < 1 / _UNUSUAL_MULTIPLE)
    message = f"differs from the median by a factor of over {_UNUSUAL_MULTIPLE}. {advice}"
    reader.warn(rows, unusual, "escapement", message)
    message = f"is over {_UNUSUAL_MULTIPLE} times the median run. {advice}"
    reader.warn(rows, rows["catch"] > _UNUSUAL_MULTIPLE * run.median(), "catch", message)
    for name, values in rows.filter(regex="^covariates:").items():
        coded = values.isin(_MISSING_CODES)
        message = "looks like a code for no value, but was used as a number. If so, empty the cell."
        reader.warn(rows, coded & (values < values[~coded].min()), name, message)
    reader.warn(
        rows,
        rows[ages].sum(axis=1) >= 0.99 * run,
        ages[0],
        "as many fish were aged as returned. If the ages were scaled up to the run, give the "
        "number really aged as `age_sample_size`, or the intervals will be too narrow.",
    )
