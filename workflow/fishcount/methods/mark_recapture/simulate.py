"""Simulated mark-recapture studies with a known truth."""

from collections import Counter

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from fishcount.inference.summaries import Cell
from fishcount.methods.examples import truth_table
from fishcount.methods.mark_recapture.clean.histories import Histories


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


def simulate_closed(
    size: int,
    capture: ArrayLike,
    *,
    fish_sd: float = 0.0,
    trap_response: float = 0.0,
    mark_loss: float = 0.0,
    removal: float = 0.0,
    seed: int | np.random.Generator = 1,
) -> pd.DataFrame:
    """Capture histories, with their frequencies, from a closed population of `size` fish.

    `capture` has a value for each occasion. To its logit each fish adds its own effect, with the
    standard deviation `fish_sd`, and `trap_response` once it has been caught. `mark_loss` of the
    new marks are lost at once, and `removal` is the chance that a caught fish is not released.
    """
    rng, logits = np.random.default_rng(seed), logit(np.asarray(capture, dtype=float))
    effect, was_caught = rng.normal(0, fish_sd, size), np.zeros(size, dtype=bool)
    mark, is_present = np.full(size, -1), np.ones(size, dtype=bool)
    seen, signs = np.zeros((0, len(logits)), dtype=int), np.zeros(0, dtype=int)
    for t, typical in enumerate(logits):
        chance = expit(typical + effect + trap_response * was_caught)
        caught = is_present & (rng.random(size) < chance)
        new = caught & (mark < 0)
        mark[new] = len(seen) + np.arange(new.sum())
        seen, signs = np.pad(seen, ((0, new.sum()), (0, 0))), np.r_[signs, np.ones(new.sum(), int)]
        seen[mark[caught], t] = 1
        removed = caught & (rng.random(size) < removal)
        signs[mark[removed]] = -1
        mark[new & (rng.random(size) < mark_loss)] = -1
        is_present, was_caught = is_present & ~removed, was_caught | caught
    if not len(seen):
        return pd.DataFrame({"history": [], "frequency": []})
    return Histories(seen > 0, signs, 0 * signs).to_frame().drop(columns="stratum")


def example() -> dict[str, pd.DataFrame]:
    """A lake fished twice for trout of three sizes. The largest are few, and rarely recaptured."""
    rng = np.random.default_rng(4)
    sizes = {"150-249 mm": (1800, 0.09, 0.12), "250-349 mm": (700, 0.14, 0.17)}
    sizes |= {"350 mm and over": (120, 0.15, 0.18)}
    rows, truth = [], {Cell("abundance", "total"): float(sum(n for n, *_ in sizes.values()))}
    for name, (size, first, second) in sizes.items():
        marked, caught = rng.binomial(size, [first, second])
        rows.append([name, marked, caught, rng.hypergeometric(marked, size - marked, caught)])
        truth[Cell("abundance", name)] = size
    counts = pd.DataFrame(rows, columns=["size", "marked", "caught", "recaptured"])
    return {"lake_trout.csv": counts, "lake_trout_truth.csv": truth_table(truth)}
