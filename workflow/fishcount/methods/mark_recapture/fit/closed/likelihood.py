"""The chance of a capture history given that the fish was seen, as the Stan programs have it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from fishcount.inference.fit import Arrays
from fishcount.methods.mark_recapture.clean.histories import Histories

NODES = np.linspace(-5, 7, 41)
"""A fish's own effect, in standard deviations. The fish that are seen lie toward the top."""
LOG_WEIGHTS = -(NODES**2) / 2 - np.log(np.exp(-(NODES**2) / 2).sum())


def softplus(logit: np.ndarray) -> np.ndarray:
    """The value of -log(1 - p), from the logit of p."""
    return np.maximum(logit, 0) + np.log1p(np.exp(-np.abs(logit)))


def log_first_capture(logit: np.ndarray, share_handled: np.ndarray) -> np.ndarray:
    """By occasion, the log chance that a fish is still unmarked and is caught."""
    stays = log_stays_unmarked(logit, share_handled)
    return np.cumsum(stays, axis=-1) - stays - softplus(-logit)


def log_stays_unmarked(logit: np.ndarray, share_handled: np.ndarray) -> np.ndarray:
    return np.log1p((1 - share_handled) * np.exp(logit)) - softplus(logit)


def missed_by_node(logit: np.ndarray, sd: np.ndarray) -> Iterator[np.ndarray]:
    """After each occasion, the log chance of no capture so far, with the nodes on the last axis."""
    missed = np.zeros((*logit.shape[:-1], len(NODES)))
    for column in np.moveaxis(logit, -1, 0):
        missed = missed - softplus(column[..., None] + sd * NODES)
        yield missed


def chance_seen(missed: np.ndarray) -> np.ndarray:
    return -np.expm1(missed) @ np.exp(LOG_WEIGHTS)


def log_likelihood(
    posterior: Arrays, histories: Histories, share_handled: ArrayLike | None, batches: int
) -> np.ndarray:
    """The log likelihood as (chain, draw, batch), of random batches that every model shares.

    `share_handled` is None for a model with heterogeneity.
    """
    rng, logits = np.random.default_rng(0), posterior["logit_capture"].astype(float)
    total, is_used = np.zeros((*logits.shape[:-2], batches)), np.zeros(batches, dtype=bool)
    for stratum, logit in enumerate(np.moveaxis(logits, -2, 0)):
        own = histories.of_stratum(stratum)
        dealt = rng.multinomial(own.fish, np.full(batches, 1 / batches)).astype(float)
        is_used |= dealt.any(axis=0)
        if share_handled is None:
            total += _unequal_fish(logit, posterior["fish_sd"][..., None], own, dealt)
        else:
            total += _equal_fish(logit, np.asarray(share_handled)[stratum], own, dealt)
    return total[..., is_used]


def _equal_fish(
    logit: np.ndarray, share_handled: np.ndarray, histories: Histories, dealt: np.ndarray
) -> np.ndarray:
    first = log_first_capture(logit, share_handled)
    first -= np.log(np.exp(first).sum(axis=-1, keepdims=True))
    is_marked = histories.earlier_captures > 0
    at_large = is_marked & (np.arange(logit.shape[-1]) < histories.chances[:, None])
    return (
        first @ ((histories.seen & ~is_marked).T @ dealt)
        + logit @ ((histories.seen & is_marked).T @ dealt)
        - softplus(logit) @ (at_large.T @ dealt)
    )


def _unequal_fish(
    logit: np.ndarray, sd: np.ndarray, histories: Histories, dealt: np.ndarray
) -> np.ndarray:
    total = logit @ (histories.seen.T @ dealt)
    captures, chances = histories.captures, histories.chances
    for occasions, missed in enumerate(missed_by_node(logit, sd), start=1):
        for times in np.unique(captures[chances == occasions]):
            terms = LOG_WEIGHTS + times * sd * NODES + missed
            top = terms.max(axis=-1, keepdims=True)
            mixture = top + np.log(np.exp(terms - top).sum(axis=-1, keepdims=True))
            total += mixture * dealt[(chances == occasions) & (captures == times)].sum(axis=0)
    return total - np.log(chance_seen(missed))[..., None] * dealt.sum(axis=0)
