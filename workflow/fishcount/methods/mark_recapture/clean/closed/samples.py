"""The counts of each sample, to which every layout of a closed study reduces."""

from dataclasses import dataclass
from itertools import compress
from typing import Self

import numpy as np
import pandas as pd

from fishcount.methods.interface import Tables
from fishcount.methods.mark_recapture.clean.histories import Histories
from fishcount.study import slips

TOTAL = "total"
FEW_RECAPTURES = slips.FEW_RECAPTURES


@dataclass(frozen=True)
class Samples:
    """The catches of a closed study. Each count is (stratum, occasion)."""

    strata: list[str]
    """One empty name when the study has no strata."""
    occasions: list[str]
    caught: np.ndarray
    """C"""
    recaptured: np.ndarray
    """R"""
    released: np.ndarray
    """Marked fish put back, old and new."""
    returned: np.ndarray
    """Unmarked fish put back without a mark."""

    @property
    def is_stratified(self) -> bool:
        return self.strata != [""]

    @property
    def whole(self) -> str:
        """The `group` of the whole population."""
        return TOTAL if self.is_stratified else ""

    @property
    def marked(self) -> np.ndarray:
        """M: marks at large before the sample."""
        return _before(self.released - self.recaptured)

    @property
    def unmarked(self) -> np.ndarray:
        return self.caught - self.recaptured

    @property
    def removed(self) -> np.ndarray:
        """Fish taken out before the sample."""
        return _before(self.caught - self.released - self.returned)

    @property
    def share_handled(self) -> np.ndarray:
        """The share of the unmarked catch that was marked or removed, and so is not new again."""
        return 1 - self.returned / np.maximum(self.unmarked, 1)

    @property
    def seen(self) -> np.ndarray:
        """By stratum, the different fish that are known to have been caught."""
        return (_before(self.unmarked - self.returned) + self.unmarked).max(axis=1)

    @property
    def recaptures_by_group(self) -> dict[str, int]:
        """The number of recaptures in each stratum, and in the whole population."""
        own = self.recaptured.sum(axis=1).tolist()
        return dict(zip(self.strata, own, strict=True)) | {self.whole: sum(own)}

    @property
    def can_test_closure(self) -> bool:
        return bool(np.sum((self.caught * self.marked).any(axis=0)) > 1)

    def of_strata(self, chosen: np.ndarray) -> "Samples":
        names = list(compress(self.strata, chosen))
        return Samples(names, self.occasions, *(getattr(self, name)[chosen] for name in _COUNTS))

    def pooled(self) -> "Samples":
        counts = (getattr(self, name).sum(axis=0, keepdims=True) for name in _COUNTS)
        return Samples([""], self.occasions, *counts)

    def to_frame(self) -> pd.DataFrame:
        labels = pd.MultiIndex.from_product([self.strata, self.occasions])
        counts = {name: getattr(self, name).ravel() for name in _COUNTS}
        return labels.to_frame(index=False, name=["stratum", "occasion"]).assign(**counts)

    @classmethod
    def from_tables(cls, data: Tables) -> Self:
        frame = data["samples"]
        strata, occasions = (list(frame[name].unique()) for name in ("stratum", "occasion"))
        counts = [frame[name].to_numpy(np.int64).reshape(len(strata), -1) for name in _COUNTS]
        return cls(strata, occasions, *counts)

    @classmethod
    def from_histories(cls, strata: list[str], occasions: list[str], histories: Histories) -> Self:
        fish = (histories.stratum == np.arange(len(strata))[:, None]) * histories.fish
        caught = fish @ histories.seen
        recaptured = fish @ (histories.seen & (histories.earlier_captures > 0))
        return cls(strata, occasions, caught, recaptured, fish @ histories.released, 0 * caught)

    def possible_histories(self) -> Histories:
        """Histories with these counts, in which every marked fish is as likely to be recaught.

        A model without heterogeneity gives all such histories one likelihood, so they stand in
        for the true ones, which a table of counts does not hold.
        """
        rng, parts = np.random.default_rng(0), []
        for stratum, counts in enumerate(self.caught):
            seen, fish = np.zeros((0, len(counts)), dtype=bool), np.zeros(0, dtype=np.int64)
            for t, (caught, old) in enumerate(zip(counts, self.recaptured[stratum], strict=True)):
                again = rng.multivariate_hypergeometric(fish, old) if old else 0 * fish
                now = np.vstack([seen, np.zeros(len(counts), dtype=bool)])
                now[:, t] = True
                in_hand = np.r_[again, caught - old]
                unreleased = np.zeros_like(in_hand)
                unreleased[-1] = self.returned[stratum, t]
                if removed := caught - self.released[stratum, t] - unreleased[-1]:
                    unreleased += rng.multivariate_hypergeometric(in_hand - unreleased, removed)
                parts.append((now, -unreleased, np.full(len(now), stratum)))
                seen, fish = np.vstack([seen, now]), np.r_[fish - again, in_hand - unreleased]
                seen, fish = seen[fish > 0], fish[fish > 0]
            parts.append((seen, fish, np.full(len(seen), stratum)))
        return Histories(*map(np.concatenate, zip(*parts, strict=True)))


_COUNTS = ("caught", "recaptured", "released", "returned")


def _before(counts: np.ndarray) -> np.ndarray:
    return np.cumsum(counts, axis=-1) - counts
