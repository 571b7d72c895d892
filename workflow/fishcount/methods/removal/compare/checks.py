"""Whether a fit reproduces the way in which the catches fall from pass to pass."""

import numpy as np

from fishcount.inference.fit import Fit
from fishcount.inference.predictive import (
    Check,
    freeman_tukey,
    misfit_check,
    predictive_check,
)
from fishcount.methods.removal.clean.survey import Survey
from fishcount.methods.removal.compare.cautions import PASS_CHECK, rising_sites
from fishcount.methods.removal.compare.draws import site_draws, thinned
from fishcount.methods.removal.fit.likelihood import Catches, log_chances
from fishcount.methods.removal.fit.rapid_index import Calibration

_REPLICATES = 500
_TOO_LOW = (
    "Later passes seem to catch less well than the models allow, so the estimates are probably "
    "too low."
)
_RISING = (
    "If later passes catch less well, the estimates are too low; if a pass went wrong where the "
    "catches rise, they may be far too high."
)
_TOO_HIGH = (
    "An early pass caught less, or a late one stopped sooner, than the models allow. With unequal "
    "effort the estimates may err either way."
)
_ERRATIC = (
    "The share caught varies from pass to pass more than the models allow, so the intervals are "
    "too narrow, most of all for single sites."
)
_ERRATIC_INDEX = "The index scatters more than the models allow, so its predictions are too sure."


def predictive_checks(
    fit: Fit, survey: Survey, rng: np.random.Generator, advice: str = ""
) -> list[Check]:
    """A fit's checks of depletion. `advice` is added where the catches fall too slowly."""
    fit = thinned(fit, _REPLICATES)
    too_low = f"{_RISING if rising_sites(survey).any() else _TOO_LOW} {advice}".strip()
    checks = _by_pass(fit, survey, rng, too_low) if survey.shows_capture else []
    return [*checks, _index(fit, survey, rng)] if fit.spec.data.get("calibrated") else checks


def _by_pass(fit: Fit, survey: Survey, rng: np.random.Generator, too_low: str) -> list[Check]:
    """A check of each pass's catch. Each site's total is held fixed, to test depletion alone."""
    used = survey.passes > 1
    counts, effort = survey.counts[used], Catches.from_spec(fit.spec)[used].pass_effort
    spent = (np.isfinite(counts) if effort is None else effort).cumsum(axis=1)
    ratio = fit.flat("later_pass_ratio")[:, None] if "later_pass_ratio" in fit.posterior else None
    _, first, later = log_chances(fit.flat("logit_capture")[:, used].astype(float), ratio)
    caught_by = [-np.expm1(first + (passes - 1) * later) for passes in spent.T]

    total, checks = np.nansum(counts, axis=1), []
    left = np.broadcast_to(total.astype(int), first.shape)
    misfit, replicated_misfit = np.zeros((2, len(first)))
    overall, before = np.maximum(caught_by[-1], 1e-300), np.zeros_like(first)
    for number, observed in enumerate(np.nan_to_num(counts).T, 1):
        share = caught_by[number - 1] - before
        catch = rng.binomial(left, np.clip(share / np.maximum(overall - before, 1e-300), 0, 1))
        left, before = left - catch, caught_by[number - 1]
        misfit += freeman_tukey(observed, total * share / overall)
        replicated_misfit += freeman_tukey(catch, total * share / overall)
        above, below = (_TOO_HIGH, too_low) if number == 2 else (too_low, _TOO_HIGH)
        name, sums = f"{PASS_CHECK}{number}", (observed.sum(), catch.sum(axis=1))
        checks.append(predictive_check(fit.spec.model, name, *sums, if_above=above, if_below=below))
    name, words = "misfit of the sites' catches", _ERRATIC
    if rising_sites(survey).any():
        words = too_low
    return [*checks, misfit_check(fit.spec.model, name, misfit, replicated_misfit, words)]


def _index(fit: Fit, survey: Survey, rng: np.random.Generator) -> Check:
    indexed = np.flatnonzero(np.isfinite(survey.index))
    density = site_draws(fit, rng, indexed.tolist())["density"][0]
    calibration = Calibration.from_posterior(fit.posterior)
    size, odds = calibration.size * density, (1 - calibration.phi) / calibration.phi
    replicated = rng.poisson(rng.gamma(size, odds))
    observed, simulated = (
        freeman_tukey(x, size * odds) for x in (survey.index[indexed], replicated)
    )
    return misfit_check(fit.spec.model, "misfit of the index", observed, simulated, _ERRATIC_INDEX)
