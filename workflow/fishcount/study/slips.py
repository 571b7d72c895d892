"""Values that are possible, but so unlike the rest that they may be slips."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount.core.caution import Caution

FEW_RECAPTURES = 7
"""Below this even Chapman's estimate is biased (Robson and Regier 1964)."""


def far_above(values: pd.Series, multiple: float) -> pd.Series:
    """Which values are over `multiple` times their median."""
    return values > multiple * values.median()


def far_below(values: pd.Series, multiple: float) -> pd.Series:
    """Which values are under their median divided by `multiple`."""
    return values < values.median() / multiple


def far_from_median(values: pd.Series, multiple: float) -> pd.Series:
    """Which positive values differ from their median by a factor of over `multiple`."""
    positive = values.where(values > 0)
    return far_above(positive, multiple) | far_below(positive, multiple)


def far_from_the_rest(values: np.ndarray, multiple: float) -> np.ndarray:
    """Which values lie beyond all the others by a factor of over `multiple`."""
    ordered = np.sort(values[np.isfinite(values)])
    if len(ordered) < 3:
        return np.zeros(len(values), dtype=bool)
    return (values < ordered[1] / multiple) | (values > ordered[-2] * multiple)


def thin_stratum(names: Sequence[str], recaptures: ArrayLike, fish: ArrayLike) -> list[Caution]:
    """A warning if one stratum has few recaptures, yet holds over half of the estimated `fish`."""
    shares = np.asarray(fish, dtype=float) / np.sum(fish)
    largest = int(shares.argmax())
    found = int(np.asarray(recaptures)[largest])
    if len(names) < 2 or not shares[largest] > 0.5 or found >= FEW_RECAPTURES:
        return []
    text = (
        f"Stratum {names[largest]} makes up {shares[largest]:.0%} of the total, but rests on "
        f"{found} recapture{'' if found == 1 else 's'}. If marks were lost, missed or "
        "mistyped there, the total is far too high. Check its numbers, or pool it with a neighbour."
    )
    return [Caution("thin_stratum", text, lowers_trust=True)]
