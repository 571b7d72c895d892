"""Returns as people keep them: a row for each age, a column for each age, or totals alone."""

from dataclasses import dataclass, replace

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.methods.run_forecast.clean.history import ESCAPEMENT
from fishcount.methods.run_forecast.settings import ALL, TOTAL, Settings
from fishcount.report.numbers import listed
from fishcount.study.ages import (
    AGES_HINT,
    MAX_AGE,
    Age,
    ages_in_cells,
    ages_in_headers,
    warn_of_unread_ages,
)
from fishcount.study.years import YEAR
from fishcount.tables.advice.ignored import is_ignored
from fishcount.tables.advice.vocabulary import says
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader

MAX_FISH = 1e12
MAX_RIVERS, MAX_CLASSES, MAX_COVARIATES = 200, 40, 30
PUBLISHED_FORECAST = "published_forecast"
_EUROPEAN = ("freshwater_age", "ocean_age")
_AGE_ROLES = ("age", "ages", *_EUROPEAN)
_RETURNS = Role("returns", "number", missing="keep", minimum=0, maximum=MAX_FISH)
_BESIDE_A_SAMPLE = frozenset({"catch", "harvest", "sample", "sampled", "aged"})


@dataclass(frozen=True)
class Records:
    years: pd.DataFrame
    """By `river` and `year`: `returns` where a total was given, `published_forecast`,
    `covariates:<name>`, and `escapement` if it is named."""
    ages: pd.DataFrame | None
    """By `river` and `year`, a column for each `Age`. NaN is an empty cell or an absent row."""


def read(settings: Settings, reader: Reader) -> Records:
    named = [role for role in _AGE_ROLES if role in settings.data.columns]
    found = named or [role for role in ("age", *_EUROPEAN) if reader.has(role)]
    if "ages" in found or not found:
        return _read_years(settings, reader)
    if "age" in named or not all(reader.has(name) for name in _EUROPEAN):
        if "age" not in found:
            raise FishcountError(
                "`freshwater_age` and `ocean_age` go together. Name both under `data`, or name "
                "a column of total ages, as `columns: {age: HEADER}`."
            )
        return _read_ages(reader, [Role("age", "label", missing="keep")])
    european = [Role(name, "integer", missing="keep", minimum=0, maximum=9) for name in _EUROPEAN]
    return _read_ages(reader, european)


def _read_rows(reader: Reader, own: list[Role]) -> pd.DataFrame:
    roles = [
        Role("river", "label", required=False),
        YEAR,
        *own,
        replace(_RETURNS, name=PUBLISHED_FORECAST, required=False),
        Role("covariates", "number", required=False, missing="keep", many=True),
    ]
    if ESCAPEMENT in reader.settings.columns:
        roles.append(replace(_RETURNS, name=ESCAPEMENT))
    rows = reader.read(roles, other_roles=(*_AGE_ROLES, ESCAPEMENT))
    rows = rows.assign(year=rows["year"].astype(int))
    if not rows["river"].fillna("").astype(bool).any():
        return rows.assign(river=TOTAL)
    message = "has no river, where other rows have. Add the column to every file."
    rows = reader.refuse(rows, ~rows["river"].fillna("").astype(bool), "river", message)
    reader.limit_groups(rows["river"].nunique(), "rivers", MAX_RIVERS)
    message = "is the name of the sum of the rivers. Leave such rows out with `where`."
    return reader.refuse(rows, rows["river"].str.casefold().isin([TOTAL, ALL]), "river", message)


def _finish(reader: Reader, rows: pd.DataFrame, key: list[str], amounts: list[str]) -> pd.DataFrame:
    """The rows with no repeats, after every check that the layouts share."""
    what = listed(key[1:] if (rows["river"] == TOTAL).all() else key)
    cures = {"site": "columns: {river: HEADER}"}
    message = f"another row has the returns of the same {what}."
    rows = reader.refuse_repeats(rows, key, message, catch_list=False, cures=cures)
    reader.limit_groups(len(_covariates(rows)), "covariates", MAX_COVARIATES)
    reader.check()
    site = cures["site"] if (rows["river"] == TOTAL).all() else ""
    reader.check_unread(
        rows, amounts=[*amounts, *_covariates(rows)], time="year", site=site, new_roles=[ESCAPEMENT]
    )
    return rows


def _covariates(rows: pd.DataFrame) -> list[str]:
    return [name for name in rows.columns if name.startswith("covariates:")]


def _yearly(rows: pd.DataFrame) -> list[str]:
    """The predictors that have one value for a river and year."""
    return [*_covariates(rows), *([ESCAPEMENT] if ESCAPEMENT in rows else [])]


