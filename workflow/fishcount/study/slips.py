"""Values that are possible, but so unlike the rest that they may have been mistyped."""

import numpy as np
import pandas as pd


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
