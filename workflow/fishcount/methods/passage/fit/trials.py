"""A trap's efficiency trials: which of them are odd, and their part of Stan's data."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy import special

from fishcount.inference.design import EFFECT_SD, Design
from fishcount.inference.fit import StanData
from fishcount.methods.passage.clean.releases import has_covariates, lag_columns
from fishcount.methods.passage.fit.geometry import ar1_correlation, rough_regression
from fishcount.methods.passage.fit.stan_data import Trait, pulse_steps

_FEWEST_TO_JUDGE = 4
_LEAST_SPREAD = 0.3
"""Of logit efficiency between periods. A few trials that happen to agree do not make it less."""
_FALSE_ALARMS = 0.05


@dataclass(frozen=True)
class Trials:
    """The releases among a season's rows."""

    at: np.ndarray
    """Each one's position among the rows."""
    marked: np.ndarray
    by_lag: np.ndarray

    @classmethod
    def of(cls, rows: pd.DataFrame) -> Self:
        at = np.flatnonzero(rows["marked"] > 0)
        by_lag = rows[lag_columns(rows)].to_numpy()[at]
        longest = np.flatnonzero(by_lag.any(axis=0)).max(initial=0)  # other years' may be longer
        return cls(at, rows["marked"].to_numpy()[at], by_lag[:, : longest + 1])

    @property
    def recaptured(self) -> np.ndarray:
        return self.by_lag.sum(axis=1)

    @property
    def logit(self) -> np.ndarray:
        return special.logit((self.recaptured + 0.5) / (self.marked + 1))

    @property
    def variance(self) -> np.ndarray:
        """Of `logit`."""
        return 1 / (self.recaptured + 0.5) + 1 / (self.marked - self.recaptured + 0.5)


def capture_matrix(design: Design, rows: pd.DataFrame) -> np.ndarray:
    """The covariates of each row. A step that has none gets the average."""
    is_known = has_covariates(rows).to_numpy()
    matrix = np.zeros((len(rows), len(design.columns)))
    matrix[is_known] = design.matrix(rows[is_known])
    return matrix


def odd_trials(rows: pd.DataFrame, design: Design) -> np.ndarray:
    """Which rows have a trial that neither the other trials nor the covariates can explain.

    Trials that are odd side by side support each other, as through a long flood, and are kept.
    """
    trials, is_odd = Trials.of(rows), np.zeros(len(rows), dtype=bool)
    if len(trials.at) >= _FEWEST_TO_JUDGE:
        matrix = capture_matrix(design, rows)[trials.at]
        tails = np.array([_tails(trials, matrix, one) for one in range(len(trials.at))])
        far, unusual = tails < _FALSE_ALARMS / tails.size, tails < _FALSE_ALARMS / 10
        beside = np.pad(unusual, ((1, 1), (0, 0)))
        is_odd[trials.at] = (far & ~beside[:-2] & ~beside[2:]).any(axis=1)
    return is_odd


def _tails(trials: Trials, matrix: np.ndarray, one: int) -> tuple[float, float]:
    """The chances of as few recaptures as this trial had, and of as many, given the others."""
    others = np.arange(len(trials.at)) != one
    logit, variance = trials.logit[others], trials.variance[others]
    x, weight = matrix - matrix[others].mean(axis=0), 1 / (variance + _LEAST_SPREAD**2)
    doubt = np.linalg.inv(x[others].T * weight @ x[others] + np.eye(x.shape[1]) / EFFECT_SD**2)
    effect = doubt @ (x[others].T * weight) @ (logit - np.median(logit))
    residual = logit - x[others] @ effect
    # Medians, so that a second odd trial does not hide the first.
    centre = np.quantile(residual, 0.5, weights=weight, method="inverted_cdf")
    scatter = (1.48 * np.median(np.abs(residual - centre))) ** 2 - np.median(variance)
    spread = max(scatter, _LEAST_SPREAD**2) + 1 / weight.sum() + x[one] @ doubt @ x[one]

    t, freedom = np.linspace(-30, 30, 1201), len(logit) - 1
    density = (1 + t**2 / freedom) ** (-(freedom + 1) / 2)
    chance = special.expit(centre + x[one] @ effect + np.sqrt(spread) * t)
    back, marked = int(trials.recaptured[one]), int(trials.marked[one])
    few, many = special.bdtr(back, marked, chance), special.bdtrc(back - 1, marked, chance)
    return np.average(few, weights=density), np.average(many, weights=density)


