"""Two years of 120 events in four segments, about 140 fish a year, and five default models.

The answer is the last year's total, and a stated change is a headline's "very likely".
The chains are shorter than the default, to save time.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.robustness import Outcome, Scenario, outcome
from fishcount.api import analyse
from fishcount.methods.encounter.report.page import headline
from fishcount.methods.encounter.report.view import View as Study

SEGMENTS = dict.fromkeys("ABCD", 5.0)
MONTHS = np.array([5, 7, 10])
EVEN = (1 / 3, 1 / 3, 1 / 3)


@dataclass(frozen=True)
class River:
    """Well behaved by default."""

    density: tuple[float, ...] = (2.5, 2.5, 5.0, 9.0)
    levels: tuple[float, ...] = (1, 1)
    """What multiplies the density in each year."""
    detection: tuple[float, float] = (50, 50)
    """The prior that the study is given, and from which the one true detection is drawn."""
    last_detection: float = 1.0
    """What multiplies detection in the last year, unknown to the study."""
    dispersion: float | None = None
    day_sd: float = 0.0
    seasons: tuple[float, ...] = (1, 1, 1)
    effort_by_season: tuple[tuple[float, ...], tuple[float, ...]] = (EVEN, EVEN)
    """In the earlier years, and in the last."""
    skips_best: bool = False
    fish_move: bool = False

    def year(self, rng: np.random.Generator, year: int, p: float) -> tuple[pd.DataFrame, float]:
        """The events, and the mean number of fish over the times that they sampled."""
        is_last, events = year == len(self.levels) - 1, 120
        density = np.array(self.density) * self.levels[year]
        density = density[::-1] if self.fish_move and is_last else density
        segment = rng.integers(4 - (self.skips_best and is_last), size=events)
        season = rng.choice(3, events, p=self.effort_by_season[is_last])
        day, km = rng.integers(4, size=events), rng.uniform(0.3, 0.7, events)
        luck = rng.lognormal(-(self.day_sd**2) / 2, self.day_sd, (3, 4))[season, day]
        if self.dispersion:
            luck *= rng.gamma(self.dispersion, 1 / self.dispersion, events)
        effect = np.array(self.seasons)[season]
        mean = p * self.last_detection**is_last * density[segment] * effect * km * luck
        date = {"year": 2020 + year, "month": MONTHS[season], "day": 1 + 7 * day}
        survey = pd.DataFrame(
            {
                "date": pd.to_datetime(pd.DataFrame(date)),
                "segment": np.array(list(SEGMENTS))[segment],
                "distance_m": np.round(1000 * km),
                "count": rng.poisson(mean),
            }
        )
        return survey, density @ list(SEGMENTS.values()) * np.average(effect, weights=km)

    def __call__(self, rng: np.random.Generator) -> Outcome:
        p = rng.beta(*self.detection)
        surveys, totals = zip(*(self.year(rng, y, p) for y in range(len(self.levels))), strict=True)
        results = analyse(
            "encounter",
            pd.concat(surveys),
            segments=SEGMENTS,
            detection=dict(zip("ab", self.detection, strict=True)),
            sampler={"seed": int(rng.integers(1e9)), "warmup": 250, "draws": 500},
        )
        claim = "very likely fallen" if self.levels[-1] < self.levels[-2] else "very likely"
        row = results.estimate("abundance", "total", 2019 + len(self.levels))
        return outcome(results, row, totals[-1], claim in headline(Study(results)))


SCENARIOS = [
    Scenario("steady", River(), well_behaved=True),
    Scenario("steady, 8 fish a year", River((0.15, 0.15, 0.3, 0.5)), well_behaved=True),
    Scenario(
        "halving, detection Beta(2, 8)",
        River((6, 6, 12, 22), (1, 0.5), (2, 8)),
        changes=True,
        well_behaved=True,
    ),
    Scenario("steady, schooling (dispersion 0.15)", River(dispersion=0.15), replicates=30),
    Scenario("halving, schooling", River(levels=(1, 0.5), dispersion=0.15), changes=True),
    Scenario(
        "steady, effort leaves the best season",
        River(seasons=(2, 0.6, 0.4), effort_by_season=((0.6, 0.2, 0.2), (0.16, 0.42, 0.42))),
    ),
    Scenario("steady, best segment skipped", River(skips_best=True)),
    Scenario("steady, fish change segments", River(fish_move=True)),
    Scenario("steady, good and bad days (sd 0.6)", River(day_sd=0.6)),
    Scenario("steady, detection falls by 40% unseen", River(last_detection=0.6)),
]
