"""Events as Stan takes them: a few weighted rows a cell, however many events there are."""

import math

import numpy as np
import pandas as pd

from fishcount.inference.fit import StanData
from fishcount.methods.encounter.settings import LIKELIHOODS


def stan_events(events: pd.DataFrame, likelihood: str, cells: int) -> StanData:
    """Stan's data for events with a cell (from 0), a count y and an exposure f."""
    cell, y, f = (events[name].to_numpy() for name in ("cell", "y", "f"))
    y = (y > 0 if likelihood == "binary" else y).astype(float)
    sampled, caught, exposure = (np.bincount(cell, of, cells) for of in (None, y, f))
    n = 1 - y if likelihood == "binary" else np.ones(len(y))
    if likelihood == "poisson":  # a cell's total catch and exposure are sufficient
        f = exposure[cell] / sampled[cell]
    sizes = y * (likelihood == "negative_binomial")
    event_rows, fish_rows = _rows(cell, f, n), _rows(cell, f, y)
    size_rows = _rows(np.zeros_like(cell), np.maximum(sizes, 1), 1.0 * (sizes > 0))

    mean_catch = caught / np.maximum(sampled, 1)
    return {
        "likelihood": LIKELIHOODS.index(likelihood) + 1,
        "cells": cells,
        **dict(zip(("R", "cell", "f", "n"), event_rows, strict=True)),
        **dict(zip(("R_fish", "cell_fish", "f_fish", "y"), fish_rows, strict=True)),
        "sizes": size_rows[0],
        "catch_size": size_rows[2],
        "times": size_rows[3],
        "rough": np.log((caught + 0.5) / np.where(sampled > 0, exposure, 0.5)),
        # Captures say less as they become the rule.
        "rough_precision": caught * (1 - mean_catch) ** 2 if likelihood == "binary" else caught,
        "mean_catch": mean_catch,
    }


def _rows(
    cell: np.ndarray, values: np.ndarray, weights: np.ndarray
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    """The number of rows, and each one's cell (from 1), value and weight."""
    if not weights.any():
        return 1, cell[:1] + 1, values[:1], weights[:1]
    sums = pd.Series(weights)[weights > 0].groupby([cell[weights > 0], values[weights > 0]]).sum()
    cells, distinct = (sums.index.get_level_values(level).to_numpy() for level in (0, 1))
    edges = np.flatnonzero(np.diff(cells)) + 1
    rules = list(map(condensed, np.split(distinct, edges), np.split(sums.to_numpy(), edges)))
    of_row = np.repeat(np.unique(cells), [len(points) for points, _ in rules])
    points, shares = (np.concatenate(column) for column in zip(*rules, strict=True))
    return len(of_row), of_row + 1, points, shares


def condensed(values: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A few positive values and weights that give the same weighted sum of any smooth function.

    This is Gauss quadrature in the log of the values, by the Lanczos recurrence.
    """
    x = np.log(values)
    size = 3 + math.ceil(1.5 * np.ptp(x))
    if len(x) <= size:
        return values, weights
    basis = [np.sqrt(weights / weights.sum())]
    while len(basis) < size:
        vector, known = x * basis[-1], np.array(basis)
        for _ in range(2):  # once leaves rounding errors that grow
            vector -= known.T @ (known @ vector)
        if (length := np.linalg.norm(vector)) < 1e-9:
            break
        basis.append(vector / length)
    known = np.array(basis)
    nodes, vectors = np.linalg.eigh(known * x @ known.T)
    # Rounded, so that the last digits of one machine's algebra do not make a fit look changed.
    return _rounded(np.exp(nodes)), _rounded(weights.sum() * vectors[0] ** 2)


def _rounded(values: np.ndarray) -> np.ndarray:
    return np.array([float(f"{value:.9g}") for value in values])
