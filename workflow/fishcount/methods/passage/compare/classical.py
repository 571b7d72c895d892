"""The agencies' rules for a season's total."""

import numpy as np
import pandas as pd

from fishcount.inference.petersen import chapman
from fishcount.inference.summaries import Cell, Estimate, estimate_row
from fishcount.methods.passage.clean.releases import lag_columns
from fishcount.methods.passage.settings import AVERAGE_TIMING, LINEAR, POOLED, STRATIFIED


def linear(fish: np.ndarray) -> np.ndarray:
    """Straight lines across the steps that are NaN, and down to 0 just outside the season."""
    padded = np.r_[0, fish, 0]
    known = np.flatnonzero(~np.isnan(padded))
    return np.interp(np.arange(1, len(fish) + 1), known, padded[known])


def average_timing(fish: np.ndarray, shares: np.ndarray) -> float:
    """The count, divided by the share of the run that its steps held in other years."""
    seen = ~np.isnan(fish)
    held = shares[seen].sum()
    return fish[seen].sum() * shares.sum() / held if held > 0 else np.nan


def petersen(marked: float, recaptured: float, unmarked: float) -> tuple[float, float]:
    """Chapman's estimate of the unmarked fish, and its standard error."""
    found = chapman(*np.array([[marked], [unmarked + recaptured], [recaptured]]))
    return found.mean - marked, found.sd


def stratified(
    marked: np.ndarray, recaptured: np.ndarray, unmarked: np.ndarray
) -> tuple[float, float]:
    """The sum over releases. Each serves until the next, and the first also serves those before."""
    stratum = np.cumsum(marked > 0).clip(1)
    sums = (np.bincount(stratum, values)[1:] for values in (marked, recaptured, unmarked))
    fish, sds = np.array([petersen(*each) for each in zip(*sums, strict=True)]).T
    return fish.sum(), np.sqrt((sds**2).sum())


def rule_rows(rows: pd.DataFrame, year: int | None) -> list[Estimate]:
    cell, fish = Cell("total", "", year), (rows["count"] / rows["share"]).to_numpy()
    if "marked" not in rows:
        found = [estimate_row(LINEAR, cell, mean=linear(fish).sum())]
        expanded = average_timing(fish, rows["average_share"].to_numpy())
        return found + [estimate_row(AVERAGE_TIMING, cell, mean=expanded)] * bool(
            np.isfinite(expanded)
        )
    marked, caught = rows["marked"].fillna(0).to_numpy(), linear(fish)
    recaptured = rows[lag_columns(rows)].sum(axis=1).to_numpy()
    if not marked.any():
        return []
    totals = {
        POOLED: petersen(marked.sum(), recaptured.sum(), caught.sum()),
        STRATIFIED: stratified(marked, recaptured, caught),
    }
    return [estimate_row(rule, cell, mean=mean, sd=sd) for rule, (mean, sd) in totals.items()]
