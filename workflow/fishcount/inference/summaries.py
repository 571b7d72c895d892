"""From draws to rows of estimates.csv, and the model average."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

QUANTILES = {"q2.5": 0.025, "median": 0.5, "q97.5": 0.975}
ESTIMATE_COLUMNS = (
    *("model", "year", "group", "quantity"),
    *("mean", "sd", *QUANTILES, "rhat", "ess_bulk", "note"),
)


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


def estimate_row(model: str, cell: Cell, note: str = "", **values: Any) -> dict[str, Any]:
    """A row from numbers at hand, such as a classical estimate (`mean`) and its error (`sd`).

    `low` and `high` fill the 95% interval. A value that is not finite is left empty.
    """
    names = {"low": "q2.5", "high": "q97.5"}
    known = {
        names.get(name, name): float(value)
        for name, value in values.items()
        if value is not None and np.isfinite(value)
    }
    return dict.fromkeys(ESTIMATE_COLUMNS) | cell._asdict() | known | {"model": model, "note": note}


def summarise(
    model: str, draws: Draws, notes: Mapping[Cell, str] | None = None
) -> list[dict[str, Any]]:
    """Rows of estimates.csv. R-hat and ESS are given for draws that still have their chains."""
    from arviz_stats.base import array_stats

    rows = []
    for cell, stored in draws.items():
        values, note = np.asarray(stored, dtype=float), (notes or {}).get(cell, "")
        if not np.isfinite(values).all():
            reason = f"{np.mean(~np.isfinite(values)):.1%} of the draws are not finite."
            rows.append(estimate_row(model, cell, f"{note} {reason}".strip()))
            continue
        numbers = dict(zip(QUANTILES, np.quantile(values, list(QUANTILES.values())), strict=True))
        if values.ndim == 2 and np.ptp(values) > 0:
            with np.errstate(invalid="ignore", divide="ignore"):
                numbers |= {"rhat": array_stats.rhat(values), "ess_bulk": array_stats.ess(values)}
        rows.append(
            estimate_row(model, cell, note, mean=values.mean(), sd=values.std(ddof=1), **numbers)
        )
    return rows


def mix(draws: Mapping[str, np.ndarray], weights: Mapping[str, float]) -> np.ndarray:
    """A mixture of the models' (draw, ...) arrays: each gives draws in proportion to its weight.

    The same draws are taken from arrays of the same length, so mixed quantities stay joint.
    """
    size = min(len(values) for values in draws.values())
    shares = np.cumsum([0, *(weights[model] for model in draws)])
    counts = np.diff(np.round(size * shares / shares[-1]).astype(int))
    return np.concatenate(
        [
            values[np.linspace(0, len(values), count, endpoint=False).astype(int)]
            for values, count in zip(draws.values(), counts, strict=True)
        ]
    )


def average(draws: Mapping[str, Draws], weights: Mapping[str, float]) -> Draws:
    """The mixture of every cell that all the models have."""
    first, *others = draws.values()
    return {
        cell: mix({model: cells[cell].ravel() for model, cells in draws.items()}, weights)
        for cell in first
        if all(cell in cells for cells in others)
    }


def interval(draws: np.ndarray, level: float = 0.95) -> dict[str, Any]:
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
