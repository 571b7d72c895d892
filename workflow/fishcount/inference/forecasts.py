"""Forecasts of a positive quantity, the simple rules that they must beat, and their scores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import logsumexp, ndtr, ndtri, softmax

QUANTILES = {"median": 0.5, "q2.5": 0.025, "q10": 0.1, "q90": 0.9, "q97.5": 0.975}
LEAST_LOG_SD = 0.05
"""No run is taken to be counted better than this, which also keeps a density from draws smooth."""
SIMPLE_RULES = {"last_year": 1, "five_year_mean": 5}
"""Each simple rule, to the number of recent runs that it averages."""
_NODES, _WIDTHS = np.polynomial.legendre.leggauss(48)

HindcastRow = dict[str, Any]
"""A row of hindcast.csv: model, year, observed, the `QUANTILES`, log_score, crps and group."""


class Skill(TypedDict):
    """One model's record over past years. The errors are those of its median."""

    years: int
    mape: float
    log_error: float
    """The mean absolute log ratio."""
    bias: float
    crps: float
    log_score: float
    inside_80: int
    inside_95: int


@dataclass(frozen=True)
class Forecast:
    """A mixture of lognormals, such as one for each draw of a run, spread by the count's error."""

    log_median: np.ndarray
    log_sd: np.ndarray
    weight: np.ndarray

    @classmethod
    def of(cls, run: np.ndarray, log_sd: np.ndarray) -> "Forecast":
        return cls(np.log(run), np.maximum(log_sd, LEAST_LOG_SD), np.full(len(run), 1 / len(run)))

    @classmethod
    def mixture(cls, parts: Mapping[str, "Forecast"], weights: Mapping[str, float]) -> "Forecast":
        return cls(
            np.concatenate([part.log_median for part in parts.values()]),
            np.concatenate([part.log_sd for part in parts.values()]),
            np.concatenate([part.weight * weights[name] for name, part in parts.items()]),
        )

    def draws(self, size: int, rng: np.random.Generator) -> np.ndarray:
        chosen = rng.choice(len(self.weight), size, p=self.weight / self.weight.sum())
        return rng.lognormal(self.log_median[chosen], self.log_sd[chosen])

    def below(self, log_run: float) -> float:
        return float(self.weight @ ndtr((log_run - self.log_median) / self.log_sd))

    def quantile(self, share: float) -> float:
        each = self.log_median + ndtri(share) * self.log_sd
        ends = each.min() - 1, each.max() + 1
        return float(np.exp(brentq(lambda log_run: self.below(log_run) - share, *ends)))

    def log_score(self, observed: float) -> float:
        """The log density of the observed run, per fish. Higher is better."""
        z = (np.log(observed) - self.log_median) / self.log_sd
        each = -0.5 * z**2 - np.log(np.sqrt(2 * np.pi) * self.log_sd * observed)
        return float(logsumexp(each, b=self.weight))

    def crps(self, observed: float) -> float:
        """The integral of (F(x) - [x >= observed])^2, in fish. Lower is better."""
        at, total = np.log(observed), 0.0
        low, high = np.log([self.quantile(1e-5), self.quantile(1 - 1e-5)])
        inner = float(np.clip(at, low, high))
        for start, end, step in ((low, inner, 0), (inner, high, 1)):
            half = (end - start) / 2
            grid = start + half * (_NODES + 1)
            gap = ndtr((grid[:, None] - self.log_median) / self.log_sd) @ self.weight - step
            total += half * _WIDTHS @ (gap**2 * np.exp(grid))
        return float(total + abs(observed - np.exp(inner)))


def running_mean(runs: pd.Series, window: int) -> pd.Series:
    """At each run above zero, the mean of the last `window` of those, itself included."""
    return runs[runs > 0].rolling(window, min_periods=1).mean()


