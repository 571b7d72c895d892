"""PSIS-LOO and model weights, through ArviZ."""

import inspect
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import numpy as np


class ComparisonRow(TypedDict):
    """A row of comparison.csv."""

    year: int | None
    model: str
    elpd: float
    se: float
    elpd_diff: float
    se_diff: float
    p_loo: float
    high_k: int
    weight: float
    stacking_weight: float
    reliable: bool


COMPARISON_COLUMNS = tuple(ComparisonRow.__annotations__)
_ARVIZ_METHODS = {
    "pseudo_bma_plus": "BB-pseudo-BMA",
    "pseudo_bma": "pseudo-BMA",
    "stacking": "stacking",
}
_EVEN_RATIOS = 3
"""Importance ratios that never pass this multiple of their mean have no tail to smooth."""
_BLOCK = 16
"""Observations scored at once: few enough to stay in the processor's cache."""


@dataclass(frozen=True)
class Comparison:
    rows: list[ComparisonRow]
    """Rows of comparison.csv, best first. `elpd_diff` is the shortfall from the best, <= 0."""
    weights: dict[str, float]


def compare_models(
    log_likelihoods: Mapping[str, np.ndarray | None], weighting: str, year: int | None = None
) -> Comparison:
    """Compare models by their (chain, draw, observation) log likelihoods of the same data."""
    given = {model: values for model, values in log_likelihoods.items() if values is not None}
    if len(given) < len(log_likelihoods) or len({v.shape[2] for v in given.values()}) != 1:
        raise ValueError("models are compared only on the same observations")
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # ArviZ's warnings about Pareto k are in the table, as `high_k` and `reliable`.
        warnings.simplefilter("ignore")
        scores = {model: _loo(values) for model, values in given.items()}
        weights = _weights(scores, weighting)
        stacking = weights if weighting == "stacking" else _weights(scores, "stacking")
    ranked = sorted(scores, key=lambda model: -scores[model].elpd)
    rows: list[ComparisonRow] = []
    for model in ranked:
        score = scores[model]
        shortfall = score.elpd_i.values - scores[ranked[0]].elpd_i.values
        high_k = int(np.sum(~(score.pareto_k.values <= score.good_k)))
        rows.append(
            {
                "year": year,
                "model": model,
                "elpd": float(score.elpd),
                "se": float(score.se),
                "elpd_diff": float(shortfall.sum()),
                "se_diff": float(np.sqrt(shortfall.size * shortfall.var())),
                "p_loo": float(score.p),
                "high_k": high_k,
                "weight": weights[model],
                "stacking_weight": stacking[model],
                "reliable": high_k == 0,
            }
        )
    return Comparison(rows, weights)


def _loo(log_likelihood: np.ndarray) -> Any:
    """PSIS-LOO (Vehtari, Gelman and Gabry 2017), as ArviZ's result object.

    Smoothing is slow, so observations whose importance ratios have no tail keep their plain score.
    """
    import xarray as xr

    if not np.isfinite(log_likelihood).all():
        raise ValueError("a log likelihood is not finite")
    chains, draws, observations = log_likelihood.shape
    values = log_likelihood.reshape(chains * draws, -1).T
    elpd_i, fitted, pareto_k = np.zeros((3, observations))
    for start in range(0, observations, _BLOCK):
        block = slice(start, start + _BLOCK)
        rows = np.ascontiguousarray(values[block], dtype=float)
        elpd_i[block], fitted[block] = -_log_mean_exp(-rows), _log_mean_exp(rows)
    uneven = np.flatnonzero(elpd_i - values.min(axis=1) > np.log(_EVEN_RATIOS))
    if uneven.size:
        smoothed, k = _smoothed(values[uneven], _efficiency(log_likelihood))
        # Smoothing overflows on an observation that a model finds all but impossible. That one
        # keeps its plain importance-sampling score, and counts as unreliable.
        worked = np.isfinite(smoothed)
        elpd_i[uneven[worked]] = smoothed[worked]
        pareto_k[uneven] = np.where(worked, k, np.inf)
    good_k = min(1 - 1 / np.log10(chains * draws), 0.7)
    return _loo_result(
        scale="log",
        elpd=float(elpd_i.sum()),
        se=float(np.sqrt(observations * elpd_i.var())),
        p=float(fitted.sum() - elpd_i.sum()),
        n_samples=chains * draws,
        n_data_points=observations,
        warning=not (pareto_k <= good_k).all(),
        good_k=good_k,
        elpd_i=xr.DataArray(elpd_i, dims="observation"),
        pareto_k=xr.DataArray(pareto_k, dims="observation"),
    )


def _loo_result(**fields: Any) -> Any:
    """ArviZ's record of a LOO score. Its later versions have a class for each kind of score."""
    from arviz_stats import utils

    if hasattr(utils, "ELPDDataLOO"):
        return utils.ELPDDataLOO(**fields)
    return utils.ELPDData(kind="loo", **fields)


def _smoothed(values: np.ndarray, efficiency: float) -> tuple[np.ndarray, np.ndarray]:
    """Each row's score under Pareto-smoothed weights, and its k."""
    from arviz_stats.base import array_stats

    # PSIS refuses a tail of equal values, which rounding can make.
    values = values + np.linspace(0, 1e-9, values.shape[1])
    log_weights, k = array_stats.psislw(values, r_eff=efficiency)
    return _log_mean_exp(log_weights + values) - _log_mean_exp(log_weights), k


def _efficiency(log_likelihood: np.ndarray) -> float:
    """The effective share of the draws, from about twenty observations."""
    from arviz_stats.base import array_stats

    some = log_likelihood[:, :, :: max(1, log_likelihood.shape[2] // 20)].astype(float)
    shares = array_stats.ess(
        np.exp(some - some.max(axis=(0, 1))), 0, 1, method="mean", relative=True
    )
    return float(np.nan_to_num(np.nanmedian(shares), nan=1))


def _log_mean_exp(values: np.ndarray) -> np.ndarray:
    top = values.max(axis=1)
    return top + np.log(np.exp(values - top[:, None]).mean(axis=1))


def _weights(scores: Mapping[str, Any], weighting: str) -> dict[str, float]:
    import arviz_stats

    if len(scores) == 1:
        return dict.fromkeys(scores, 1.0)
    # Weights ignore a shift common to the models, and stacking underflows without this one.
    best = np.max([score.elpd_i.values for score in scores.values()], axis=0)
    shifted = {
        model: replace(score, elpd_i=score.elpd_i - best, elpd=score.elpd - best.sum())
        for model, score in scores.items()
    }
    rounds = "round_to" in inspect.signature(arviz_stats.compare).parameters
    table = arviz_stats.compare(
        shifted, method=_ARVIZ_METHODS[weighting], **({"round_to": "none"} if rounds else {})
    )
    weights = table["weight"].astype(float).clip(lower=0)
    if not np.isfinite(weights / weights.sum()).all():
        raise ValueError(f"the {weighting} weights are not finite")
    return {model: float(weights[model] / weights.sum()) for model in scores}
