"""Predictive checks of the counts, and of a trap's recaptures."""

import numpy as np

from fishcount.inference.fit import Fit
from fishcount.inference.predictive import Check, freeman_tukey, misfit_check
from fishcount.inference.summaries import spread_evenly

_DRAWS = 1000


def of_counts(
    model: str, count: np.ndarray, expected: np.ndarray, phi: np.ndarray, rng: np.random.Generator
) -> list[Check]:
    """`expected` is (draw, counted step), and `phi` has one column."""
    expected, phi = spread_evenly(expected, _DRAWS), spread_evenly(phi, _DRAWS)
    simulated = rng.poisson(rng.gamma(phi, expected / phi))
    return [
        misfit_check(
            model,
            "scatter of the counts",
            freeman_tukey(count, expected),
            freeman_tukey(simulated, expected),
            "The run is burstier than the model allows, so the interval is too narrow.",
        ),
        misfit_check(
            model,
            "counts of zero",
            np.sum(count == 0),
            np.sum(simulated == 0, axis=1),
            "If a zero stands for a day with no count, the total is too low.",
        ),
    ]


def of_recaptures(model: str, fit: Fit, rng: np.random.Generator) -> list[Check]:
    data = fit.spec.data
    if not data.get("M"):
        return []
    efficiency, travel = (spread_evenly(fit.flat(v), _DRAWS) for v in ("efficiency", "travel"))
    on_arrival = efficiency[:, np.asarray(data["arrival"]) - 1] * np.asarray(data["fishing"])
    chance, marked = np.einsum("dl,dlm->dm", travel, on_arrival), np.asarray(data["marked"])
    return [
        misfit_check(
            model,
            "scatter of the recaptures",
            freeman_tukey(np.asarray(data["recaptured"]), marked * chance),
            freeman_tukey(rng.binomial(marked, chance.clip(0, 1)), marked * chance),
            "Efficiency jumps more than the model allows, so the interval is too narrow.",
        )
    ]
