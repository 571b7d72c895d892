"""Numbers of fish from a fit of a closed population."""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from fishcount.inference.fit import Arrays
from fishcount.inference.summaries import Cell, Draws, by_group, scaled
from fishcount.methods.interface import Analysis
from fishcount.methods.mark_recapture.clean.closed.samples import TOTAL, Samples
from fishcount.methods.mark_recapture.compare.details import Details
from fishcount.methods.mark_recapture.fit.closed import likelihood
from fishcount.methods.mark_recapture.settings import MarkLoss

_LARGEST_RATE = 1e15


def population(samples: Samples, posterior: Arrays, rng: np.random.Generator) -> np.ndarray:
    """Draws of N by stratum, if no mark is lost. The unseen fish are negative binomial."""
    logit = posterior["logit_capture"].astype(float)
    if "fish_sd" in posterior:
        *_, missed = likelihood.missed_by_node(logit, posterior["fish_sd"][..., None, None])
        seen = likelihood.chance_seen(missed)
        unseen = np.maximum(1 - seen, 0)
    else:
        seen = np.exp(likelihood.log_first_capture(logit, samples.share_handled)).sum(axis=-1)
        unseen = np.exp(likelihood.log_stays_unmarked(logit, samples.share_handled).sum(axis=-1))
    expected = rng.gamma(samples.unmarked.sum(axis=1), 1 / seen)
    handled = (samples.unmarked - samples.returned).sum(axis=1)
    size = handled + rng.poisson(np.minimum(expected * unseen, _LARGEST_RATE))
    return np.maximum(size, samples.seen)


def mean_capture(posterior: Arrays) -> np.ndarray:
    """By stratum and occasion, the chance of capture averaged over all the fish."""
    logit = posterior["logit_capture"].astype(float)
    if "fish_sd" not in posterior:
        return expit(logit)
    total, sd = np.zeros_like(logit), posterior["fish_sd"][..., None, None]
    for node, weight in zip(likelihood.NODES, np.exp(likelihood.LOG_WEIGHTS), strict=True):
        total += weight * expit(logit + sd * node)
    return np.minimum(total, 1)


def quantities(
    samples: Samples,
    size: np.ndarray,
    capture: np.ndarray,
    loss: MarkLoss | None,
    rng: np.random.Generator,
) -> Draws:
    """The draws to report, from those of `population` and `mean_capture`."""
    if loss and loss.mean:
        # When a share of the marks is kept, the catches are those of N / share fish that keep all.
        kept = _share_kept(loss, size.shape[:-1], rng)[..., None]
        fewest = (samples.caught + samples.removed).max(axis=1)
        corrected = np.maximum(np.round(size * kept), fewest)
        size, capture = corrected, np.minimum(capture * (size / corrected)[..., None], 1)
    draws = by_group("abundance", samples.strata, size)
    if samples.is_stratified:
        draws[Cell("abundance", TOTAL)] = size.sum(axis=-1)
    for stratum, own in zip(samples.strata, np.moveaxis(capture, -2, 0), strict=True):
        groups = [f"{stratum}/{name}" if stratum else name for name in samples.occasions]
        draws |= by_group("capture_probability", groups, own)
    return draws


def with_density(analysis: Analysis[Details], hectares: float) -> Analysis[Details]:
    """The analysis with each abundance once more, per hectare."""
    fish = [row for row in analysis.estimates if row["quantity"] == "abundance"]
    rows = [scaled(row, 1 / hectares) for row in fish]
    for row in rows:
        row["quantity"] = "density"
    draws = {
        cell._replace(quantity="density"): own / hectares
        for cell, own in analysis.draws.items()
        if cell.quantity == "abundance"
    }
    return replace(analysis, estimates=[*analysis.estimates, *rows], draws=analysis.draws | draws)


def _share_kept(loss: MarkLoss, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    if not loss.sd:
        return np.full(shape, 1 - loss.mean)
    concentration = loss.mean * (1 - loss.mean) / loss.sd**2 - 1
    return rng.beta((1 - loss.mean) * concentration, loss.mean * concentration, shape)
