"""From a fit to draws of the fish that passed on every step of the season."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from fishcount.inference.fit import Fit
from fishcount.inference.sampling import rng_for
from fishcount.methods.passage.fit.shape import departures_of

_FADING, _FADING_SD = 12.5, 0.6
"""Beyond all counts, the log rate falls by about this much over one length of the run."""
_MOST_FISH = 1e12


@dataclass(frozen=True)
class Filled:
    """Arrays of (draw, step), for the season's rows."""

    rate: np.ndarray
    """The fish expected, before each step's own noise."""
    efficiency: np.ndarray
    dispersion: np.ndarray
    """One column."""
    passage: np.ndarray
    """The fish counted, plus those missed."""

    @classmethod
    def of(cls, fit: Fit, rows: pd.DataFrame) -> Self:
        rng = rng_for("passage", fit.spec.id, fit.sampler["seed"])
        fitted = rows["step"].isin(fit.spec.coords["step"]).to_numpy()
        traits = dict(zip(fit.spec.coords["trait_name"], fit.flat("trait").T, strict=True))
        rate = np.exp(_log_rate(fit, rows, fitted, traits, rng).clip(-50, np.log(_MOST_FISH)))
        efficiency = np.ones_like(rate)
        if "efficiency" in fit.posterior:
            efficiency[:, fitted] = fit.flat("efficiency")
        phi = np.exp(-2 * traits["log_noise"])[:, None]

        count, share = rows["count"].fillna(0).to_numpy(), rows["share"].to_numpy()
        # A negative binomial count is Poisson at a gamma rate, which the count itself updates.
        own_rate = rng.gamma(phi + count.clip(0), 1 / (phi / rate + share * efficiency))
        # Fish come in bursts, so the unwatched hours of a day may differ from the watched ones.
        burst = np.where(share > 0, rng.gamma(phi, 1 / phi, rate.shape), 1)
        unseen = share * (1 - efficiency) + (1 - share) * burst
        return cls(
            rate, efficiency, phi, count + rng.poisson((own_rate * unseen).clip(0, _MOST_FISH))
        )

    @property
    def total(self) -> np.ndarray:
        return self.passage.sum(axis=1)


def _log_rate(
    fit: Fit,
    rows: pd.DataFrame,
    fitted: np.ndarray,
    traits: dict[str, np.ndarray],
    rng: np.random.Generator,
) -> np.ndarray:
    """Stan's, with the pulses carried on before the first count and after the last."""
    sd, rho = np.exp(traits["log_pulse_sd"]), np.exp(-np.exp(-traits["log_pulse_days"]))
    pulses = np.zeros((len(rows), len(sd)))
    pulses[fitted] = fit.flat("pulses").T
    first, last = np.flatnonzero(fitted)[[0, -1]]
    for step in [*range(first - 1, -1, -1), *range(last + 1, len(rows))]:
        neighbour = pulses[step + 1 if step < first else step - 1]
        pulses[step] = rng.normal(rho * neighbour, sd * np.sqrt(1 - rho**2))
    fading = _FADING * rng.lognormal(0, _FADING_SD, (len(sd), 1))
    return (
        rows["usual"].to_numpy()
        + fit.flat("curve") @ departures_of(rows).T
        + pulses.T * (1 + np.outer(np.exp(traits["log_growth"]), rows["depth"]))
        - fading * (rows["beyond"] / rows["run_steps"]).to_numpy()
    )
