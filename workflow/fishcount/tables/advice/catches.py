"""What a method says of its catches, so that the columns it does not read can be tried on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fishcount.tables.advice.effects import Survey

_MOST_ROWS = 20_000
"""More would take longer, and show nothing large enough to matter that these do not."""


@dataclass(frozen=True)
class Catches:
    """Each series has a value for each of the rows given to `Reader.check_unread`."""

    fish: pd.Series
    """Missing in rows that should not be looked at."""
    place: pd.Series | None = None
    """The site, or for counts through a run the river and reach."""
    effort: pd.Series | None = None
    day: pd.Series | None = None
    """For counts that rise and fall through a run: a number that grows by one each day."""
    labels_only: bool = False
    """For yearly totals, beside which numbers are the run's parts or its causes, and no bias."""
    takes_covariates: bool = False
    """Whether `columns: {covariates: [...]}` would allow for a column."""
    takes_seasons: bool = False
    """Whether `columns: {month: ...}` or `{date: ...}` would, for a month or a date."""


class Sample:
    """The rows that columns are tried on."""

    def __init__(self, frame: pd.DataFrame, catches: Catches, time: str | None) -> None:
        self.catches = catches
        usable = np.flatnonzero(catches.fish.notna() & (catches.fish.min() >= 0))
        if len(usable) > _MOST_ROWS:
            usable = np.sort(np.random.default_rng(0).choice(usable, _MOST_ROWS, replace=False))
        self.rows = usable
        self.frame = frame.iloc[usable]
        self.fish = catches.fish.to_numpy(float)[usable]
        self.year = self.frame[time].to_numpy(float) if time else np.zeros(len(usable))
        places = np.zeros(len(frame)) if catches.place is None else catches.place
        self.place = pd.factorize(np.asarray(places)[usable], use_na_sentinel=False)[0]

    @property
    def has_years(self) -> bool:
        return bool(np.ptp(self.year) > 0)

    @property
    def share_with_fish(self) -> float:
        """About how much of a change in the mean catch shows in the mean of `log_catch`."""
        return float(np.mean(self.fish > 0))

    @cached_property
    def log_effort(self) -> np.ndarray:
        if self.catches.effort is None:
            return np.zeros(len(self.rows))
        effort = self.catches.effort.iloc[self.rows].astype(float)
        logs = np.log(effort.where(effort > 0))
        return logs.fillna(logs.mean()).fillna(0).to_numpy()

    @cached_property
    def log_catch(self) -> np.ndarray:
        least = self.fish[self.fish > 0].min()
        return np.log(self.fish + least / 2 * (self.fish == 0).any()) - self.log_effort

    @cached_property
    def survey(self) -> Survey:
        covariates = self.frame.filter(regex="^covariates:")
        known = pd.get_dummies(covariates.assign(effort=self.log_effort), dtype=float)
        known = ((known - known.mean()) / known.std()).fillna(0).to_numpy()
        anywhere = np.zeros(len(self.rows), dtype=int)
        if not self.has_years:
            return Survey(self.log_catch, self.place, anywhere, None, known)
        years, group = np.unique(self.year, return_inverse=True)
        # Sites that are seldom met twice are a fresh sample every year, with no level to keep.
        revisited = self.place.max() < 0.6 * len(self.rows)
        return Survey(self.log_catch, group, self.place if revisited else anywhere, years, known)