def naive_forecast(past_runs: pd.Series, window: int) -> Forecast | None:
    """The mean of the last `window` runs, with the spread of that rule's past errors.

    Missing runs and zeros are passed over. None with fewer than three others.
    """
    runs = past_runs[past_runs > 0]
    if len(runs) < 3:
        return None
    guesses = running_mean(runs, window).to_numpy()
    errors = np.log(runs.to_numpy()[1:] / guesses[:-1])
    return Forecast.of(guesses[-1:], np.sqrt([np.mean(errors**2)]))


def simple_forecasts(past_runs: pd.Series) -> dict[str, Forecast]:
    """Each of the `SIMPLE_RULES` that these runs are enough for."""
    found = {name: naive_forecast(past_runs, window) for name, window in SIMPLE_RULES.items()}
    return {name: forecast for name, forecast in found.items() if forecast}


def hindcast_row(
    model: str, year: int, observed: float, forecast: Forecast, group: str = ""
) -> HindcastRow:
    """A row of hindcast.csv that scores a forecast against a run above zero."""
    return {
        "model": model,
        "year": year,
        "observed": observed,
        **{name: forecast.quantile(share) for name, share in QUANTILES.items()},
        "log_score": forecast.log_score(observed),
        "crps": forecast.crps(observed),
        "group": group,
    }


def score_weights(
    models: Sequence[str],
    rows: Sequence[HindcastRow],
    *,
    before: int | None = None,
    discount: float = 1.0,
) -> dict[str, float]:
    """Weights in proportion to the density that each model gave the years `before`.

    They are equal with no such year. A score counts `discount` times as much as the next year's.
    """
    scores, years = _log_scores(models, rows, before)
    totals = discount ** (years.max(initial=0) - years) @ scores
    return dict(zip(models, softmax(totals).tolist(), strict=True))


def pooled_weights(
    models: Sequence[str], rows: Sequence[HindcastRow], *, before: int | None = None
) -> dict[str, float]:
    """The weights whose mixture best forecast the years `before` (stacking).

    Each model is credited with one more year as its own. So the weights start equal, and a few
    lucky years do not hand everything to one model, as they do in `score_weights`.
    """
    scores = _log_scores(models, rows, before)[0]
    weights = np.full(len(models), 1 / len(models))
    for _ in range(200 if len(scores) else 0):
        credit = 1 + softmax(scores + np.log(weights), axis=1).sum(axis=0)
        weights = credit / credit.sum()
    return dict(zip(models, weights.tolist(), strict=True))


def _log_scores(
    models: Sequence[str], rows: Sequence[HindcastRow], before: int | None
) -> tuple[np.ndarray, np.ndarray]:
    """Log scores as (case, model), and each case's year.

    A case is a year of one group that every model forecast.
    """
    cases: dict[tuple[int, str], dict[str, float]] = {}
    for row in rows:
        if row["model"] in models and (before is None or row["year"] < before):
            case = cases.setdefault((row["year"], row.get("group", "")), {})
            case[row["model"]] = row["log_score"]
    shared = {key: case for key, case in cases.items() if len(case) == len(models)}
    scores = np.array([[case[name] for name in models] for case in shared.values()], float)
    return scores.reshape(-1, len(models)), np.array([year for year, _ in shared], int)


def skill(rows: Sequence[HindcastRow]) -> dict[str, Skill]:
    """Each model's record over these rows."""
    found: dict[str, Skill] = {}
    for model in dict.fromkeys(row["model"] for row in rows):
        # Someone else's forecast may have a median alone, and the rest become NaN.
        own = {
            name: np.array([row[name] for row in rows if row["model"] == model], float)
            for name in ("observed", *QUANTILES, "log_score", "crps")
        }
        observed, ratio = own["observed"], own["median"] / own["observed"]
        found[model] = {
            "years": len(observed),
            "mape": float(abs(ratio - 1).mean()),
            "log_error": float(abs(np.log(ratio)).mean()),
            "bias": float((ratio - 1).mean()),
            "crps": float(own["crps"].mean()),
            "log_score": float(own["log_score"].mean()),
            "inside_80": int(np.sum((own["q10"] <= observed) & (observed <= own["q90"]))),
            "inside_95": int(np.sum((own["q2.5"] <= observed) & (observed <= own["q97.5"]))),
        }
    return found
