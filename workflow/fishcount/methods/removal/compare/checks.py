"""Whether a fit reproduces the way in which the catches fall from pass to pass."""

from collections.abc import Sequence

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
from fishcount.methods.removal.fit.effects import Effects
from fishcount.methods.removal.fit.likelihood import Catches, log_chances
from fishcount.methods.removal.fit.rapid_index import Calibration

_REPLICATES = 500
_SCATTER = "misfit of the sites' catches"
_MOST_FITTED, _MOST_WIDENING = 0.7, 100
_FEWEST_TO_SPARE = 8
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
    "The share caught varies from pass to pass more than the models allow. The intervals were "
    "widened to match, but the estimates may still err either way."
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


def widening(fit: Fit, survey: Survey, checks: Sequence[Check]) -> float:
    """The factor by which a fit's intervals widen: 1, unless its check on scatter failed.

    Its square is the catches' misfit over the degrees of freedom that the fit leaves them.
    """
    own = (c for c in checks if (c["model"], c["statistic"]) == (fit.spec.model, _SCATTER))
    if (check := next(own, None)) is None or not check["surprising"]:
        return 1.0
    used = survey.passes > 1
    counts, passes = np.nan_to_num(survey.counts[used]), survey.passes[used]
    shares = _shares(thinned(fit, _REPLICATES), survey).mean(axis=1).T
    misfit = freeman_tukey(counts, counts.sum(axis=1, keepdims=True) * shares)
    fitted = np.clip(check["observed"] - misfit.sum(), 0, _MOST_FITTED * check["median"])
    # One site that went wrong says nothing of the others.
    kept = np.arange(len(misfit)) != misfit.argmax()
    if len(misfit) < _FEWEST_TO_SPARE or misfit[kept].sum() > misfit.sum() / 2:
        kept[:] = True
    expected = (check["median"] - fitted) * np.sum(passes[kept] - 1) / np.sum(passes - 1)
    return float(np.clip(np.sqrt(misfit[kept].sum() / max(expected, 0.1)), 1, _MOST_WIDENING))


def _shares(fit: Fit, survey: Survey) -> np.ndarray:
    """(pass, draw, site): each pass's expected part of the catch, at sites with two or more."""
    used = np.flatnonzero(survey.passes > 1)
    logit_p = fit.flat("logit_capture")[:, used].astype(float)
    ratio = fit.flat("later_pass_ratio")[:, None] if "later_pass_ratio" in fit.posterior else None
    if passes := Effects.of(fit.spec, fit.posterior).passes(used):
        log_left = np.cumsum(list(passes.log_escapes(logit_p, ratio)), axis=0)
    else:
        effort = Catches.from_spec(fit.spec)[used].pass_effort
        spent = (np.isfinite(survey.counts[used]) if effort is None else effort).cumsum(axis=1)
        _, first, later = log_chances(logit_p, ratio)
        log_left = first + (spent.T[:, None] - 1) * later
    caught_by = -np.expm1(log_left)
    return np.diff(caught_by, axis=0, prepend=0).clip(0) / np.maximum(caught_by[-1], 1e-300)


def _by_pass(fit: Fit, survey: Survey, rng: np.random.Generator, too_low: str) -> list[Check]:
    """A check of each pass's catch. Each site's total is held fixed, to test depletion alone."""
    counts, shares = np.nan_to_num(survey.counts[survey.passes > 1]), _shares(fit, survey)
    total, checks = counts.sum(axis=1), []
    left, share_left = np.broadcast_to(total.astype(int), shares[0].shape), np.ones_like(shares[0])
    misfit, replicated_misfit = np.zeros((2, shares.shape[1]))
    for number, (observed, share) in enumerate(zip(counts.T, shares, strict=True), 1):
        catch = rng.binomial(left, np.clip(share / np.maximum(share_left, 1e-300), 0, 1))
        left, share_left = left - catch, share_left - share
        misfit += freeman_tukey(observed, total * share)
        replicated_misfit += freeman_tukey(catch, total * share)
        above, below = (_TOO_HIGH, too_low) if number == 2 else (too_low, _TOO_HIGH)
        name, sums = f"{PASS_CHECK}{number}", (observed.sum(), catch.sum(axis=1))
        checks.append(predictive_check(fit.spec.model, name, *sums, if_above=above, if_below=below))
    words = too_low if rising_sites(survey).any() else _ERRATIC
    return [*checks, misfit_check(fit.spec.model, _SCATTER, misfit, replicated_misfit, words)]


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
