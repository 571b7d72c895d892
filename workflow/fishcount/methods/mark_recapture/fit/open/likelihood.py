"""The Cormack-Jolly-Seber likelihood of the recaptures, in batches that LOO can leave out."""

from typing import cast

import numpy as np

from fishcount.inference.fit import Arrays, FitSpec
from fishcount.methods.mark_recapture.fit.extra import OpenExtra


def never_seen_after(survival: np.ndarray, capture: np.ndarray) -> np.ndarray:
    """Chi: the chance that a fish alive at an occasion is never caught after it."""
    chi = np.ones_like(capture)
    for i in reversed(range(survival.shape[-1])):
        lives = survival[..., i]
        chi[..., i] = 1 - lives + lives * (1 - capture[..., i + 1]) * chi[..., i + 1]
    return chi


def log_likelihood(spec: FitSpec, posterior: Arrays, batches: int) -> np.ndarray:
    """The log likelihood as (chain, draw, batch), of random batches that every model shares.

    A column for each fish would grow with their number, and a cell of the table can hold most of
    what is known of an occasion, which PSIS cannot leave out.
    """
    survival, capture = (
        posterior[name].astype(float) for name in ("survival", "capture_probability")
    )
    chances = [
        survival,
        capture[..., 1:],
        1 - capture[..., 1:],
        never_seen_after(survival, capture),
    ]
    logs = np.log(np.maximum(np.concatenate(chances, axis=-1), np.finfo(float).tiny))
    return logs @ _batch_counts(spec, batches).T


def _batch_counts(spec: FitSpec, batches: int) -> np.ndarray:
    """For each batch: fish that survived, were caught, were missed, and were never seen again."""
    rng, shares = np.random.default_rng(0), np.full(batches, 1 / batches)
    recaptures = np.array(cast(OpenExtra, spec.extra)["recaptures"])
    seen_again, marked = np.zeros((2, len(recaptures), batches))
    for i, row in enumerate(recaptures):
        dealt = rng.multinomial(row, shares)
        seen_again[i] = dealt.sum(axis=0)
        marked += dealt
    survived = np.cumsum(seen_again - marked, axis=0)[:-1]
    unseen = rng.multinomial(spec.data["never_seen_again"], shares)
    unseen[-1] = 0  # the last releases have no fate to predict
    counts = np.vstack([survived, marked[1:], survived - marked[1:], unseen]).T
    return counts[counts.any(axis=1)]
