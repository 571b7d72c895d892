"""Simulated removal surveys with a known truth, drawn pass by pass from whole fish."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from fishcount.inference.summaries import Cell

Truth = dict[Cell, float]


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
    effort: np.ndarray | None = None,
    seed: int | np.random.Generator = 1,
) -> tuple[pd.DataFrame, Truth]:
    """A wide table of sites of 200 to 800 m², and its truth.

    The sites take their numbers of passes from `passes` in turn; 0 leaves only the index.
    `effort` is (site, pass), in standard passes; the table gives it times the site's area.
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
        chance = p if number == 1 else later_pass_ratio * p
        if effort is not None:
            chance = 1 - (1 - chance) ** effort[:, number - 1]
            survey[f"effort{number}"] = effort[:, number - 1] * area * (number <= fished)
        catch = rng.binomial(left, chance)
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
    if effort is not None:
        p = 1 - (1 - p) ** effort[:, 0]
    by_site = {"abundance": abundance, "density": density, "capture_probability": p}
    for quantity, values in by_site.items():
        truth |= {Cell(quantity, n): float(v) for n, v in zip(names, values, strict=True)}
    return survey, truth


def programme(
    sites: int = 30,
    years: int = 20,
    species: int = 10,
    *,
    seed: int = 1,
    first_year: int = 2001,
    mean_density: float = 0.2,
    trend: float = 0.0,
    year_sd: float = 0.2,
    site_year_sd: float = 0.25,
    capture_probability: float = 0.6,
    capture_year_sd: float = 0.15,
    density_factors: Mapping[int, float] | None = None,
    capture_factors: Mapping[int, float] | None = None,
    fish_sd: float = 0.0,
    efforts: Sequence[float] = (1, 1, 1),
) -> tuple[pd.DataFrame, dict[str, Truth]]:
    """A row for each species, site and year, and each species' truth.

    Each species is 70% as dense as the one before. The factors scale single years. `fish_sd` is
    the sd of logit p among the fish of a site. A year's rows do not depend on later years.
    """
    names = [f"S{number}" for number in range(1, sites + 1)]
    area = np.random.default_rng(seed).integers(100, 401, sites)
    frames, truths = [], {}
    for kind in range(species):
        rng, label = np.random.default_rng([seed, kind + 1]), f"species {kind + 1}"
        level = rng.gamma(4, mean_density * 0.7**kind / 4, sites)
        truth: Truth = {}
        supported = np.nan
        for step, year in enumerate(range(first_year, first_year + years)):
            shift = trend * step + rng.normal(0, year_sd) + rng.normal(0, site_year_sd, sites)
            expected = level * area * np.exp(shift) * (density_factors or {}).get(year, 1)
            abundance = rng.poisson(expected)
            usual = logit(capture_probability * (capture_factors or {}).get(year, 1))
            logit_p = usual + rng.normal(0, capture_year_sd) + rng.normal(0, 0.3, sites)
            catches = _fish_out(abundance, logit_p, fish_sd, efforts, rng)
            row = {"species": label, "site": names, "year": year, "area_m2": area}
            passes = {f"pass{number}": catch for number, catch in enumerate(catches, 1)}
            frames.append(pd.DataFrame(row | passes))
            truth[Cell("total_abundance", "", year)] = float(abundance.sum())
            truth[Cell("overall_density", "", year)] = float(abundance.sum() / area.sum())
            if step:
                truth[Cell("change", "", year)] = float(expected.sum() / supported)
            supported = expected.sum()
        truths[label] = truth
    return pd.concat(frames, ignore_index=True), truths


