"""PSIS-LOO and model weights, through ArviZ."""

import inspect
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

COMPARISON_COLUMNS = (
    *("year", "model", "elpd", "se", "elpd_diff", "se_diff", "p_loo", "high_k"),
    *("weight", "stacking_weight", "reliable"),
)
_ARVIZ_METHODS = {
    "pseudo_bma_plus": "BB-pseudo-BMA",
    "pseudo_bma": "pseudo-BMA",
    "stacking": "stacking",
}


@dataclass(frozen=True)
class Comparison:
    rows: list[dict[str, Any]]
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
    rows = []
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
    import arviz_stats
    import xarray as xr
    from arviz_stats.base import array_stats

    chains, draws, observations = log_likelihood.shape
    # PSIS refuses a tail of equal values, which an observation that is certain has.
    values = log_likelihood + np.linspace(0, 1e-9, chains * draws).reshape(chains, draws, 1)
    if not np.isfinite(values).all():
        raise ValueError("a log likelihood is not finite")
    some = values[:, :, :: max(1, observations // 20)]
    efficiency = array_stats.ess(
        np.exp(some - some.max(axis=(0, 1))), 0, 1, method="mean", relative=True
    )
    group = xr.Dataset({"log_lik": (("chain", "draw", "observation"), values)})
    tree = xr.DataTree.from_dict({"log_likelihood": group})
    score = arviz_stats.loo(tree, pointwise=True, reff=float(np.nanmedian(efficiency)))
    return _with_unsmoothed(replace(score, log_weights=None), values)


def _with_unsmoothed(score: Any, values: np.ndarray) -> Any:
    """Smoothing overflows on an observation that a model finds all but impossible.

    Such an observation gets its plain importance-sampling score, and counts as unreliable.
    """
    from scipy.special import logsumexp

    failed = ~np.isfinite(score.elpd_i.values)
    if not failed.any():
        return score
    log_draws = np.log(values.shape[0] * values.shape[1])
    elpd_i = score.elpd_i.copy()
    elpd_i.values[failed] = log_draws - logsumexp(-values[:, :, failed], axis=(0, 1))
    total = float(elpd_i.sum())
    return replace(
        score,
        elpd_i=elpd_i,
        pareto_k=score.pareto_k.where(~failed, np.inf),
        elpd=total,
        se=float(np.sqrt(elpd_i.size * elpd_i.var())),
        p=float(np.sum(logsumexp(values, axis=(0, 1)) - log_draws)) - total,
    )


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
