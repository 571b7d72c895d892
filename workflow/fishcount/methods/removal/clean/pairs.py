"""Which visits of two years are compared with each other."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fishcount.methods.removal.clean.survey import Survey


@dataclass(frozen=True)
class Pairs:
    """Visits of two years that are set against each other, as positions among the fished sites."""

    before: np.ndarray
    now: np.ndarray
    place: np.ndarray
    """Numbered from 0."""
    scale_before: np.ndarray
    scale_now: np.ndarray
    """These count each place once, and at one size though its wetted area differs."""

    @classmethod
    def of(cls, earlier: Survey, later: Survey) -> Self:
        """Pair the two years' visits by place.

        Among several visits, the nearest in season are paired.
        """
        found = []
        days = [_days(earlier), _days(later)]
        for name in sorted(set(earlier.series) & set(later.series)):
            then, now = (np.flatnonzero(survey.series == name) for survey in (earlier, later))
            apart = abs(days[0][then, None] - days[1][now])
            count = min(apart.shape)
            for _ in range(count):
                i, j = np.unravel_index(apart.argmin(), apart.shape)
                apart[i, :] = apart[:, j] = np.inf
                found.append((then[i], now[j], count))
        before, now, visits = np.array(found, dtype=int).reshape(-1, 3).T
        place = np.unique(later.places[now], return_inverse=True)[1]
        size = (earlier.area[before] + later.area[now]) / 2 / visits
        return cls(before, now, place, size / earlier.area[before], size / later.area[now])

    @property
    def places(self) -> int:
        return len(set(self.place))

    def days_apart(self, earlier: Survey, later: Survey) -> float:
        """The median distance in season between paired visits."""
        return float(np.median(abs(_days(earlier)[self.before] - _days(later)[self.now])))


def _days(survey: Survey) -> np.ndarray:
    if "day" not in survey.sites:
        return np.zeros(len(survey.names))
    return np.nan_to_num(survey.fished["day"].to_numpy(float))
