"""How much of the catches a column explains, judged by least squares on their logarithms.

It stands in for the method's model, so that every column can be tried before anything is fitted.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import fdtrc

from fishcount.tables.files.body import group_codes

_TINY = 1e-7
_MOST_SWEEPS = 100
_UNEVEN = 0.01
"""A column is uneven over the groups if chance alone would seldom spread it so."""
_SET_BY_THE_YEAR = 0.25
"""With less of its variance left within years, a column is judged on the years' levels."""
_RUNS_OF_YEARS = 0.6
"""The autocorrelation of good and bad years, which such a column must also stand out from."""
_YEARS_FOR_A_CURVE = 10


@dataclass(frozen=True)
class Survey:
    """Rows of catches, each in one of the groups that are compared: years, or else places."""

    log_catch: np.ndarray
    group: np.ndarray
    """A code from 0, in order of time."""
    place: np.ndarray
    """A code for the site whose own level is allowed for."""
    years: np.ndarray | None
    """Of each group, if the groups are years."""
    known: np.ndarray
    """A column for each thing that the model already allows for."""

    def take(self, rows: np.ndarray) -> "Survey":
        kept, group = np.unique(self.group[rows], return_inverse=True)
        place = np.unique(self.place[rows], return_inverse=True)[1]
        years = None if self.years is None else self.years[kept]
        return Survey(self.log_catch[rows], group, place, years, self.known[rows])

    def split(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each column's remainder once places and groups have their levels, and the groups'."""
        left, levels = values.astype(float), np.zeros((self.group.max() + 1, values.shape[1]))
        for _ in range(_MOST_SWEEPS):
            left -= means_by(self.place, left)[self.place]
            step = means_by(self.group, left)
            left -= step[self.group]
            levels += step
            if np.abs(step).max(initial=0) < _TINY:
                break
        return left, levels - levels.mean(axis=0)


@dataclass(frozen=True)
class Effect:
    chance: float
    """The p-value."""
    slopes: np.ndarray
    """Of the log catch, on each of the column's terms."""
    by_group: np.ndarray | None = None
    """What it adds to each group's log catch; None if it is spread evenly over them."""
    is_set_by_year: bool = False


def means_by(codes: np.ndarray, values: np.ndarray) -> np.ndarray:
    sizes = np.maximum(np.bincount(codes), 1)
    sums = [np.bincount(codes, column) for column in values.T]
    return np.reshape(sums, (-1, len(sizes))).T / sizes[:, None]


def f_test(y: np.ndarray, known: np.ndarray, terms: np.ndarray, used: int = 0) -> Effect:
    """Whether `terms` explain more of `y` than `known` does. `used` degrees of freedom are gone."""
    basis = _basis(known)
    y, terms = (values - basis @ (basis.T @ values) for values in (y, terms))
    added = _basis(terms)
    tried, left = added.shape[1], len(y) - used - basis.shape[1] - added.shape[1]
    if not tried or left < 2 or y @ y < _TINY:
        return Effect(1.0, np.zeros(terms.shape[1]))
    explained = added @ (added.T @ y)
    ratio = (explained @ explained / tried) / max(np.sum((y - explained) ** 2) / left, _TINY**2)
    slopes = np.linalg.lstsq(terms, y, rcond=1e-5)[0]
    return Effect(float(fdtrc(tried, left, ratio)), slopes)


def _basis(columns: np.ndarray) -> np.ndarray:
    """Orthonormal columns for those of about unit size, without what only rounding left."""
    if not columns.size:
        return np.empty((len(columns), 0))
    squares, directions = np.linalg.eigh(columns.T @ columns)
    real = squares > 1e-8 * len(columns)
    return columns @ (directions[:, real] / np.sqrt(squares[real]))


def effect_of(survey: Survey, terms: np.ndarray, codes: np.ndarray) -> Effect:
    """The effect of one column, given as its `terms` and a code for each of its values."""
    within, levels = survey.split(terms)
    across = terms - means_by(survey.place, terms)[survey.place]
    spread = np.sum(across**2)
    is_yearly = spread > _TINY and np.sum(within**2) < _SET_BY_THE_YEAR * spread
    effect = _within_groups(survey, terms, codes)
    if is_yearly and survey.years is not None:
        between = _between_years(survey, survey.years, levels)
        effect = replace(min(effect, between, key=lambda e: e.chance), is_set_by_year=True)
    if not _is_uneven(survey, across @ effect.slopes):
        return effect
    return replace(effect, by_group=levels @ effect.slopes)


def _within_groups(survey: Survey, terms: np.ndarray, codes: np.ndarray) -> Effect:
    table = np.column_stack([survey.log_catch, survey.known, terms])
    visits = group_codes([survey.place, survey.group], len(codes))
    cells = group_codes([visits, codes], len(codes))
    if cells.max() < 1.2 * visits.max():  # The rows of one visit are then one piece of evidence.
        table = means_by(cells, table)
        survey = survey.take(np.unique(cells, return_index=True)[1])
    left = survey.split(table)[0]
    y, known, own = np.split(left, [1, 1 + survey.known.shape[1]], axis=1)
    return f_test(y[:, 0], known, own, used=survey.place.max() + survey.group.max() + 1)


def _between_years(survey: Survey, years: np.ndarray, terms: np.ndarray) -> Effect:
    """Whether the years' levels leave a smooth trend just as the column does."""
    left, levels = survey.split(np.column_stack([survey.log_catch, survey.known]))
    is_yearly = left[:, 1:].std(axis=0) < 0.1 * levels[:, 1:].std(axis=0)
    time = (years - years.mean()) / years.std()
    curve = np.vander(time, 3 if len(years) >= _YEARS_FOR_A_CURVE else 2)
    given = levels[:, 0], np.column_stack([curve, levels[:, 1:][:, is_yearly]]), terms
    apart = f_test(*given)
    in_runs = f_test(*(values[1:] - _RUNS_OF_YEARS * values[:-1] for values in given))
    return replace(apart, chance=max(apart.chance, in_runs.chance))


def _is_uneven(survey: Survey, added: np.ndarray) -> bool:
    """Whether the groups differ in what a column adds, in any way or by a steady drift."""
    groups, nothing = survey.group.max(), np.empty((len(added), 0))
    left = np.sum(survey.split(added[:, None])[0] ** 2)
    freedom = max(len(added) - survey.place.max() - groups - 1, 1)
    ratio = (added @ added - left) / max(groups, 1) / max(left / freedom, _TINY**2)
    time = survey.group[:, None] - means_by(survey.place, survey.group[:, None])[survey.place]
    drift = f_test(added, nothing, time, used=survey.place.max() + 1).chance
    return bool(min(fdtrc(groups, freedom, ratio), drift) < _UNEVEN)


def effect_within_runs(
    log_count: np.ndarray, run: np.ndarray, day: np.ndarray, terms: np.ndarray
) -> Effect:
    """The effect of a column on counts, once each run has its own rise and fall."""
    left, used = np.column_stack([log_count, terms]).astype(float), 0
    for code in np.unique(run):
        rows = run == code
        curve = _basis(np.vander((day[rows] - day[rows].mean()) / (day[rows].std() or 1), 3))
        left[rows] -= curve @ (curve.T @ left[rows])
        used += curve.shape[1]
    return f_test(left[:, 0], left[:, :0], left[:, 1:], used)