def river(
    sites: int = 30,
    years: int = 1,
    *,
    reaches: int = 400,
    cover_effect: float = 0.6,
    conductivity_effect: float = 0.5,
    reach_sd: float = 0.5,
    eye_for_cover: float = 0.0,
    eye_for_fish: float = 0.0,
    pass_sd: float = 0.0,
    mean_density: float = 0.15,
    passes: Sequence[int] = (3, 3, 1),
    seed: int | np.random.Generator = 1,
) -> tuple[pd.DataFrame, pd.DataFrame, Truth]:
    """The catches of a river whose sites are the same each year, its frame, and its truth.

    Effects are per sd in the river. The crew picks a reach in proportion to exp(eye x the sds by
    which its cover, or the rest of its quality, is above average). `pass_sd` is that of logit p
    between the passes at a site.
    """
    rng = np.random.default_rng(seed)
    cover, conductivity, quality = rng.normal(size=(3, reaches))
    frame = pd.DataFrame({"site": [f"R{number}" for number in range(1, reaches + 1)]})
    frame = frame.assign(area_m2=rng.integers(150, 401, reaches), cover=40 + 10 * cover)
    appeal = np.exp(eye_for_cover * cover + eye_for_fish * quality)
    fished = np.sort(rng.choice(reaches, sites, replace=False, p=appeal / appeal.sum()))
    tables, truth = [], Truth()
    for year in range(2001, 2001 + years):
        own = np.sqrt(0.7) * quality + np.sqrt(0.3) * rng.normal(size=reaches)
        density = mean_density * np.exp(cover_effect * cover + reach_sd * own)
        fish = rng.poisson(density * frame["area_m2"])
        logit_p = 0.4 + conductivity_effect * conductivity[fished] + rng.normal(0, 0.25, sites)
        table = frame.iloc[fished].assign(year=year, conductivity=300 + 80 * conductivity[fished])
        left, done = fish[fished], np.resize(passes, sites)
        for number in range(1, max(passes) + 1):
            catch = rng.binomial(left, expit(logit_p + rng.normal(0, pass_sd, sites)))
            table[f"pass{number}"], left = np.where(number <= done, catch, np.nan), left - catch
        tables.append(table)
        truth[Cell("river_abundance", "", year)] = float(fish.sum())
        truth[Cell("total_abundance", "", year)] = float(fish[fished].sum())
    return pd.concat(tables, ignore_index=True), frame, truth


def _fish_out(
    abundance: np.ndarray,
    logit_p: np.ndarray,
    fish_sd: float,
    efforts: Sequence[float],
    rng: np.random.Generator,
) -> list[np.ndarray]:
    """Each pass's catch by site. A fish is caught once the effort spent exceeds its own luck."""
    site = np.repeat(np.arange(len(abundance)), abundance)
    rate = -np.log(expit(-rng.normal(logit_p[site], fish_sd)))
    caught_in = np.searchsorted(np.cumsum(efforts), rng.exponential(1 / rate))
    return [
        np.bincount(site[caught_in == k], minlength=len(abundance)) for k in range(len(efforts))
    ]


def example() -> dict[str, pd.DataFrame]:
    """A row per fish: two species at six sites for five years, then a sixth with fewer salmon."""
    places = ["Mill Pool", "Ford", "Alder Bend", "Weir", "Long Riffle", "Spring"]
    names = {f"S{number}": place for number, place in enumerate(places, 1)}
    study = partial(programme, len(places), 6, 2, first_year=2020, mean_density=0.11, year_sd=0.05)
    steady, falling = study(site_year_sd=0.1), study(site_year_sd=0.1, density_factors={2025: 0.5})
    rng, sheets, truths = np.random.default_rng(1), [], []
    kinds = {"Salmon": ("species 1", falling, 75), "Trout": ("species 2", steady, 110)}
    for species, (label, (wide, truth), usual_mm) in kinds.items():
        wide = wide[wide["species"] == label]
        rows = wide.melt(["site", "year"], ["pass1", "pass2", "pass3"], "pass", "fish")
        rows = rows.loc[rows.index.repeat(rows["fish"])]
        sheet = {
            "Date": rows["year"].astype(str) + "-08-1" + rows["site"].str[1],
            "Site": rows["site"].map(names),
            "Pass": rows["pass"].str[-1],
            "Species": species,
            "Fork length (mm)": rng.lognormal(np.log(usual_mm), 0.2, len(rows)).astype(int),
        }
        sheets.append(pd.DataFrame(sheet))
        cells = [cell._asdict() | {"value": value} for cell, value in truth[label].items()]
        truths.append(pd.DataFrame(cells).assign(part=species))
    fish = pd.concat(sheets).sample(frac=1, random_state=1)
    fish = fish.sort_values(["Date", "Pass"], kind="stable")
    is_last = fish["Date"].str.startswith("2025")
    return {
        "fish_2020-2024.csv": fish[~is_last],
        "next_year.csv": fish[is_last],
        "sites.csv": pd.DataFrame({"Site": places, "Area (m2)": wide["area_m2"][:6].to_numpy()}),
        "truth.csv": pd.concat(truths)[["part", "year", "group", "quantity", "value"]],
    }
