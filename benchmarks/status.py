"""Whether a class that is given a 70% chance turns out to be the true one seven times in ten.

python -m benchmarks.status [--studies N] [--only METHOD]

The truth comes from each method's simulator. The classes are a ladder of even steps on the log
scale, placed at random, so that their limits say nothing of the truth.
"""

import argparse
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.robustness import spawner_counts
from fishcount.api import analyse
from fishcount.inference.summaries import Cell
from fishcount.methods.passage import simulate as weirs
from fishcount.methods.removal import simulate as removals
from fishcount.methods.run_forecast import simulate as runs

BINS = (0.02, 0.2, 0.4, 0.6, 0.8, 0.98)
STAY, DAYS = 10, 70

Study = tuple[pd.DataFrame, dict[str, Any], dict[Cell, float]]
"""The data, the settings, and true values of one quantity."""


def removal(rng: np.random.Generator) -> Study:
    rows, truth = removals.simulate(20, seed=rng)
    return rows, {}, {cell: fish for cell, fish in truth.items() if cell.quantity == "abundance"}


def counts(rng: np.random.Generator) -> Study:
    rows, spawners = spawner_counts.surveys(rng, rivers=1, stay=STAY)
    truth = {Cell("spawners", "", int(rows["year"].max())): spawners}
    return rows.drop(columns="river"), {"residence_days": STAY}, truth


def weir(rng: np.random.Generator) -> Study:
    passed, middle = weirs.daily_run(rng, 20_000, DAYS), rng.integers(15, 45)
    count = np.where(abs(np.arange(DAYS) - middle) <= 2, np.nan, passed)  # out for five days
    return weirs.weir_table([count]), {}, {Cell("total", "", weirs.LAST_YEAR): passed.sum()}


def forecast(rng: np.random.Generator) -> Study:
    rows = runs.simulate(runs.Stock(rivers=6), 31, first_year=1995, seed=rng)
    coming = rows[rows["year"] == 2025].groupby("river")["returns"].sum()
    truth = {Cell("run", str(river), 2025): run for river, run in coming.items()}
    return rows[rows["year"] < 2025], {"hindcast_years": 0}, truth


METHODS: dict[str, tuple[Callable[[np.random.Generator], Study], float, int]] = {
    "removal": (removal, 1.25, 15),
    "spawner_counts": (counts, 1.25, 80),
    "passage": (weir, 1.1, 25),
    "run_forecast": (forecast, 2.5, 50),
}
"""Each one's study, the ratio of one limit to the last, and the number of studies."""


def chances(method: str, rng: np.random.Generator) -> Iterator[tuple[float, bool]]:
    """Each class's stated chance in one study, and whether it holds the truth."""
    simulate, step, _ = METHODS[method]
    rows, settings, truth = simulate(rng)
    limits = step ** (np.arange(np.log(1e7) / np.log(step)) + rng.uniform())
    classes = {"0": 0} | {str(n): limit for n, limit in enumerate(limits, 1)}
    status = {"of": next(iter(truth)).quantity, "classes": classes}
    results = analyse(method, rows, status=status, **settings)
    for cell, value in truth.items():
        true_class = str(np.searchsorted(limits, value, side="right"))
        for name in classes:
            row = results.estimate("status", f"{cell.group}/{name}".lstrip("/"), cell.year)
            assert row is not None
            yield row["mean"], name == true_class


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int)
    parser.add_argument("--only", choices=list(METHODS))
    given = parser.parse_args()
    header = [
        "method",
        "studies",
        *(f"{a:.0%} to {b:.0%}" for a, b in zip(BINS, [*BINS[1:], 1], strict=True)),
    ]
    print(f"| {' | '.join(header)} |\n{'| --- ' * len(header)}|")
    for method in [given.only] if given.only else METHODS:
        rng, studies = np.random.default_rng(1), given.studies or METHODS[method][2]
        stated, true = np.array([pair for _ in range(studies) for pair in chances(method, rng)]).T
        bins = [np.digitize(stated, BINS) == n for n in range(1, len(BINS) + 1)]
        cells = [
            f"{stated[own].mean():.0%}, {true[own].mean():.0%} ({own.sum()})" if own.any() else ""
            for own in bins
        ]
        print(f"| `{method}` | {studies} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
