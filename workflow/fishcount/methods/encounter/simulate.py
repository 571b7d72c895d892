"""Simulated encounter surveys with a known truth."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishcount.inference.summaries import Cell
from fishcount.methods.encounter.settings import TOTAL
from fishcount.methods.examples import truth_table


def draw_catches(
    present: np.ndarray,
    detection: float | np.ndarray,
    likelihood: str,
    rng: np.random.Generator,
    dispersion: float | np.ndarray | None = None,
) -> np.ndarray:
    """Catches of events in which `present` fish are expected, drawn step by step."""
    if likelihood == "negative_binomial" and dispersion is not None:
        present = present * rng.gamma(dispersion, 1 / dispersion, size=present.shape)
    fish = rng.poisson(np.minimum(present, 1e12))
    return rng.binomial(np.minimum(fish, 1) if likelihood == "binary" else fish, detection)


def simulate(
    density: Mapping[int, Mapping[str, float]],
    segments: Mapping[str, float] | None = None,
    *,
    events_per_segment: int = 40,
    detection: float = 1.0,
    likelihood: str = "poisson",
    dispersion: float | None = None,
    month_effect: Mapping[int, float] | None = None,
    seed: int = 1,
) -> tuple[pd.DataFrame, dict[Cell, float]]:
    """A survey from May to October, and its truth.

    `density` is fish per km by year and segment, and `month_effect` multiplies it. The true
    abundance needs the `segments`' lengths, and is the mean over the year's effort.
    """
    rng = np.random.default_rng(seed)
    frames, truth = [], {}
    for year, by_segment in density.items():
        size = events_per_segment * len(by_segment)
        month, day = rng.integers(5, 11, size), rng.integers(1, 29, size)
        distance = np.round(rng.lognormal(np.log(400), 0.35, size))
        effect = np.array([(month_effect or {}).get(m, 1.0) for m in range(13)])[month]
        present = np.repeat(list(by_segment.values()), events_per_segment) * effect * distance / 1e3
        frames.append(
            pd.DataFrame(
                {
                    "date": pd.to_datetime({"year": year, "month": month, "day": day}),
                    "segment": np.repeat(list(by_segment), events_per_segment),
                    "distance_m": distance.astype(int),
                    "count": draw_catches(present, detection, likelihood, rng, dispersion),
                }
            )
        )
        mean_effect = float(np.average(effect, weights=distance))
        abundance = {
            name: by_segment[name] * mean_effect * length
            for name, length in (segments or {}).items()
        }
        if abundance:
            truth[Cell("abundance", TOTAL, year)] = sum(abundance.values())
        truth |= {Cell("abundance", name, year): value for name, value in abundance.items()}
    return pd.concat(frames).sort_values("date", kind="stable", ignore_index=True), truth


def example() -> dict[str, pd.DataFrame]:
    """The embedded example's files: fish that fall by 30% a year, and gather in autumn."""
    segments = {"Estuary": 6.0, "Lower": 9.0, "Middle": 8.0, "Upper": 5.0}
    start = {"Estuary": 1.5, "Lower": 6.0, "Middle": 4.0, "Upper": 2.5}
    density = {
        year: {name: value * 0.7 ** (year - 2021) for name, value in start.items()}
        for year in range(2021, 2025)
    }
    survey, truth = simulate(
        density, segments, events_per_segment=60, detection=0.5, month_effect={9: 1.8, 10: 1.8}
    )
    return {"surveys.csv": survey, "truth.csv": truth_table(truth)}
