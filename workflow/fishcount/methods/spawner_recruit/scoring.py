"""Forecasts of a run as it will be counted, and their scores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import logsumexp, ndtr, ndtri, softmax

from fishcount.methods.interface import Row

QUANTILES = {"median": 0.5, "q2.5": 0.025, "q10": 0.1, "q90": 0.9, "q97.5": 0.975}
LEAST_LOG_SD = 0.05
"""No run is taken to be counted better than this, which also keeps a density from draws smooth."""


@dataclass(frozen=True)
class Forecast:
    """A mixture of lognormals: one for each draw of the true run, spread by the count's error."""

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
        nodes, widths = np.polynomial.legendre.leggauss(48)
        at, total = np.log(observed), 0.0
        low, high = np.log([self.quantile(1e-5), self.quantile(1 - 1e-5)])
        inner = float(np.clip(at, low, high))
        for start, end, step in ((low, inner, 0), (inner, high, 1)):
            half = (end - start) / 2
            grid = start + half * (nodes + 1)
            gap = np.array([self.below(log_run) for log_run in grid]) - step
            total += half * widths @ (gap**2 * np.exp(grid))
        return float(total + abs(observed - np.exp(inner)))


def naive_forecast(past_runs: pd.Series, window: int) -> Forecast | None:
    """The mean of the last `window` observed runs, with the spread of that rule's past errors."""
    runs = past_runs.dropna()
    if len(runs) < 3:
        return None
    guesses = runs.rolling(window, min_periods=1).mean().to_numpy()
    errors = np.log(runs.to_numpy()[1:] / guesses[:-1])
    return Forecast.of(guesses[-1:], np.sqrt([np.mean(errors**2)]))


def hindcast_row(model: str, year: int, observed: float, forecast: Forecast) -> Row:
    return {
        "model": model,
        "year": year,
        "observed": observed,
        **{name: forecast.quantile(share) for name, share in QUANTILES.items()},
        "log_score": forecast.log_score(observed),
        "crps": forecast.crps(observed),
    }


def score_weights(models: Sequence[str], rows: Sequence[Row]) -> dict[str, float]:
    """Weights in proportion to the density that each model gave these years; equal with none."""
    totals = [sum(row["log_score"] for row in rows if row["model"] == name) for name in models]
    return dict(zip(models, softmax(totals).tolist(), strict=True))


def skill(rows: Sequence[Row]) -> dict[str, dict[str, Any]]:
    """Each model's record over the rows of hindcast.csv."""
    found = {}
    for model in dict.fromkeys(row["model"] for row in rows):
        own = pd.DataFrame([row for row in rows if row["model"] == model])
        error = own["median"] / own["observed"] - 1
        found[model] = {
            "years": len(own),
            "mape": float(error.abs().mean()),
            "bias": float(error.mean()),
            "crps": float(own["crps"].mean()),
            "log_score": float(own["log_score"].mean()),
            "inside_80": int(own["observed"].between(own["q10"], own["q90"]).sum()),
            "inside_95": int(own["observed"].between(own["q2.5"], own["q97.5"]).sum()),
        }
    return found
