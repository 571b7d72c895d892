"""One season as the data of stan/passage.stan, with the priors of a year that inherits none."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fishcount.inference.fit import StanData
from fishcount.methods.passage.fit.geometry import ar1_correlation, linearised, rough_regression
from fishcount.methods.passage.fit.shape import Season, departures_of

_ALPHA = 4.0
"""The first guess of a trait's variance between years is worth about eight years."""


class Trait(NamedTuple):
    """A number that each year has, and hands on."""

    centre: float
    between_years: float
    """A first guess of its sd from year to year."""
    doubt: float
    """The sd of its mean over the years, before any year is seen."""


def run_traits(season: Season, steps: int) -> dict[str, Trait]:
    """In the order of Stan's `trait`. `steps` is the length of the run."""
    return {
        "log_size": Trait(round(float(np.logaddexp.reduce(season.log_rate)), 1), 0.6, 3.0),
        "delay": Trait(0.0, steps / 30, steps / 60),
        "sharpness": Trait(0.0, 0.2, 0.1),
        "log_pulse_sd": Trait(np.log(0.35), 0.3, 0.7),
        "log_pulse_days": Trait(np.log(pulse_steps(steps)), 0.25, 0.5),
        "log_noise": Trait(np.log(0.35), 0.3, 0.6),
        "log_growth": Trait(np.log(0.3), 0.3, 0.7),
    }


def pulse_steps(steps: int) -> float:
    """A first guess of how long a pulse lasts."""
    return float(np.clip(steps / 18, 1.5, 7))


def prior_data(traits: dict[str, Trait]) -> StanData:
    centre, between, doubt = np.array(list(traits.values())).T
    return {
        "H": len(traits),
        "prior_mu0": centre,
        "prior_n0": (between / doubt) ** 2,
        "prior_alpha": np.full(len(traits), _ALPHA),
        "prior_beta": (_ALPHA - 1) * between**2,
    }


def run_data(
    season: Season, rows: pd.DataFrame, traits: dict[str, Trait]
) -> tuple[StanData, StanData]:
    """Stan's data for the season's rows, and starting values."""
    seen = season.exposure > 0
    departures, depth = departures_of(rows), rows["depth"].to_numpy()
    scale = 1 + np.exp(traits["log_growth"].centre) * depth
    mean, working = linearised(season.log_rate, season.count, season.exposure)
    size = traits["log_size"].centre
    prior_sd = np.ones(departures.shape[1])
    prior_sd[:3] = 1.5, traits["delay"].between_years, traits["sharpness"].between_years
    correlation = ar1_correlation(season.steps, np.exp(traits["log_pulse_days"].centre))
    rough = rough_regression(
        (working - rows["usual"].to_numpy() - size)[seen],
        1 / mean[seen].clip(1e-4),
        departures[seen],
        prior_sd,
        (np.outer(scale, scale) * correlation)[np.ix_(seen, seen)],
    )
    caught = np.where(seen, season.exposure, 1) / rows["share"].where(seen, 1).to_numpy()
    data = {
        "T": len(rows),
        "N": int(seen.sum()),
        "day": np.flatnonzero(seen) + 1,
        "count": season.count[seen].round().astype(int),
        "share": rows["share"].to_numpy()[seen],
        "usual": rows["usual"].to_numpy(),
        "B": departures.shape[1],
        "departures": departures,
        "depth": depth,
        "rough_log_count": (working + np.log(caught)).round(3),
        "rough_count": mean.round(3),
        "rough_curve": (rough.coefficients + size * np.eye(len(prior_sd))[0]).round(3),
        "rough_curve_root": np.linalg.cholesky(rough.covariance).round(4) + 0.0,
    }
    start = {
        "z_curve": np.zeros(len(prior_sd)),
        "z_pulses": np.zeros(len(rows)),
        "log_pulse_sd": np.log(rough.sd),
        "log_pulse_days": traits["log_pulse_days"].centre,
        "log_noise": np.log(rough.noise),
        "log_growth": traits["log_growth"].centre,
    }
    return data, start
