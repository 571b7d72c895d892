"""From field files to each river's runs by year, and its returns by year and age."""

import re

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError, TooFewFishError
from fishcount.methods.interface import Tables
from fishcount.methods.run_forecast.clean import layouts
from fishcount.methods.run_forecast.clean.cautions import (
    ONE_GENERATION,
    named,
    note_years,
    screen,
    warn_of_unused_values,
    warn_of_years,
)
from fishcount.methods.run_forecast.clean.history import MIN_YEARS, History, year_step
from fishcount.methods.run_forecast.clean.layouts import PUBLISHED_FORECAST, Records
from fishcount.methods.run_forecast.settings import Settings
from fishcount.report.numbers import listed
from fishcount.tables.reader import Reader

MAIN_SHARE = 0.1
"""Without an age that usually makes this much of it, a run is not known."""


def clean(settings: Settings, reader: Reader) -> Tables:
    """The table `runs`, and `returns` if there are ages. What is unknown is NaN.

    `runs` has river, year, run, published_forecast, `covariates:<name>` and perhaps escapement.
    `returns` has river, year, age and returns.
    """
    records = layouts.read(settings, reader)
    _check_settings(settings, records)
    years, ages = records.years, records.ages
    if settings.ages_by == "brood_year":
        years, ages = _by_return_year(records)
    runs, partial = years["returns"], pd.Series(False, years.index)
    if ages is not None:
        ages = ages.groupby("river", group_keys=False).apply(_with_zeros)
        _note_empty_cells(reader, records)
        partial = ages.groupby("river", group_keys=False)[ages.columns].apply(_lacks_a_main_age)[0]
        runs, ages = _runs_and_ages(reader, runs, ages.mask(partial, axis=0))
        partial &= runs.isna()
    runs = _without_zeros(reader, runs, partial)

    published = years[PUBLISHED_FORECAST]
    note_years(reader.ledger, published == 0, "Published forecasts of zero are not scored: {}.")
    table = years.drop(columns="returns").assign(run=runs)
    table[PUBLISHED_FORECAST] = published.where(published > 0)
    data = {"runs": table.reset_index()}
    if ages is not None and year_step(runs.dropna().index.unique("year").to_numpy()) == 1:
        known = ages.mask(runs.isna(), axis=0).rename(columns=lambda age: age.label)
        data["returns"] = known.reset_index().melt(["river", "year"], None, "age", "returns")
    history = History.of(data, settings.covariate_lags)
    if "returns" in data and years["returns"].notna().any() and not history.is_forecast[-1].any():
        reader.ledger.warnings.append(
            Caution(
                "too_few_ages",
                f"Fewer than {MIN_YEARS} years have ages, so the forecast is from the runs alone.",
                level="note",
            )
        )
        del data["returns"]
        history = History.of(data, settings.covariate_lags)
    screen(reader.ledger, settings, history)
    warn_of_unused_values(reader.ledger, settings, data["runs"], history.years[-1])
    return data


def _check_settings(settings: Settings, records: Records) -> None:
    header = str(settings.data.columns.get("year", ""))
    is_brood = re.search(r"brood|^by$|^b_?yr$", header, re.IGNORECASE)
    if is_brood and "ages_by" not in settings.model_fields_set:
        raise FishcountError(
            f"`year` is read from '{header}', which looks like a brood year. If it is, add "
            "`ages_by: brood_year` to the study; if not, add `ages_by: return_year`."
        )
    if settings.ages_by == "brood_year" and records.ages is None:
        raise FishcountError("`ages_by: brood_year` needs ages, to tell when the fish returned.")
    names = [name.partition(":")[2] for name in records.years if name.startswith("covariates:")]
    lags = settings.covariate_lags if isinstance(settings.covariate_lags, dict) else {}
    if unknown := [name for name in lags if name not in names]:
        raise FishcountError(
            f"`covariate_lags` has '{unknown[0]}', which is not among the `covariates` in "
            f"`columns` ({listed(names) or 'none'})."
        )


