"""A run's forecast split into ages that add up to it."""

import numpy as np

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import mix
from fishcount.methods.run_forecast.fit.ensemble import DRAWS, Ensemble, even_draws
from fishcount.methods.run_forecast.fit.members import AGE_CORRELATION, age_errors

_NEWTON_STEPS = 8
_TRACE = 1e-9
"""This much of the usual returns is added, to decide the draws in which every age fails."""


def age_draws(ensemble: Ensemble, year: int, river: int) -> dict[str, np.ndarray]:
    """Draws of the returns as (draw, age), by each model and by the average."""
    history, at = ensemble.history, (year, river)
    errors = age_errors(history, AGE_CORRELATION, DRAWS, ensemble.seed).T
    trace = _TRACE * history.usual_run[at] * history.usual_shares[at]
    fish, spreads = {}, {}
    for name, member in ensemble.members.items():
        spreads[name] = np.broadcast_to(member.ages.scale[at], errors.shape)
        logs = np.minimum(member.ages.centre[at] + spreads[name] * errors, 100)
        fish[name] = (np.maximum(np.exp(logs) - member.offset[at], 0) + trace) * history.is_seen[at]
    # The rules know no ages, so only the models are mixed here.
    weights = {name: ensemble.weights_at(year, river)[name] + 1e-12 for name in fish}
    fish[AVERAGE], spreads[AVERAGE] = mix(fish, weights), mix(spreads, weights)
    return {
        name: _moved_to(even_draws(ensemble.run(name, year, river)), fish[name], spreads[name])
        for name in fish
    }


def _moved_to(sorted_runs: np.ndarray, fish: np.ndarray, spreads: np.ndarray) -> np.ndarray:
    """The ages' draws, each shifted to add up to the run of the same rank. Sure ages move least."""
    runs = sorted_runs[fish.sum(axis=1).argsort().argsort(), None]
    for _ in range(_NEWTON_STEPS):
        sums = fish.sum(axis=1, keepdims=True)
        pace = (fish * spreads).sum(axis=1, keepdims=True) / sums
        fish = fish * np.exp(np.clip(np.log(runs / sums) * spreads / pace, -5, 5))
    shares = fish / fish.sum(axis=1, keepdims=True)
    return runs * np.where(shares > 1000 * _TRACE, shares, 0)