def trap_traits(steps: int) -> dict[str, Trait]:
    return {
        "logit_efficiency": Trait(-2.0, 0.5, 2.0),
        "log_drift_sd": Trait(np.log(0.4), 0.3, 0.6),
        "log_drift_days": Trait(np.log(pulse_steps(steps)), 0.25, 0.8),
    }


def arrivals(rows: pd.DataFrame, trials: Trials) -> tuple[np.ndarray, np.ndarray]:
    """By release and lag: the row in which fish reach the trap, and how much of it was fished."""
    arrival = trials.at[:, None] + np.arange(trials.by_lag.shape[1])
    if arrival.shape[1] == 1:  # such a trial is made while the trap is fishing
        return arrival, np.ones(arrival.shape)
    share = np.pad(rows["share"].to_numpy(), (0, arrival.shape[1]))
    has_recaptures = np.bincount(arrival.ravel(), trials.by_lag.ravel(), len(share)) > 0
    share[(share == 0) & has_recaptures] = 1
    return arrival.clip(max=len(rows) - 1), share[arrival].clip(1e-6)


def trap_data(
    rows: pd.DataFrame, design: Design, traits: dict[str, Trait]
) -> tuple[StanData, StanData]:
    """What stan/passage_trap.stan needs beyond the run's data, and starting values."""
    trials, matrix = Trials.of(rows), capture_matrix(design, rows)
    arrival, fishing = arrivals(rows, trials)
    travel = (trials.by_lag.sum(axis=0) + 1) / (trials.by_lag.sum() + arrival.shape[1])
    # Roughly, a trial measures the efficiency when most of its fish arrive.
    at, blur = arrival[:, travel.argmax()], (travel**2).sum()
    precision = np.bincount(at, blur / trials.variance, len(rows))
    logit = np.bincount(at, blur / trials.variance * trials.logit, len(rows)) / precision.clip(1e-9)
    centre, length = traits["logit_efficiency"].centre, traits["log_drift_days"].centre
    rough = rough_regression(
        trials.logit - centre,
        trials.variance,
        np.column_stack([np.ones(len(at)), matrix[at]]),
        np.r_[2.0, np.full(matrix.shape[1], EFFECT_SD)],
        ar1_correlation(at, np.exp(length)),
        noises=(0.1,),
    )
    data = {
        "M": len(at),
        "L": len(travel),
        "marked": trials.marked.astype(int),
        "recaptured": trials.recaptured.astype(int),
        "recaptured_at": trials.by_lag.T,
        "arrival": arrival.T + 1,
        "fishing": fishing.T,
        **design.stan_data(rows[has_covariates(rows)]),
        "X": matrix.round(6),
        "effect_sd": EFFECT_SD,
        "rough_logit": logit.round(3),
        "rough_logit_precision": precision.round(3),
        "rough_level": round(centre + rough.coefficients[0], 3),
        "rough_level_sd": round(np.sqrt(rough.covariance[0, 0]), 4),
        "rough_effect": rough.coefficients[1:].round(3),
        "rough_effect_precision": (1 / rough.covariance.diagonal()[1:]).round(3),
    }
    start = {
        "z_level": 0.0,
        "z_effect": np.zeros(matrix.shape[1]),
        "pool_sd": np.full(len(design.pools), 0.3),
        "z_drift": np.zeros(len(rows)),
        "log_drift_sd": np.log(rough.sd),
        "log_drift_days": length,
        "travel": travel,
        "log_travel_likeness": 2.5,
    }
    return data, start
