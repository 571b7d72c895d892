"""What is known before each season, for every river and age. Nothing here looks ahead."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fishcount.methods.run_forecast.clean.history import History, fading_mean, lagged
from fishcount.methods.run_forecast.settings import Predictor, Settings
from fishcount.study.ages import Age

LEAST_SHARE = 0.001
"""Added to every age's usual share, so that an age never yet seen has an offset too."""
_OFFSET = 0.015
_MEMORY = 0.9
_LINE_MEMORY = 0.7
_MOST_CROWDED = 4
_CYCLES = range(2, 7)


class Signal(NamedTuple):
    """A predictor as (year, river, age). An unknown value is replaced by the usual one."""

    value: np.ndarray
    doubt: np.ndarray
    """The standard deviation of such a stand-in; 0 for a known value."""


class View(NamedTuple):
    """One way to split the run into classes, with the predictors of each class."""

    history: History
    signals: dict[Predictor, Signal]
    covariates: list[Signal]


def views(history: History, settings: Settings) -> list[View]:
    """The ages as given; then, if they are European, added up by their winters at sea.

    A brood's split between freshwater ages is hard to foresee, and the second view needs none.
    """
    splits = [history] if history.ages[0].ocean is None else [history, history.by_ocean_age()]
    cycle, commonest = generations(history, settings.generation), generations(history, None)
    found = []
    for split in splits:
        # Added-up classes are taken to be as old as the commonest freshwater age makes them.
        shift = (commonest - generations(split, None))[..., None]
        totals = np.maximum(shift + [age.total for age in split.ages], 1)
        signals = _signals(split, cycle[..., None], totals if split.has_ages else cycle[..., None])
        found.append(View(split, signals, _covariates(split)))
    return found


def _signals(history: History, cycle: np.ndarray, parents: np.ndarray) -> dict[Predictor, Signal]:
    """Every predictor that data of this layout can give, on the log scale."""
    log_runs = np.broadcast_to(np.log(history.runs)[..., None], history.returns.shape)
    own = _log_returns(history, lambda age, other: other == age)
    found: dict[Predictor, Signal] = {
        "last_year": _before(own, 1),
        "last_run": _before(log_runs, 1),
        "parents": _before(log_runs, parents),
        "cycle_line": _cycle_line(own, cycle),
    }
    if history.escapement is not None:
        found |= _stock_recruit(history.escapement, np.broadcast_to(parents, log_runs.shape))
    if len(history.rivers) > 1:
        found["last_year_elsewhere"] = _elsewhere(own)
    if history.has_ages:
        siblings = _log_returns(history, lambda age, other: other == age.sibling)
        found |= {
            "siblings": _before(siblings, 1),
            "earlier_siblings": _before(siblings, 2),
            "sea_mates": _before(_log_returns(history, _went_to_sea_together), 1),
        }
        if len(history.rivers) > 1:
            found["siblings_elsewhere"] = _elsewhere(siblings)
    return found


def _stock_recruit(escapement: np.ndarray, parents: np.ndarray) -> dict[Predictor, Signal]:
    """The two terms of a Ricker curve: the parents' log number, and that number over its usual."""
    spawners = np.take_along_axis(escapement, parents.clip(max=escapement.shape[-1] - 1), axis=-1)
    usual = fading_mean(spawners, 1.0)
    usual = np.where(usual > 0, usual, np.nan)
    logs, crowding = np.log(spawners + _OFFSET * usual), (spawners / usual).clip(max=_MOST_CROWDED)
    return {"spawners": _or_usual(logs, logs), "crowding": _or_usual(crowding, crowding)}


def _covariates(history: History) -> list[Signal]:
    """Each covariate in standard deviations from its mean, both of the years up to its own."""
    found = []
    for values in history.covariates.values():
        usual, spread = _usual_and_spread(values, 1.0)
        standard = (values - usual) / np.where(spread > 1e-6 * abs(usual), spread, np.inf)
        known = np.broadcast_to(standard[..., None], history.returns.shape)
        found.append(Signal(np.nan_to_num(known), np.isnan(known) * 1.0))
    return found


def generations(history: History, given: int | None) -> np.ndarray:
    """(year, river): the length of the cycle in steps, as the years before show it."""
    if given or history.step > 1:
        return np.full(history.runs.shape, max((given or 2) // history.step, 1))
    if history.has_ages:
        totals = np.array([age.total for age in history.ages])
        lengths = np.unique(totals)
        merit = history.usual_shares @ (totals[:, None] == lengths)
    else:
        lengths, log_runs = np.array(_CYCLES), np.log(history.runs)
        gaps = [fading_mean((log_runs - lagged(log_runs, lag)) ** 2, 1.0) for lag in lengths]
        merit = -np.nan_to_num(np.stack(gaps, axis=-1), nan=np.inf)
    return lengths[np.nan_to_num(lagged(merit, 1)).argmax(axis=-1)]


def _went_to_sea_together(age: Age, other: Age) -> bool:
    """Whether `other`, back last year, entered the sea with `age`, whatever their broods."""
    return other == age.sibling if age.ocean is None else other.ocean == age.ocean - 1


def _log_returns(history: History, belongs: Callable[[Age, Age], bool]) -> np.ndarray:
    """For each age, the log of the returns of the ages that belong to it, plus an offset."""
    columns = []
    for age in history.ages:
        chosen = [belongs(age, other) for other in history.ages]
        share = history.usual_shares[..., chosen].sum(axis=-1) + LEAST_SHARE
        fish = history.returns[..., chosen].sum(axis=-1) + 0 * history.runs
        columns.append(np.log(fish + _OFFSET * share * history.usual_run))
    return np.stack(columns, axis=-1)


def _usual_and_spread(values: np.ndarray, memory: float) -> tuple[np.ndarray, np.ndarray]:
    usual = fading_mean(values, memory)
    return usual, np.sqrt(np.maximum(fading_mean(values**2, memory) - usual**2, 0))


def _or_usual(known: np.ndarray, series: np.ndarray) -> Signal:
    usual, spread = (lagged(values, 1) for values in _usual_and_spread(series, _MEMORY))
    is_known = np.isfinite(known)
    return Signal(np.where(is_known, known, usual), np.where(is_known, 0, spread))


def _before(series: np.ndarray, lags: np.ndarray | int) -> Signal:
    known = np.full(series.shape, np.nan)
    for lag in np.unique(lags):
        known = np.where(lags == lag, lagged(series, lag), known)
    return _or_usual(known, series)


def _cycle_line(series: np.ndarray, cycle: np.ndarray) -> Signal:
    """The fading mean of the years one, two and more generations ago."""
    known = np.full(series.shape, np.nan)
    for length in np.unique(cycle):
        lines = np.empty(series.shape)
        for start in range(length):
            lines[start::length] = fading_mean(series[start::length], _LINE_MEMORY)
        known = np.where(cycle == length, lagged(lines, length), known)
    return _or_usual(known, series)


def _elsewhere(series: np.ndarray) -> Signal:
    """How far the other rivers were from their usual last year, on average; 0 with none."""
    departure = lagged(series - fading_mean(series, _MEMORY), 1)
    known, departure = np.isfinite(departure), np.nan_to_num(departure)
    others = known.sum(axis=1, keepdims=True) - known
    mean = (departure.sum(axis=1, keepdims=True) - departure) / np.maximum(others, 1)
    return Signal(mean, np.zeros(series.shape))
