"""From draws to rows of estimates.csv, and the model average."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypedDict, cast

import numpy as np

from fishcount.inference.convergence import BLOCK, rhat_and_ess

QUANTILES = {"q2.5": 0.025, "median": 0.5, "q97.5": 0.975}

Number = Any
"""A float, or None where the cell is empty. Pages know which cells their analysis filled."""

Estimate = TypedDict(
    "Estimate",
    {
        "model": str,
        "year": Number,
        "group": str,
        "quantity": str,
        "mean": Number,
        "sd": Number,
        "q2.5": Number,
        "median": Number,
        "q97.5": Number,
        "rhat": Number,
        "ess_bulk": Number,
        "note": str,
    },
)
"""A row of estimates.csv."""
ESTIMATE_COLUMNS = tuple(Estimate.__annotations__)


class Interval(TypedDict):
    """A median with its limits. Each is a number, or a list of numbers."""

    low: Any
    median: Any
    high: Any


class Cell(NamedTuple):
    """What a row of estimates.csv is about."""

    quantity: str
    group: str = ""
    year: int | None = None


Draws = dict[Cell, np.ndarray]
"""(chain, draw) arrays from one fit, or flat arrays from a mixture of fits."""


def by_group(
    quantity: str, groups: Sequence[Any], draws: np.ndarray, year: int | None = None
) -> Draws:
    """One cell for each entry along the last axis."""
    columns = np.moveaxis(draws, -1, 0)
    return {Cell(quantity, str(g), year): column for g, column in zip(groups, columns, strict=True)}


def estimate_row(model: str, cell: Cell, note: str = "", **values: Any) -> Estimate:
    """A row from numbers at hand, such as a classical estimate (`mean`) and its error (`sd`).

    `low` and `high` fill the 95% interval. A value that is not finite is left empty.
    """
    names = {"low": "q2.5", "high": "q97.5"}
    known = {
        names.get(name, name): float(value)
        for name, value in values.items()
        if value is not None and math.isfinite(value)
    }
    row = dict.fromkeys(ESTIMATE_COLUMNS) | cell._asdict() | known
    return cast(Estimate, row | {"model": model, "note": note})


def scaled(row: Estimate, factor: float) -> Estimate:
    """The row in another unit."""
    own: Mapping[str, Any] = row
    numbers = {key: factor * own[key] for key in ("mean", "sd", *QUANTILES) if own[key] is not None}
    return cast(Estimate, {**row, **numbers})


def summarise(model: str, draws: Draws, notes: Mapping[Cell, str] | None = None) -> list[Estimate]:
    """Rows of estimates.csv. R-hat and ESS are given for draws that still have their chains."""
    convergence = _convergence(draws)
    rows = []
    for cell, stored in draws.items():
        values, note = np.asarray(stored, dtype=float), (notes or {}).get(cell, "")
        if not np.isfinite(values).all():
            reason = f"{np.mean(~np.isfinite(values)):.1%} of the draws are not finite."
            rows.append(estimate_row(model, cell, f"{note} {reason}".strip()))
            continue
        ordered = np.sort(values, axis=None)  # several times quicker than np.quantile
        places = [share * (ordered.size - 1) for share in QUANTILES.values()]
        quantiles = np.interp(places, np.arange(ordered.size), ordered)
        numbers = dict(zip(QUANTILES, quantiles, strict=True))
        numbers |= convergence.get(cell, {})
        rows.append(
            estimate_row(model, cell, note, mean=values.mean(), sd=values.std(ddof=1), **numbers)
        )
    return rows


def _convergence(draws: Draws) -> dict[Cell, dict[str, float]]:
    by_shape: dict[tuple[int, ...], list[Cell]] = {}
    for cell, values in draws.items():
        if np.ndim(values) == 2 and np.isfinite(values).all() and np.ptp(values * 1.0) > 0:
            by_shape.setdefault(values.shape, []).append(cell)
    found = {}
    for cells in by_shape.values():
        for start in range(0, len(cells), BLOCK):
            block = cells[start : start + BLOCK]
            columns = np.stack([draws[cell] for cell in block], axis=-1, dtype=float)
            for cell, rhat, ess in zip(block, *rhat_and_ess(columns), strict=True):
                found[cell] = {"rhat": rhat, "ess_bulk": ess}
    return found


def mix(draws: Mapping[str, np.ndarray], weights: Mapping[str, float]) -> np.ndarray:
    """A mixture of the models' (draw, ...) arrays: each gives draws in proportion to its weight.

    The same draws are taken from arrays of the same length, so mixed quantities stay joint.
    """
    size = min(len(values) for values in draws.values())
    shares = np.cumsum([0, *(weights[model] for model in draws)])
    counts = np.diff(np.round(size * shares / shares[-1]).astype(int))
    return np.concatenate(
        [spread_evenly(values, count) for values, count in zip(draws.values(), counts, strict=True)]
    )


def average(draws: Mapping[str, Draws], weights: Mapping[str, float]) -> Draws:
    """The mixture of every cell that all the models have."""
    first, *others = draws.values()
    return {
        cell: mix({model: cells[cell].ravel() for model, cells in draws.items()}, weights)
        for cell in first
        if all(cell in cells for cells in others)
    }


def interval(draws: np.ndarray, level: float = 0.95) -> Interval:
    """`low`, `median` and `high` over the first axis, ready for `Analysis.details`."""
    tail = (1 - level) / 2
    low, median, high = np.quantile(draws, [tail, 0.5, 1 - tail], axis=0)
    return {"low": low.tolist(), "median": median.tolist(), "high": high.tolist()}


def spread_evenly(draws: np.ndarray, size: int) -> np.ndarray:
    """At most `size` entries from along the first axis."""
    return draws[np.linspace(0, len(draws), min(size, len(draws)), endpoint=False).astype(int)]


def random_subset(size: int, most: int) -> np.ndarray:
    """Sorted indices of the observations to score and check: all, or a fixed random `most`."""
    return np.sort(np.random.default_rng(0).permutation(size)[:most])
