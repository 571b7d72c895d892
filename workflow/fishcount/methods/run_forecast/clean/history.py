"""The cleaned tables as arrays, and summaries of them that look only backward."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fishcount.methods.interface import Tables
from fishcount.methods.run_forecast.settings import TOTAL, lag_of
from fishcount.study.ages import Age, read_age

MIN_YEARS = 6
"""Runs that a river needs before it is forecast."""
MAX_SILENCE = 2
"""A river is still forecast when this many of the latest years are missing."""
_MEMORY = 0.95
_CORRELATION_MEMORY = 0.97
_ANY_AGE = Age(0)
_LONGEST_GENERATION = 10
ESCAPEMENT = "escapement"


@dataclass(frozen=True)
class History:
    """The record of runs, as (year, river) or (year, river, age) arrays with NaN in the gaps.

    The last year is the one to forecast. With no ages, one class holds the whole run.
    """

    years: list[int]
    rivers: list[str]
    ages: list[Age]
    runs: np.ndarray
    returns: np.ndarray
    published: np.ndarray
    covariates: dict[str, np.ndarray]
    """Each lies at the year whose run it predicts."""
    escapement: np.ndarray | None = None
    """(year, river, lag): the spawners of so many steps before. They may precede the first run."""

    @classmethod
    def of(cls, data: Tables, covariate_lags: int | Mapping[str, int] | None = None) -> "History":
        table = data["runs"]
        counted = np.unique(table["year"][table["run"].notna()]).astype(int)
        step = year_step(counted)
        years = list(range(counted[0], counted[-1] + 2 * step, step))
        rivers = sorted(table["river"][table["run"].notna()].unique())
        grid = pd.MultiIndex.from_product([years, rivers])

        def column(name: str, lag: int = 0) -> np.ndarray:
            values = table.assign(year=table["year"] + lag).set_index(["year", "river"])[name]
            return values.reindex(grid).to_numpy(float).reshape(len(years), len(rivers))

        runs, published = column("run"), column("published_forecast")
        ages, returns = [_ANY_AGE], runs[..., None]
        if "returns" in data:
            wide = data["returns"].pivot(index=["year", "river"], columns="age", values="returns")
            labels = {age: label for label in wide if (age := read_age(f"age {label}"))}
            ages = sorted(labels)
            returns = wide[[labels[age] for age in ages]].reindex(grid).to_numpy(float)
            returns = returns.reshape(*runs.shape, len(ages))
        names = [name.partition(":")[2] for name in table if name.startswith("covariates:")]
        covariates = {n: column(f"covariates:{n}", lag_of(n, covariate_lags)) for n in names}
        escapement = None
        if ESCAPEMENT in table and (table[ESCAPEMENT] > 0).any():
            lags = range(max(_LONGEST_GENERATION, ages[-1].total) + 1)
            escapement = np.stack([column(ESCAPEMENT, lag * step) for lag in lags], axis=-1)
        return cls(years, rivers, ages, runs, returns, published, covariates, escapement)

    def without_ages(self) -> "History":
        return replace(self, ages=[_ANY_AGE], returns=self.runs[..., None])

    def by_ocean_age(self) -> "History":
        """European classes added up by their winters at sea, each named as if it were 1.x."""
        winters = sorted({age.ocean or 0 for age in self.ages})
        adding = np.array([[age.ocean == n for n in winters] for age in self.ages], float)
        missing, shares = np.isnan(self.returns), self.usual_shares
        unknown = 2 * (shares * missing) @ adding > shares @ adding
        unknown |= missing.all(axis=-1, keepdims=True)
        returns = np.where(unknown, np.nan, np.nan_to_num(self.returns) @ adding)
        return replace(self, ages=[Age.european(1, n) for n in winters], returns=returns)

    @property
    def has_ages(self) -> bool:
        return self.ages != [_ANY_AGE]

    @property
    def has_rivers(self) -> bool:
        return self.rivers != [TOTAL]

    @property
    def step(self) -> int:
        return self.years[1] - self.years[0]

    @cached_property
    def earlier_runs(self) -> np.ndarray:
        """The number of known runs before each year."""
        known = np.isfinite(self.runs)
        return known.cumsum(axis=0) - known

    @cached_property
    def earlier_aged_runs(self) -> np.ndarray:
        """The number of runs with known ages before each year. With no ages, every run counts."""
        known = np.isfinite(self.returns).any(axis=-1)
        return known.cumsum(axis=0) - known

    @cached_property
    def is_forecast(self) -> np.ndarray:
        """Whether the years before are enough, and recent enough, for a forecast."""
        recent = [np.isfinite(lagged(self.runs, lag + 1)) for lag in range(MAX_SILENCE + 1)]
        return (self.earlier_aged_runs >= MIN_YEARS) & np.any(recent, axis=0)

    @cached_property
    def is_seen(self) -> np.ndarray:
        """Whether the river had had any fish of the age before each year."""
        return lagged((self.returns > 0).cumsum(axis=0), 1) > 0

    @cached_property
    def usual_run(self) -> np.ndarray:
        """The fading geometric mean of the runs up to and including each year."""
        return np.exp(fading_mean(np.log(self.runs), _MEMORY))

    @cached_property
    def usual_shares(self) -> np.ndarray:
        """Each age's fading mean share of the run, up to and including each year."""
        return np.nan_to_num(fading_mean(self.returns / self.runs[..., None], _MEMORY))


def year_step(years: np.ndarray) -> int:
    """2 for a stock that returns only in odd or only in even years, else 1."""
    return 2 if len(years) > 2 and len(set(years % 2)) == 1 else 1


def lagged(values: np.ndarray, years: int) -> np.ndarray:
    """What each year's value was so many years before."""
    moved = np.full(values.shape, np.nan)
    moved[years:] = values[: max(len(values) - years, 0)]
    return moved


def fading_sum(values: np.ndarray, discount: float) -> np.ndarray:
    """The discounted sum of the known values, up to and including each year."""
    sums = np.nan_to_num(values.astype(float))
    for year in range(1, len(sums)):
        sums[year] += discount * sums[year - 1]
    return sums


def fading_mean(values: np.ndarray, discount: float) -> np.ndarray:
    """The discounted mean, up to and including each year; NaN before the first value."""
    weight = fading_sum(np.isfinite(values), discount)
    return fading_sum(values, discount) / np.where(weight > 0, weight, np.nan)


def fading_correlation(
    errors: np.ndarray, weights: np.ndarray, prior: float, years: float
) -> np.ndarray:
    """The discounted correlation between standardised errors, from the years before each year.

    Pairs are taken along the last axis, and count as the product of their weights. The `prior`
    value counts as so many `years`.
    """
    weights, errors = weights * np.isfinite(errors), np.nan_to_num(errors)
    whole = weights.sum(axis=-1, keepdims=True)
    pairs = (weights * (whole - weights)).sum(axis=-1)
    pairs = np.where(pairs > 1e-12, pairs, np.nan)
    products = (weights * errors).sum(axis=-1) ** 2 - ((weights * errors) ** 2).sum(axis=-1)
    squares = (weights * (whole - weights) * errors**2).sum(axis=-1)
    shared, total = (
        np.nan_to_num(lagged(fading_sum(yearly / pairs, _CORRELATION_MEMORY), 1))
        for yearly in (products, squares)
    )
    return np.clip((shared + years * prior) / (total + years), 0, 1)
