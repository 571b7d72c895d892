"""Posterior predictive checks."""

from collections.abc import Callable
from typing import NamedTuple, NotRequired

import numpy as np

from fishcount.inference.fit import Arrays, Fit
from fishcount.inference.summaries import Interval, interval, spread_evenly

SURPRISING = 0.025


class Check(Interval):
    """A statistic of the data, beside its 95% interval in data simulated from the fit."""

    model: str
    statistic: str
    observed: float
    tail: float
    surprising: bool
    consequence: NotRequired[str]


def predictive_check(
    model: str,
    statistic: str,
    observed: float | np.ndarray,
    replicated: np.ndarray,
    *,
    if_above: str = "",
    if_below: str = "",
) -> Check:
    """One statistic of the data against the same statistic of data simulated from the fit.

    `observed` has one value per draw when the statistic depends on the parameters. Both tails
    count ties, so a statistic that can take few values is not flagged for that alone.
    `if_above` and `if_below` are sentences on how the answer errs when the data lie on that side.
    """
    above, below = np.mean(replicated >= observed), np.mean(replicated <= observed)
    tail = float(min(above, below))
    return {
        "model": model,
        "statistic": statistic,
        "observed": float(np.median(observed)),
        **interval(replicated),
        "tail": tail,
        "surprising": tail < SURPRISING,
        "consequence": if_above if above < below else if_below,
    }


def misfit_check(
    model: str, statistic: str, observed: np.ndarray, replicated: np.ndarray, consequence: str
) -> Check:
    """A one-sided check of a measure of misfit.

    Data that are more regular than the model expects only leave its intervals wide, so they pass.
    """
    check = predictive_check(model, statistic, observed, replicated)
    tail = min(float(np.mean(replicated >= observed)), 0.5)
    check["low"], check["consequence"] = 0.0, consequence
    check["tail"], check["surprising"] = tail, tail < SURPRISING
    return check


class Statistic(NamedTuple):
    """A summary of data along their last axis, and what a miss on each side does to the answer."""

    name: str
    of: Callable[[np.ndarray], np.ndarray]
    if_above: str = ""
    if_below: str = ""

    def check(self, model: str, observed: np.ndarray, replicated: np.ndarray) -> Check:
        values = self.of(observed), self.of(replicated)
        return predictive_check(
            model, self.name, *values, if_above=self.if_above, if_below=self.if_below
        )


def freeman_tukey(counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """The Freeman-Tukey distance along the last axis. Small expected counts do not dominate it."""
    return np.sum((np.sqrt(counts) - np.sqrt(expected)) ** 2, axis=-1)


def some_draws(fit: Fit, most: int) -> Arrays:
    """The same (draw, ...) entries of every variable, from all the chains."""
    return {name: spread_evenly(fit.flat(name), most) for name in fit.posterior}