def _read_years(settings: Settings, reader: Reader) -> Records:
    """Read a table with a row for each year, and a column for each age, a total, or both."""
    entry = settings.data.columns.get("ages")
    if entry is None:
        headers = ages_in_headers(reader.headers())
        warn_of_unread_ages(reader, headers)
        ages = {f"age {age.label}": age for age in headers.values()}
        roles = [replace(_RETURNS, name=f"age {a.label}", headers=(h,)) for h, a in headers.items()]
    else:
        keys = [entry] if isinstance(entry, str) else list(entry)
        ages = {f"ages:{key}": age for key, age in ages_in_headers(keys).items()}
        roles = [replace(_RETURNS, name="ages", many=True)]
        if unknown := [key for key in keys if f"ages:{key}" not in ages]:
            raise FishcountError(f"`ages` has '{unknown[0]}', which is no age. {AGES_HINT}")
    _check_classes(reader, list(ages.values()))
    if not ages and not reader.has("returns"):
        raise FishcountError(
            "No column of returns was found. Name it under `data`, as `columns: {returns: "
            f"HEADER}}`, with `age` if there is a row for each age. Or: {AGES_HINT}"
        )
    rows = _read_rows(reader, [*roles, replace(_RETURNS, required=not ages)])
    rows = _finish(reader, rows, ["river", "year"], list(ages) or ["returns"])
    if ages and rows["returns"].isna().all() and settings.ages_by == "return_year":
        _warn_of_an_age_sample(settings, reader)
    rows = rows.set_index(["river", "year"]).sort_index()
    years = rows[["returns", PUBLISHED_FORECAST, *_yearly(rows)]]
    return Records(years, rows[list(ages)].rename(columns=ages) if ages else None)


def _warn_of_an_age_sample(settings: Settings, reader: Reader) -> None:
    if beside := [
        header
        for header in reader.headers()
        if says(header, _BESIDE_A_SAMPLE) and not is_ignored(header, settings.data)
    ]:
        reader.ledger.warnings.append(
            Caution(
                "ages_as_run",
                "The forecast is far too low if the age columns are only a sample: they were read "
                f"as the whole run, though there is also '{beside[0]}'. Name the run under `data`, "
                "as `columns: {returns: HEADER}` or `columns: {returns: [escapement, catch]}`.",
            )
        )


def _read_ages(reader: Reader, age_roles: list[Role]) -> Records:
    """Read a table with a row for each year and age."""
    rows = _read_rows(reader, [*age_roles, _RETURNS])
    names = [role.name for role in age_roles]
    if names == ["age"]:
        _refuse_rivers_of_two_notations(rows)
        known = ages_in_cells(rows["age"].dropna())
        ages = [known.get(text) for text in rows["age"]]
    else:
        pairs = rows[names].itertuples(index=False)
        ages = [Age.european(int(f), int(o)) if f >= 0 and o >= 0 else None for f, o in pairs]
    classes = {age.label: age for age in ages if age}
    _check_classes(reader, list(classes.values()))
    rows = rows.assign(age_class=[age.label if age else "" for age in ages])
    message = (
        f"these fish have no age that can be read: write a total age up to {MAX_AGE}, such as 5, "
        "or a European one, such as 1.3. Share unaged fish among the ages."
    )
    rows = reader.reject(rows, (rows["age_class"] == "") & (rows["returns"] > 0), names[0], message)
    rows = rows.assign(age=rows["age_class"])
    for name in _yearly(rows):
        rows = _refuse_differing(reader, rows, name)
    is_by_age = _is_by_age(rows)
    if not is_by_age:
        rows = _refuse_differing(reader, rows, PUBLISHED_FORECAST)
    rows = _finish(reader, rows, ["river", "year", "age"], ["returns"])

    by_year = rows.groupby(["river", "year"])
    years = by_year[[PUBLISHED_FORECAST, *_yearly(rows)]].first().assign(returns=float("nan"))
    if is_by_age:
        reader.ledger.notes.append("The published forecasts differ by age, and were added up.")
        years[PUBLISHED_FORECAST] = by_year[PUBLISHED_FORECAST].sum(min_count=1)
    aged = rows[rows["age"] != ""].pivot(index=["river", "year"], columns="age", values="returns")
    return Records(years, aged.rename(columns=classes).reindex(years.index))


def _refuse_rivers_of_two_notations(rows: pd.DataFrame) -> None:
    is_european = {
        river: any(age.ocean for age in ages.values())
        for river, cells in rows.groupby("river")["age"]
        if (ages := ages_in_cells(cells.dropna()))
    }
    if len(set(is_european.values())) > 1:
        plain = [river for river, european in is_european.items() if not european]
        raise FishcountError(
            f"The ages of {listed(plain)} are total ages, and the other rivers' are European. "
            "Forecast each river alone, with `by: [HEADER]` for the column of rivers; or, for a "
            "total, write all as total ages (1.3 is 5) and add up the rows of one age."
        )


def _is_by_age(rows: pd.DataFrame) -> bool:
    """Whether the published forecasts are of each age, and not of the run on each of its rows."""
    values = rows.groupby(["river", "year"])[PUBLISHED_FORECAST].nunique()
    return bool(2 * (values > 1).sum() > (values > 0).sum())


def _refuse_differing(reader: Reader, rows: pd.DataFrame, name: str) -> pd.DataFrame:
    first = rows.groupby(["river", "year"])[name].transform("first")
    message = "differs from another row of the same river and year. It has one value a year."
    return reader.refuse(rows, rows[name].notna() & (rows[name] != first), name, message)


def _check_classes(reader: Reader, ages: list[Age]) -> None:
    reader.limit_groups(len(ages), "ages", MAX_CLASSES)
    if ages and min(ages).total > 10:
        age = min(ages).total
        raise FishcountError(
            f"The youngest age is {age}. If that is the European age {age // 10}.{age % 10}, "
            "write it with its point."
        )
