"""Whether a fit reproduces the way in which the catches fall from pass to pass."""

from dataclasses import replace
from typing import Any

import numpy as np

from fishcount.inference.fit import Fit
from fishcount.inference.predictive import predictive_check
from fishcount.inference.summaries import spread_evenly
from fishcount.methods.removal.draws import site_draws
from fishcount.methods.removal.likelihood import log_chances
from fishcount.methods.removal.rapid_index import Calibration
from fishcount.methods.removal.survey import Survey

_REPLICATES = 500


def predictive_checks(fit: Fit, survey: Survey, rng: np.random.Generator) -> list[dict[str, Any]]:
    """The checks of one pass also have its number, as `pass`."""
    some = {name: spread_evenly(fit.flat(name), _REPLICATES)[None] for name in fit.posterior}
    fit = replace(fit, posterior=some)
    checks = _by_pass(fit, survey, rng) if survey.shows_capture else []
    return [*checks, _index(fit, survey, rng)] if fit.spec.data.get("calibrated") else checks


def _by_pass(fit: Fit, survey: Survey, rng: np.random.Generator) -> list[dict[str, Any]]:
    """Each site's total is shared out again between its passes, which tests depletion alone."""
    used = survey.passes > 1
    counts, passes = np.nan_to_num(survey.counts[used]), survey.passes[used]
    ratio = fit.flat("later_pass_ratio")[:, None] if "later_pass_ratio" in fit.posterior else None
    _, first, later = log_chances(fit.flat("logit_capture")[:, used].astype(float), ratio)

    def caught_by(number: int | np.ndarray) -> np.ndarray:
        return -np.expm1(first + (np.minimum(number, passes) - 1) * later)

    total, checks = counts.sum(axis=1), []
    left = np.broadcast_to(total.astype(int), first.shape)
    misfit, replicated_misfit = np.zeros((2, len(first)))
    overall, before = caught_by(passes), np.zeros_like(first)
    for number, observed in enumerate(counts.T, 1):
        share = caught_by(number) - before
        catch = rng.binomial(left, np.clip(share / np.maximum(overall - before, 1e-300), 0, 1))
        left, before = left - catch, caught_by(number)
        misfit += _distance(observed, total * share / overall)
        replicated_misfit += _distance(catch, total * share / overall)
        name = f"fish caught in pass {number}"
        check = predictive_check(fit.spec.model, name, observed.sum(), catch.sum(axis=1))
        checks.append(check | {"pass": number})
    name = "misfit of the sites' catches"
    return [*checks, predictive_check(fit.spec.model, name, misfit, replicated_misfit)]


def _index(fit: Fit, survey: Survey, rng: np.random.Generator) -> dict[str, Any]:
    indexed = np.flatnonzero(np.isfinite(survey.index))
    density = site_draws(fit, rng, indexed.tolist())["density"][0]
    calibration = Calibration.from_posterior(fit.posterior)
    size, odds = calibration.size * density, (1 - calibration.phi) / calibration.phi
    replicated = rng.poisson(rng.gamma(size, odds))
    misfits = (_distance(index, size * odds) for index in (survey.index[indexed], replicated))
    return predictive_check(fit.spec.model, "misfit of the index", *misfits)


def _distance(counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Freeman and Tukey's, which small expected counts do not dominate."""
    return ((np.sqrt(counts) - np.sqrt(expected)) ** 2).sum(axis=-1)
