"""Simulated spawner surveys with a known truth, after Akenhead's test of his model."""

import numpy as np
import pandas as pd

from fishcount.inference.summaries import Cell
from fishcount.methods.examples import truth_table
from fishcount.methods.spawner_counts.settings import TOTAL

_SHORTEST_SPREAD = 3.0


def simulate(
    rivers: int = 10,
    years: int = 10,
    surveys: int = 6,
    *,
    residence_days: float = 1.0,
    seed: int = 1,
) -> tuple[pd.DataFrame, dict[Cell, float]]:
    """Counts on days 260 to 300 with 10% error, of runs of 3,000 to 7,000 spawners.

    With a residence of one day, as in the source, a run is also the area under its curves.
    """
    rng = np.random.default_rng(seed)
    timing = 280 + rng.normal(0, 4, (rivers, 1)) + rng.normal(0, 4, years)
    spread = 10 + rng.normal(0, 2, (rivers, 1)) + rng.normal(0, 2, years)
    spread = np.maximum(spread, _SHORTEST_SPREAD)
    shares = np.linspace(4, 13, rivers)
    spawners = np.outer(shares / shares.sum(), rng.permutation(np.linspace(3000, 7000, years)))
    days = np.linspace(260, 300, surveys).round().astype(int)

    frames = []
    truth: dict[Cell, float] = {}
    for (i, j), fish in np.ndenumerate(spawners):
        river, year = f"River {i + 1:0{len(str(rivers))}}", 2025 - years + j
        density = np.exp(-0.5 * ((days - timing[i, j]) / spread[i, j]) ** 2)
        present = fish * residence_days * density / (spread[i, j] * np.sqrt(2 * np.pi))
        count = (present * rng.normal(1, 0.1, surveys)).round(1)
        frames.append(
            pd.DataFrame({"river": river, "year": year, "day_of_year": days, "count": count})
        )
        values = {"spawners": fish, "timing": timing[i, j], "spread": spread[i, j]}
        values["fish_days"] = fish * residence_days
        truth |= {Cell(name, river, year): float(value) for name, value in values.items()}
        for name in ("spawners", "fish_days"):
            total = Cell(name, TOTAL, year)
            truth[total] = truth.get(total, 0.0) + float(values[name])
    return pd.concat(frames, ignore_index=True), truth


def example() -> dict[str, pd.DataFrame]:
    """The embedded example's files: the source's design, with fish that stay 10 days."""
    surveys, truth = simulate(residence_days=10)
    shown = {cell: value for cell, value in truth.items() if cell.quantity != "fish_days"}
    return {"counts.csv": surveys, "truth.csv": truth_table(shown)}
