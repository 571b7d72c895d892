"""A rough fit by weighted least squares. It sets the sampler's units, and changes no model."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import splu

from fishcount.methods.regression.fit import tweedie
from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.settings import KINDS, Family

_ROUNDS = 15
_LONGEST_STEP = 2.0
_SETTLED = 0.01
"""A step of any row, in its own standard deviations."""


@dataclass(frozen=True)
class RoughCovariates:
    """What the rows say of the covariates' effects, with every other effect integrated out."""

    effects: np.ndarray
    precision: np.ndarray
    score: np.ndarray
    """Under a prior precision P, the effects' mean is `inv(precision + P) score`."""
    pull: np.ndarray
    """How far each of the other effects falls when each of these rises by one."""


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
    prior_sds: np.ndarray = field(default_factory=lambda: np.empty(0))
    """Of the effects."""
    covariates: RoughCovariates | None = None
    power: float = 1.5


def on_link_scale(rows: pd.DataFrame, family: Family) -> np.ndarray:
    y = rows["response"].to_numpy()
    if KINDS[family] == "measurement":
        return y if family == "gaussian" else np.log(y)
    if family == "binomial":
        return np.log((y + 0.5) / (rows["trials"].to_numpy() - y + 0.5))
    return np.log(y + (0.1 * y.mean() if family == "tweedie" else 0.5))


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
    *,
    covariates: np.ndarray | None = None,
    effect_sd: float = 1.0,
    pooled: Sequence[slice] = (),
) -> Rough:
    """A penalised weighted least-squares fit, which sets the sampler's units.

    `spare_rows` is the number of rows less the number of effects. `covariates` are further, dense
    columns, with the prior `effect_sd`. Each run of the design's columns in `pooled` learns its
    own prior sd.
    """
    y, trials = rows["response"].to_numpy(), rows["trials"].to_numpy()
    offset = np.log(rows["effort"].to_numpy()) if "effort" in rows else 0.0
    dense = np.empty((len(y), 0)) if covariates is None else covariates
    linear = on_link_scale(rows, family) - offset
    is_measured = KINDS[family] == "measurement"
    scatter = prior_sd / 100 if is_measured else float(family == "tweedie")
    sds, power = np.full(len(prior_mean), prior_sd), 1.5
    for _ in range(3 if is_measured and not pooled else _ROUNDS):
        # A row's variance is chance + scatter^2 * relative.
        working, chance, relative = on_link_scale(rows, family), np.zeros_like(y), np.ones_like(y)
        if family == "tweedie":
            mean = np.exp(linear + offset)
            working, relative = linear + y / mean - 1, (mean / y.mean()) ** (power - 2)
        elif not is_measured:
            counted: Family = "binomial" if family == "binomial" else "poisson"
            response = Response(counted, linear + offset, trials=trials)
            chance = 1 / np.maximum(response.information(), 1e-12)
            working = linear + response.score(y) * chance
        weight = 1 / (chance + scatter**2 * relative)
        effects, found = _solve(design, dense, working, weight, prior_mean, sds, effect_sd)
        step = design @ effects + dense @ found.effects - linear
        linear = linear + (step if is_measured else step.clip(-_LONGEST_STEP, _LONGEST_STEP))
        used, spare = sds.copy(), float(spare_rows)
        for run in pooled:  # a step of the EM algorithm
            variance = 1 / ((design.T @ weight)[run] + sds[run] ** -2)
            spare += np.sum(variance / sds[run] ** 2)
            sds[run] = np.sqrt(np.mean(effects[run] ** 2 + variance))
        if spare_rows > 0 and family not in ("poisson", "binomial"):
            squares = (working - linear) ** 2 * len(y) / spare
            excess = np.average((squares - chance) / relative, weights=(weight * relative) ** 2)
            # A first guess that is far off must not leave the weights at nothing, or without end.
            largest = 2 * prior_sd if family == "tweedie" else prior_sd
            scatter = float(np.sqrt(np.clip(excess, (1e-9 * prior_sd) ** 2, largest**2)))
        if family == "tweedie":
            power = _power_for_zeros(y, np.exp(linear + offset), scatter)
        if np.max(step**2 * weight) < _SETTLED**2 and np.allclose(sds, used, rtol=0.05, atol=0):
            break
    return Rough(effects, working, weight, scatter, used, found, power)


def _solve(
    design: sparse.csr_array,
    dense: np.ndarray,
    working: np.ndarray,
    weight: np.ndarray,
    prior_mean: np.ndarray,
    sds: np.ndarray,
    effect_sd: float,
) -> tuple[np.ndarray, RoughCovariates]:
    """The normal equations, with the sparse columns eliminated first."""
    weighted = dense * weight[:, None]
    precision = design.T @ (design * weight[:, None]) + sparse.diags_array(sds**-2)
    solve = splu(precision.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve
    alone, cross = solve(design.T @ (weight * working) + prior_mean / sds**2), design.T @ weighted
    pull = solve(cross) if cross.size else cross
    sizes, axes = np.linalg.eigh(weighted.T @ dense - cross.T @ pull)
    marginal = (axes * sizes.clip(0)) @ axes.T
    score = weighted.T @ working - cross.T @ alone
    effects = axes @ (axes.T @ score / (sizes.clip(0) + effect_sd**-2))
    return alone - pull @ effects, RoughCovariates(
        effects, (marginal + marginal.T) / 2, score, pull
    )


def _power_for_zeros(y: np.ndarray, mean: np.ndarray, scatter: float) -> float:
    """The Tweedie power that expects about as many zeros as there are."""
    powers = np.linspace(tweedie.LEAST_POWER, tweedie.MOST_POWER, 17)[1:-1, None]
    zeros = np.exp(-((mean / y.mean()) ** (2 - powers)) / (scatter**2 * (2 - powers))).sum(axis=1)
    return float(powers[np.argmin(np.abs(zeros - np.sum(y == 0))), 0])
