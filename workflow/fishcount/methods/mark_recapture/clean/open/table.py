"""The recapture table, to which every layout of the data reduces."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from fishcount.methods.interface import Tables
from fishcount.methods.mark_recapture.settings import Settings


@dataclass(frozen=True)
class RecaptureTable:
    occasions: list[str]
    caught: np.ndarray
    """n"""
    released: np.ndarray
    """R"""
    recaptures: np.ndarray
    """[i, j]: the fish released at i and next caught at j."""

    @property
    def marked(self) -> np.ndarray:
        """Jolly's m: the fish caught with a mark on each occasion."""
        return self.recaptures.sum(axis=0)

    @property
    def unmarked(self) -> np.ndarray:
        return self.caught - self.marked

    @property
    def seen_again(self) -> np.ndarray:
        """Jolly's r: the fish released on each occasion that were caught later."""
        return self.recaptures.sum(axis=1)

    @property
    def never_seen_again(self) -> np.ndarray:
        return self.released - self.seen_again

    @property
    def missed(self) -> np.ndarray:
        """Jolly's z: the fish marked before each occasion, missed on it, and caught later."""
        return np.cumsum(self.seen_again - self.marked) - self.seen_again

    @property
    def first_release(self) -> int:
        return int(np.argmax(self.released > 0))

    @property
    def is_tags_only(self) -> bool:
        """Whether only marked fish were recorded after the first release."""
        return bool(self.marked.any()) and not self.unmarked[self.first_release + 1 :].any()

    @classmethod
    def from_histories(cls, occasions: list[str], seen: np.ndarray, frequency: np.ndarray) -> Self:
        """The table of these capture histories, which are (history, occasion).

        A negative frequency means that the fish were not released when last seen.
        """
        size, fish = len(occasions), np.abs(frequency)
        recaptures = np.zeros((size, size), dtype=np.int64)
        caught = np.zeros(size, dtype=np.int64)
        last = np.full(len(seen), -1)
        for occasion, here in enumerate(seen.T):
            again = here & (last >= 0)
            np.add.at(recaptures[:, occasion], last[again], fish[again])
            caught[occasion] = fish[here].sum()
            last[here] = occasion
        released = caught.copy()
        np.subtract.at(released, last[frequency < 0], fish[frequency < 0])
        return cls(occasions, caught, released, recaptures)

    def to_frame(self) -> pd.DataFrame:
        """The table in the summary layout, with a row for each occasion."""
        counts = {"occasion": self.occasions, "caught": self.caught, "released": self.released}
        earlier = {f"from_{i}": row for i, row in enumerate(self.recaptures[:-1], start=1)}
        return pd.DataFrame(counts | earlier)

    @classmethod
    def from_tables(cls, data: Tables) -> Self:
        frame = data["summary"]
        caught, released, *earlier = frame.drop(columns="occasion").to_numpy(dtype=np.int64).T
        recaptures = np.vstack([*earlier, np.zeros_like(caught)])
        return cls(list(frame["occasion"]), caught, released, recaptures)


def intervals_of(settings: Settings, data: Tables) -> list[float] | None:
    """The times between occasions: from the config, or else from a tag list."""
    if settings.intervals is None and "intervals" in data:
        return data["intervals"]["length"].tolist()
    return settings.intervals
