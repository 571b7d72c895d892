"""Which unread columns could be a condition of the fishing, and in what form to try each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from fishcount.tables.advice import vocabulary
from fishcount.tables.advice.catches import Sample
from fishcount.tables.advice.effects import f_test, means_by
from fishcount.tables.advice.unread import Unread
from fishcount.tables.values import dates

_MOST_LABELS = 60
_ROWS_OF_A_LABEL = 3
_FEW_VALUES = 6
_SPECIES_OF_A_TABLE = 3
_FOLLOWS_THE_CATCH = 0.7
_OF_THE_CATCH = vocabulary.RATE | vocabulary.COUNT_HEADERS | vocabulary.TOTAL


@dataclass(frozen=True)
class Condition:
    column: Unread
    kind: Literal["labels", "numbers", "dates"]
    values: np.ndarray
    """For each row of the sample: a label's code, a number, or a day of the year. NaN if empty."""

    @property
    def given(self) -> np.ndarray:
        return ~np.isnan(self.values)

    @property
    def codes(self) -> np.ndarray:
        return np.unique(self.values[self.given], return_inverse=True)[1]

    def forms(self) -> list[np.ndarray]:
        """The terms to try, for the rows that have a value: levels, or a line and then a bend."""
        if self.kind == "labels":
            return [np.eye(self.codes.max() + 1)[self.codes][:, 1:]]
        values = self.values[self.given]
        line = np.log(values) if self.is_size else (values - values.mean()) / values.std()
        return [line[:, None], np.column_stack([line, line**2])][: 1 + (self.codes.max() > 1)]

    @property
    def is_size(self) -> bool:
        """Whether it is always above zero, so that the catch could be in proportion to it."""
        return self.kind == "numbers" and np.nanmin(self.values) > 0


def conditions_among(columns: Sequence[Unread], sample: Sample) -> list[Condition]:
    found = [own for column in columns if (own := _condition_of(column, sample))]
    # One column of scattered whole numbers may be effort. Several are the other species.
    counts = [column.name for column in columns if _looks_counted(column)]
    others = counts if len(counts) >= _SPECIES_OF_A_TABLE else []
    return [condition for condition in found if condition.column.name not in others]


def _looks_counted(column: Unread) -> bool:
    if not column.is_numeric or vocabulary.names_effort(column.name):
        return False
    values = pd.Series(column.numbers).dropna()
    is_whole = values.min() >= 0 and not (values % 1).any() and len(column.labels) > _FEW_VALUES
    return bool(is_whole and values.skew() > 0.3 and values.std() > 0.3 * values.mean())


def _condition_of(column: Unread, sample: Sample) -> Condition | None:
    """None for a column that is constant, too varied, or only describes the catch or the record."""
    codes = column.codes[sample.rows]
    if column.is_numeric:
        numbers = column.numbers[sample.rows]
        condition = Condition(column, "numbers", np.where(abs(numbers) < 1e15, numbers, np.nan))
    elif (days := _days_of_year(column)) is not None:
        condition = Condition(column, "dates", days[codes])
    else:  # An empty cell among remarks is a label too.
        condition = Condition(column, "labels", codes.astype(float))
    distinct = len(np.unique(condition.values[condition.given]))
    if distinct < 2 or condition.given.mean() < 0.5 or not column.is_of_events:
        return None
    if condition.kind == "labels":
        return condition if distinct <= min(_MOST_LABELS, len(codes) / _ROWS_OF_A_LABEL) else None
    if sample.catches.labels_only:
        return None
    if condition.kind == "dates":
        return None if _month_is_a_covariate(condition, sample) else condition
    if vocabulary.names_effort(column.name):
        return condition
    is_other = _numbers_records(condition, sample) or _measures_the_catch(condition, sample)
    return None if is_other else condition


def _days_of_year(column: Unread) -> np.ndarray | None:
    """For each label, and last for an empty cell; None unless they are dates."""
    if not all(map(dates.is_written_date, column.labels[:5])):
        return None
    order = dates.likeliest_order(column.labels[:2000]) or "dmy"
    days = (dates.parse_date(dates.without_time(text), order) for text in column.labels)
    return np.array([*(day.timetuple().tm_yday if day else np.nan for day in days), np.nan])


def _month_is_a_covariate(condition: Condition, sample: Sample) -> bool:
    """Whether the study already allows for the season of these dates."""
    months = pd.to_datetime(condition.values - 1, unit="D").month.to_numpy()
    named = (sample.frame[name] for name in sample.frame if name.startswith("covariates:"))
    # Not all need match, since a leap year moves the days of the year by one.
    return any(np.mean(pd.to_numeric(own, errors="coerce") == months) > 0.8 for own in named)


def _numbers_records(condition: Condition, sample: Sample) -> bool:
    """Whether it counts up through the file, as the number of a record or a page does."""
    values = condition.values[np.argsort(sample.frame["_line"].to_numpy(), kind="stable")]
    steps = np.diff(values[~np.isnan(values)])
    moves = steps[steps != 0]
    counts_up = len(moves) > 2 * _FEW_VALUES and np.mean(moves > 0) > 0.95
    # Effort may grow every year too, but hardly by one, or within the years as well.
    return bool(counts_up and (np.median(moves) == 1 or len(moves) > len(set(sample.year))))


def _measures_the_catch(condition: Condition, sample: Sample) -> bool:
    """Whether it is a result of the fishing: a weight, a rate, or another species' count."""
    name = condition.column.name
    if condition.codes.max() < _FEW_VALUES:
        return False
    is_named = vocabulary.says(name, vocabulary.FISH | _OF_THE_CATCH)
    if is_named and not vocabulary.says(name, vocabulary.EVENT | vocabulary.ASIDE):
        return True
    values, fish = pd.Series(condition.values), pd.Series(sample.fish)
    if (fish == 0).sum() >= 3 and np.mean((values.fillna(0) == 0) == (fish == 0)) > 0.95:
        return True
    is_count = values.min() == 0 and not (values % 1).any() and values.skew() > 0.5
    if is_count and values.rank().corr(fish.rank()) > -0.2:
        return True
    both = (values > 0) & (fish > 0)
    if both.sum() < _FEW_VALUES:
        return False
    logs = np.log(np.column_stack([values, fish])[both])
    places = pd.factorize(sample.place[both])[0]
    if places.max() >= 3:  # Rich sites are rich in it too, which is seldom so of effort.
        between_sites = pd.DataFrame(means_by(places, logs)).corr().iloc[0, 1]
        if between_sites > 0.8 and np.corrcoef(logs.T)[0, 1] > 0.7:
            return True
    # A weight has all of the catch's ups and downs, where effort has only a part of them.
    known = np.column_stack([np.ones(len(logs)), sample.year[both] - sample.year.mean()])
    follows = f_test(logs[:, 0], known, logs[:, 1:])
    return bool(follows.slopes[0] > _FOLLOWS_THE_CATCH and follows.chance < 0.05)
