"""What the complete broods have shown: their range, recent failures, and shifts in productivity."""

import numpy as np
import pandas as pd

from fishcount.methods.spawner_recruit.compare.details import Experience, Shift

_RECENT = 5
_SHORTEST_PERIOD = 5
_ORDINARY_PHI = 0.45
"""A step counts as a shift only if this much carry-over between broods would rarely give it."""
_FALSE_SHIFTS = 0.02


def experience(broods: pd.DataFrame, on_curve: np.ndarray) -> Experience:
    """The range of the complete broods, their recent failures, and any shift in productivity.

    `broods` has `escapement` and `recruits` by year; `on_curve` is what the curve expects.
    """
    recent = broods.tail(_RECENT)
    return {
        "fewest_spawners": float(broods["escapement"].min()),
        "most_spawners": float(broods["escapement"].max()),
        "recent": recent.index.tolist(),
        "unreplaced": recent.index[recent["recruits"] < recent["escapement"]].tolist(),
        "recent_return": float(recent["recruits"].sum() / recent["escapement"].sum()),
        "shift": find_shift(np.log(broods["recruits"] / on_curve), broods["escapement"]),
    }


def find_shift(residuals: pd.Series, spawners: pd.Series) -> Shift | None:
    """The clearest step in log recruits about the curve, if it is more than independent luck.

    A shift changes later spawners too, and the curve bends to hide it. So each step is fitted
    together with a new slope on spawners.
    """
    count = len(residuals)
    if count < 2 * _SHORTEST_PERIOD:
        return None
    design = np.column_stack([np.ones(count), spawners / spawners.mean()])
    off_curve = np.eye(count) - design @ np.linalg.pinv(design)
    starts = np.arange(_SHORTEST_PERIOD, count - _SHORTEST_PERIOD + 1)
    steps = off_curve @ (np.arange(count)[:, None] >= starts)
    sizes = (steps**2).sum(axis=0) + 1e-9

    def explained(series: np.ndarray) -> np.ndarray:
        """For each series, the share of its variance about the curve that each step explains."""
        left = series @ off_curve
        return (left @ steps) ** 2 / sizes / ((left**2).sum(axis=-1, keepdims=True) + 1e-12)

    found = explained(residuals.to_numpy())
    luck = np.random.default_rng(0).standard_normal((2000, count + 10))
    lags = np.arange(count + 10) - np.arange(count + 10)[:, None]
    spells = luck @ np.triu(_ORDINARY_PHI ** np.abs(lags))
    by_luck, by_spells = (
        np.mean(explained(series[:, 10:]).max(axis=1) >= found.max()) for series in (luck, spells)
    )
    if by_luck > _FALSE_SHIFTS:
        return None
    best = found.argmax()
    return {
        "year": int(residuals.index[starts[best]]),
        "ratio": float(np.exp(residuals.to_numpy() @ steps[:, best] / sizes[best])),
        "beyond_spells": bool(by_spells <= _FALSE_SHIFTS),
    }
