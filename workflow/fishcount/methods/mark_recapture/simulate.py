"""Simulated mark-recapture studies with a known truth."""

from collections import Counter

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount.inference.summaries import Cell


def simulate(
    first_size: int,
    survival: ArrayLike,
    capture: ArrayLike,
    recruits: ArrayLike,
    *,
    loss: float = 0.0,
    marked_capture: ArrayLike | None = None,
    seed: int | np.random.Generator = 1,
) -> tuple[pd.DataFrame, dict[Cell, float]]:
    """Capture histories with their frequencies, and the truth.

    `capture` has a value for each occasion; `survival` and `recruits` have one, or one for each
    interval. `loss` is the chance that a caught fish is not released. `marked_capture` gives
    marked fish their own chance of capture, which the models do not allow.
    """
    rng, chance = np.random.default_rng(seed), np.asarray(capture, dtype=float)
    size = len(chance)
    chance_marked = chance if marked_capture is None else np.broadcast_to(marked_capture, size)
    lives, joining = np.broadcast_to(survival, size - 1), np.broadcast_to(recruits, size - 1)
    alive = Counter({"": first_size})
    released: Counter[str] = Counter()
    kept: Counter[str] = Counter()
    truth: dict[Cell, float] = {}
    for i in range(size):
        true = {
            "abundance": alive.total(),
            "marked": alive.total() - alive["0" * i],
            "capture_probability": chance[i],
        }
        after: Counter[str] = Counter()
        for history, fish in alive.items():
            caught = rng.binomial(fish, chance_marked[i] if "1" in history else chance[i])
            lost = rng.binomial(caught, loss)
            kept[f"{history}1".ljust(size, "0")] += lost
            after.update({f"{history}1": caught - lost, f"{history}0": fish - caught})
        stays = lives[i] if i < size - 1 else 0
        alive = Counter({history: rng.binomial(fish, stays) for history, fish in after.items()})
        released.update({history.ljust(size, "0"): n for history, n in (after - alive).items()})
        if i < size - 1:
            alive += Counter({"0" * (i + 1): int(joining[i])})
            true |= {"survival": lives[i], "recruits": joining[i]}
        truth |= {Cell(name, str(i + 1)): float(value) for name, value in true.items()}
    rows = [*released.items(), *((history, -fish) for history, fish in kept.items())]
    seen = sorted(row for row in rows if row[1] and "1" in row[0])
    return pd.DataFrame(seen, columns=["history", "frequency"]), truth
