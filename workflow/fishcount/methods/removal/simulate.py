"""Simulated removal surveys with a known truth, drawn pass by pass from whole fish."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishcount.inference.summaries import Cell


def simulate(
    sites: int = 30,
    *,
    mean_density: float = 0.15,
    sd_density: float = 0.08,
    mean_capture_probability: float = 0.6,
    concentration: float = 20.0,
    later_pass_ratio: float = 1.0,
    passes: Sequence[int] = (3, 3, 2),
    index_slope: float | None = None,
    index_phi: float = 0.6,
    seed: int | np.random.Generator = 1,
) -> tuple[pd.DataFrame, dict[Cell, float]]:
    """A wide table of sites of 200 to 800 m², and its truth.

    The sites take their numbers of passes from `passes` in turn; 0 leaves only the index.
    """
    rng = np.random.default_rng(seed)
    names = [f"S{number}" for number in range(1, sites + 1)]
    area = rng.integers(200, 801, sites)
    shape = (mean_density / sd_density) ** 2
    density = rng.gamma(shape, mean_density / shape, sites)
    mean_p = mean_capture_probability
    p = rng.beta(mean_p * concentration, (1 - mean_p) * concentration, sites)
    abundance = rng.poisson(density * area)

    survey = pd.DataFrame({"site": names, "area_m2": area})
    fished, left = np.resize(passes, sites), abundance
    for number in range(1, max(passes) + 1):
        catch = rng.binomial(left, p if number == 1 else later_pass_ratio * p)
        survey[f"pass{number}"] = np.where(number <= fished, catch, np.nan)
        left = left - catch
    overall = {
        "total_abundance": abundance[fished > 0].sum(),
        "mean_density": mean_density,
        "sd_density": sd_density,
        "mean_capture_probability": mean_p,
        "sd_capture_probability": np.sqrt(mean_p * (1 - mean_p) / (concentration + 1)),
        "later_pass_ratio": later_pass_ratio,
    }
    if index_slope is not None:
        rate = index_phi / (1 - index_phi)
        survey["index"] = rng.poisson(rng.gamma(index_slope * rate * density, 1 / rate))
        overall |= {"index_slope": index_slope, "index_phi": index_phi}

    truth = {Cell(name): float(value) for name, value in overall.items()}
    by_site = {"abundance": abundance, "density": density, "capture_probability": p}
    for quantity, values in by_site.items():
        truth |= {Cell(quantity, n): float(v) for n, v in zip(names, values, strict=True)}
    return survey, truth
