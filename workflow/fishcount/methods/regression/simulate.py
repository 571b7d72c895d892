"""Simulated trends with a known truth."""

import numpy as np
import pandas as pd

from fishcount.inference.summaries import Cell
from fishcount.methods.examples import truth_table
from fishcount.methods.regression.analysis import group_of
from fishcount.methods.regression.families import Response

Simulated = tuple[pd.DataFrame, dict[Cell, float]]


def simulate(
    predictor: np.ndarray, response: Response, seed: int | np.random.Generator = 1
) -> Simulated:
    """One row for each value of an increasing predictor, and the truth."""
    rows = pd.DataFrame(
        {"predictor": predictor, "response": response.draw(np.random.default_rng(seed))}
    )
    if response.family == "binomial":
        rows["trials"] = response.trials
    fitted = response.mean()
    truth = {Cell("change"): float(fitted[-1] - fitted[0])}
    truth |= {Cell("fitted", group_of(x)): float(y) for x, y in zip(predictor, fitted, strict=True)}
    return rows, truth


def line(seed: int = 1) -> Simulated:
    x = np.arange(1, 11)
    rows, truth = simulate(x, Response("gaussian", 5.0 + 2 * x, spread=3.0), seed)
    return rows, truth | {Cell("sigma"): 3.0}


def counts(seed: int = 1) -> Simulated:
    t = np.arange(1, 41)
    log_mean = 3.5576 - 0.0912 * t + 0.0091 * t**2 - 0.00014 * t**3
    return simulate(t, Response("poisson", log_mean), seed)


def successes(seed: int = 1) -> Simulated:
    rng, t = np.random.default_rng(seed), np.arange(1, 41)
    u, pairs = (t - 20) / 20, rng.integers(20, 101, len(t))
    return simulate(t, Response("binomial", -0.1 * u - 0.9 * u**2, trials=pairs), rng)


def example() -> dict[str, pd.DataFrame]:
    """The embedded examples' files: the three simulations of Cunningham's FISH 621 lab."""
    studies = {
        "line": (line(), ["x", "y"]),
        "counts": (counts(), ["year", "pairs"]),
        "successes": (successes(), ["year", "successful", "pairs"]),
    }
    files = {}
    for name, ((rows, truth), headers) in studies.items():
        files[f"{name}.csv"] = rows.set_axis(headers, axis="columns")
        files[f"{name}_truth.csv"] = truth_table(truth)
    return files
