"""Capture histories: the occasions on which each fish was caught."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Histories:
    seen: np.ndarray
    """(history, occasion)"""
    frequency: np.ndarray
    """Fish with each history; negative if they were not released after their last capture."""
    stratum: np.ndarray
    """Numbered from 0."""

    @property
    def fish(self) -> np.ndarray:
        return np.abs(self.frequency)

    @property
    def captures(self) -> np.ndarray:
        return self.seen.sum(axis=1)

    @property
    def earlier_captures(self) -> np.ndarray:
        """How often each fish had been caught before each occasion, as (history, occasion)."""
        return np.cumsum(self.seen, axis=1) - self.seen

    @property
    def chances(self) -> np.ndarray:
        """The occasions on which a fish of a closed population could have been caught."""
        size = self.seen.shape[1]
        return np.where(self.frequency < 0, size - self.seen[:, ::-1].argmax(axis=1), size)

    @property
    def released(self) -> np.ndarray:
        """Whether each fish was caught and put back, as (history, occasion)."""
        is_last = self.earlier_captures == self.captures[:, None] - 1
        return self.seen & ~(is_last & (self.frequency < 0)[:, None])

    def of_stratum(self, stratum: int) -> "Histories":
        own = self.stratum == stratum
        return Histories(self.seen[own], self.frequency[own], self.stratum[own])

    def to_frame(self) -> "pd.DataFrame":
        """A sorted table with equal histories added up, whatever the order of the rows."""
        import pandas as pd  # a fit reads histories, and should not wait for pandas

        digits = np.ascontiguousarray(self.seen, dtype=np.uint8) + np.uint8(ord("0"))
        text = digits.view(f"S{self.seen.shape[1]}").ravel().astype(str)
        rows = pd.DataFrame({"history": text, "frequency": self.frequency, "stratum": self.stratum})
        rows = rows[self.frequency != 0]
        alike = rows.groupby(["stratum", "history", (rows["frequency"] < 0).rename("lost")])
        return alike["frequency"].sum().reset_index().drop(columns="lost")

    @classmethod
    def from_text(
        cls, history: Sequence[str], frequency: Sequence[int], stratum: Sequence[int]
    ) -> Self:
        return cls(as_flags(history), np.asarray(frequency, np.int64), np.asarray(stratum, int))

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame") -> Self:
        return cls.from_text(frame["history"], frame["frequency"], frame["stratum"])


def as_flags(histories: Sequence[str]) -> np.ndarray:
    """Texts of one length, such as 0110, as a (history, occasion) array."""
    digits = np.frombuffer("".join(histories).encode(), dtype=np.uint8)
    return digits.reshape(len(histories), -1) == ord("1")
