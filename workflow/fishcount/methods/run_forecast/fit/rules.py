"""The simple rules' forecasts of every year. They are rivals of the models, and join the mix."""

import numpy as np
import pandas as pd

from fishcount.inference.forecasts import SIMPLE_RULES, running_mean
from fishcount.methods.run_forecast.fit.drift import StudentT
from fishcount.methods.run_forecast.fit.members import FIRST_FORECAST, with_learned_spread
from fishcount.methods.run_forecast.settings import LAST_GENERATION

PRIOR_SPREAD = 0.5


def simple_rules(runs: np.ndarray, cycles: np.ndarray) -> dict[str, StudentT]:
    """Forecasts of the log run. Both arrays are (year, river); `cycles` is a generation's steps."""
    table = pd.DataFrame(runs)
    guesses = {
        name: table.apply(_mean_before, window=window).to_numpy()
        for name, window in SIMPLE_RULES.items()
    }
    # In a cyclic stock the other rules are too easy to beat.
    if (cycles > 1).any():
        guess = guesses["five_year_mean"]
        for length in np.unique(cycles):
            before = table.groupby(table.index % length).ffill().shift(length).to_numpy()
            guess = np.where((cycles == length) & np.isfinite(before), before, guess)
        guesses[LAST_GENERATION] = guess
    known = np.isfinite(runs)
    spread = np.where(known.cumsum(axis=0) - known >= FIRST_FORECAST, PRIOR_SPREAD, np.nan)
    return {
        name: with_learned_spread(np.log(runs), np.log(guess), spread)
        for name, guess in guesses.items()
    }


def _mean_before(runs: pd.Series, window: int) -> pd.Series:
    return running_mean(runs, window).reindex(runs.index).ffill().shift()