def _by_return_year(records: Records) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A brood table rearranged by year of return. Its totals are of broods, so they are dropped."""
    assert records.ages is not None
    if records.years[PUBLISHED_FORECAST].notna().any():
        raise FishcountError(
            "A `published_forecast` is of a year's run, so it cannot lie in a table by brood "
            "year. Give the returns by return year, or leave that column out."
        )
    rivers, broods = (records.ages.index.get_level_values(name) for name in ("river", "year"))
    moved = {
        age: fish.set_axis(pd.MultiIndex.from_arrays([rivers, broods + age.total]))
        for age, fish in records.ages.items()
    }
    ages = pd.DataFrame(moved).dropna(how="all")
    years = records.years.assign(returns=np.nan)
    index = years.index.union(ages.index).sort_values()
    return years.reindex(index), ages.reindex(index)


def _with_zeros(ages: pd.DataFrame) -> pd.DataFrame:
    """One river's returns, with 0 where a minor age is empty because there were none of it.

    That is before its first record, and wherever the table so far has more holes than zeros.
    Only earlier years decide, so that no hindcast depends on a later one.
    """
    aged = ages.notna().any(axis=1)
    holes = ages.isna().mul(aged, axis=0) & ~_is_main(ages)
    is_new = ages.notna().cumsum() == 0
    omits_zeros = (holes & ~is_new).sum(axis=1).cumsum() > (ages == 0).sum(axis=1).cumsum()
    return ages.mask(holes & is_new, 0).mask(holes.mul(omits_zeros, axis=0), 0)


def _is_main(ages: pd.DataFrame) -> pd.DataFrame:
    """Whether each age made much of the run in the years before, or in the first few."""
    runs = ages.sum(axis=1)
    shares = ages.fillna(0).div(runs, axis=0)[runs > 0]
    usual = shares.rolling(MIN_YEARS).mean().shift().fillna(shares.head(MIN_YEARS).mean())
    return usual.reindex(ages.index).ffill() >= MAIN_SHARE


def _lacks_a_main_age(ages: pd.DataFrame) -> pd.DataFrame:
    """One river's years in which a main age is empty, or is zero as its record has not begun."""
    runs, begun = ages.sum(axis=1), ages.fillna(0).cumsum() > 0
    # In a cyclic stock a main age is rare in some years, and its first zero may be real.
    first_shares = ages.div(runs, axis=0).where(begun)[runs > 0].head(MIN_YEARS)
    unknown = ages.isna() | (~begun & (first_shares.min() > MAIN_SHARE / 2))
    return ((unknown & _is_main(ages)).any(axis=1) & (runs > 0)).to_frame()


def _note_empty_cells(reader: Reader, records: Records) -> None:
    assert records.ages is not None
    aged = records.ages[records.ages.notna().any(axis=1)]
    if empty := int(aged.isna().to_numpy().sum()):
        reader.ledger.notes.append(
            f"Ages with no value beside others of their year: {empty:,}. A minor age (under "
            f"{MAIN_SHARE:.0%} of the usual run) adds nothing to the run in such a year."
        )


def _runs_and_ages(
    reader: Reader, totals: pd.Series, ages: pd.DataFrame
) -> tuple[pd.Series, pd.DataFrame]:
    """The runs, and the ages in the runs' unit. A total that is given comes before the sum."""
    sums = ages.sum(axis=1, min_count=1)
    if totals.isna().all():
        positive = sums[sums > 0]
        for whole in (1, 100):
            if len(positive) > 2 and (abs(positive / whole - 1) < 0.03).mean() > 0.9:
                raise FishcountError(
                    f"The ages add up to {whole} in each year, so they are shares and not fish. "
                    "With a column for each age, name that of the whole run under `data`, as "
                    "`columns: {returns: HEADER}`; with a row for each, multiply them by the run."
                )
        return sums, ages
    is_scaled = abs(totals - sums) > 0.02 * totals
    note = "The ages do not add up to `returns`, and were taken as its shares: {}."
    note_years(reader.ledger, is_scaled & (sums > 0), note)
    note = "The run is known but not its ages, so the next year's forecast is less sure: {}."
    note_years(reader.ledger, (totals > 0) & ~(sums > 0), note)
    runs = totals if is_scaled.any() else totals.fillna(sums)
    return runs, ages.mul(runs / sums.where(sums > 0), axis=0)


def _without_zeros(reader: Reader, runs: pd.Series, partial: pd.Series) -> pd.Series:
    """The runs with NaN for each zero, which a forecast of logs can neither use nor give."""
    has_fish = runs > 0
    if not has_fish.any():
        raise TooFewFishError("No year has a complete run with any fish, so there is no forecast.")
    begun = has_fish.groupby("river").cummax()
    zeros = runs == 0
    text = "Years of zeros before the first fish were taken as no record, and left out: {}."
    warn_of_years(reader.ledger, zeros & ~begun, "leading_zeros", text)
    text = (
        "The forecast is less sure for lack of the runs of {}, where an age that usually makes "
        "much of the run is empty. Fill it in, with 0 if none returned."
    )
    warn_of_years(reader.ledger, partial, "missing_main_age", text, matters=ONE_GENERATION)
    years = runs.index.get_level_values("year")
    if year_step(years[has_fish].unique().to_numpy()) == 2:
        reader.ledger.notes.append("Fish return every second year, so the others are passed over.")
        zeros &= years % 2 == years[has_fish][0] % 2
    lost = (zeros & begun).groupby("river").sum()
    if often := lost.index[2 * lost > has_fish.groupby("river").sum()].tolist():
        raise TooFewFishError(
            f"No fish returned in over a third of the years ({named(zeros & begun, often)}), and "
            "these models cannot forecast a zero. Add small rivers together, or leave them out "
            "with `where`. A run of odd or even years alone needs its own study, or `by`."
        )
    text = (
        "Years with no fish were taken as not counted: {}. If none really returned, the forecast "
        "is too high, and its interval leaves out the chance of another such year."
    )
    warn_of_years(reader.ledger, zeros & begun, "zero_runs", text)
    return runs.where(has_fish)
