"""A rough fit by weighted least squares. It sets the sampler's units, and changes no model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.settings import KINDS, Family

_ROUNDS = 15
_LONGEST_STEP = 2.0


@dataclass(frozen=True)
class Rough:
    effects: np.ndarray
    """One for each column of the design."""
    working: np.ndarray
    """Each row as a normal observation of its linear predictor, less the offset."""
    weight: np.ndarray
    """The precision of that observation."""
    scatter: float
    """Sigma, or the coefficient of variation beyond chance; 0 where nothing shows it."""


def on_link_scale(rows: pd.DataFrame, family: Family) -> np.ndarray:
    y = rows["response"].to_numpy()
    if KINDS[family] == "measurement":
        return y if family == "gaussian" else np.log(y)
    if family == "binomial":
        return np.log((y + 0.5) / (rows["trials"].to_numpy() - y + 0.5))
    return np.log(y + 0.5)


def indicators(codes: np.ndarray, count: int) -> sparse.csr_array:
    """A column for each group, with ones in its rows; no columns when `count` is 0."""
    rows = np.arange(len(codes) if count else 0)
    return sparse.csr_array((np.ones(len(rows)), (rows, codes[rows])), shape=(len(codes), count))


def rough_fit(
    rows: pd.DataFrame,
    family: Family,
    design: sparse.csr_array,
    prior_mean: np.ndarray,
    prior_sd: float,
    spare_rows: int,
) -> Rough:
    """A penalised weighted least-squares fit, which sets the sampler's units.

    `spare_rows` is the number of rows less the number of effects.
    """
    y, trials = rows["response"].to_numpy(), rows["trials"].to_numpy()
    offset = np.log(rows["effort"].to_numpy()) if "effort" in rows else 0.0
    linear = on_link_scale(rows, family) - offset
    is_measured = KINDS[family] == "measurement"
    scatter = prior_sd / 100 if is_measured else 0.0
    for _ in range(3 if is_measured else _ROUNDS):
        working, chance_variance = linear, np.zeros_like(y)
        if is_measured:
            working = on_link_scale(rows, family)
        else:
            chance: Family = "binomial" if family == "binomial" else "poisson"
            response = Response(chance, linear + offset, trials=trials)
            chance_variance = 1 / np.maximum(response.information(), 1e-12)
            working = linear + response.score(y) * chance_variance
        weight = 1 / (chance_variance + scatter**2)
        precision = (design.T @ (design * weight[:, None])).toarray()
        precision += np.eye(len(prior_mean)) / prior_sd**2
        effects = np.linalg.solve(
            precision, design.T @ (weight * working) + prior_mean / prior_sd**2
        )
        step = design @ effects - linear
        linear = linear + (step if is_measured else step.clip(-_LONGEST_STEP, _LONGEST_STEP))
        if spare_rows > 0 and family not in ("poisson", "binomial"):
            squares = (working - linear) ** 2 * len(y) / spare_rows
            excess = np.average(squares - chance_variance, weights=weight**2)
            # A first guess that is far off must not leave the weights at nothing, or without end.
            scatter = float(np.sqrt(np.clip(excess, (1e-9 * prior_sd) ** 2, prior_sd**2)))
    return Rough(effects, working, weight, scatter)
