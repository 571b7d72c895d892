"""The whole series of years: its trend, and how much years and places vary about it.

This reads the catches alone, since the fitted densities are pulled together and vary too little.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.inference.power import MIN_YEARS, Variation, outlook
from fishcount.inference.summaries import Cell, summarise
from fishcount.methods.interface import Analysis
from fishcount.methods.removal.clean.survey import Survey
from fishcount.methods.removal.compare.details import Details
from fishcount.methods.removal.fit.geometry import common_capture, share_caught
from fishcount.methods.removal.fit.likelihood import Catches
from fishcount.report.numbers import listed

TREND_MODEL = "loglinear"
MIN_FISH_A_YEAR = 10
_CAPTURE_SD_BETWEEN_YEARS = 0.5
_PROCESS_SDS = np.geomspace(0.005, 2.5, 40)
_AUTOCORRELATIONS = np.linspace(0.05, 0.85, 9)
_DRAWS = 4000


@dataclass(frozen=True)
class _Series:
    years: np.ndarray
    log_index: np.ndarray
    """The year's density, for a fixed set of places."""
    variance: np.ndarray
    """Of that, from which places were fished and how many fish were caught."""
    sampling_sd: float
    counting_sd: float
    empty_years: list[int]


def analyse_programme(years: Mapping[int, Survey], rng: np.random.Generator) -> Analysis[Details]:
    details: Details = {"weights": {}, "checks": [], "least_depleted": None}
    series = _series(_visits(years))
    if series is None:
        return Analysis([], details=details)
    slope, process_sd, autocorrelation = _trend(series, rng)
    cell = Cell("trend")
    note = f"The yearly change in log density, {series.years[0]} to {series.years[-1]}."
    variation = Variation(process_sd, series.sampling_sd, autocorrelation, series.counting_sd)
    details["outlook"] = outlook(variation, years[max(years)].place_count)
    details["trend_decline"] = float(np.mean(slope < 0))
    power = [dict(row) for row in details["outlook"]["rows"]]
    rows = summarise(TREND_MODEL, {cell: slope}, {cell: note})
    warnings = []
    if series.empty_years:
        warnings.append(
            Caution(
                "empty_years",
                f"No fish were caught in {listed(series.empty_years)} at the sites behind the "
                "trend. Such a year counts as half a fish, so the trend's size is rough: go by "
                "the yearly totals.",
            )
        )
    return Analysis(rows, warnings=warnings, details=details, tables={"power": power})


def _visits(years: Mapping[int, Survey]) -> pd.DataFrame:
    """The catch of each place and year, and its effective area: area times the share caught."""
    standard = years[min(years)].usual_effort
    catches = [Catches.from_counts(s.counts, s.area, s.effort_in(standard)) for s in years.values()]
    found = [common_capture(year, falling=False) for year in catches]
    logit_p, variance = np.array([(mean[0], sd[0] ** 2) for mean, sd in found]).T
    # A year that says little of its own catchability takes the usual one.
    own = 1 / (1 + variance / _CAPTURE_SD_BETWEEN_YEARS**2)
    own *= [survey.shows_capture for survey in years.values()]
    usual = np.average(logit_p, weights=own + 1e-9)
    frames = [
        pd.DataFrame(
            {
                "year": year,
                "place": survey.series,
                "fish": survey.caught,
                "swept": survey.area * share_caught(of_year, x, None),
            }
        )
        for (year, survey), of_year, x in zip(
            years.items(), catches, usual + own * (logit_p - usual), strict=True
        )
    ]
    return pd.concat(frames).groupby(["year", "place"], as_index=False).sum()


def _series(visits: pd.DataFrame) -> _Series | None:
    """Each year's level, from a fit of catch as a place's level times a year's.

    None if the years or the fish are too few.
    """
    by_place = visits.groupby("place")["fish"]
    visits = visits[(by_place.transform("size") > 1) & (by_place.transform("sum") > 0)]
    years, year = np.unique(visits["year"], return_inverse=True)
    fish, swept = visits["fish"].to_numpy(), visits["swept"].to_numpy()
    if len(years) < MIN_YEARS or fish.sum() < MIN_FISH_A_YEAR * len(years):
        return None
    place = pd.factorize(visits["place"])[0]
    if not _linked(year, place):
        return None
    caught, index = np.bincount(year, fish) + 0.5, np.ones(len(years))
    for _ in range(200):
        level = np.bincount(place, fish) / np.bincount(place, swept * index[year])
        index = caught / np.bincount(year, swept * level[place])
        index /= index.mean()

    expected = swept * level[place]
    expected *= (caught / np.bincount(year, expected))[year]
    freedom = len(fish) - len(years) - place.max()
    # The negative binomial's variance beyond Poisson, by moments. One place shows none.
    weight = 1 / (expected + 10) ** 2
    scatter = (fish - expected) ** 2 * len(fish) / freedom - expected if freedom > 0 else 0 * fish
    excess = max(float(weight @ scatter / (weight @ expected**2)), 0)
    share = expected / caught[year]
    variance = 1 / caught + excess * np.bincount(year, share**2)
    counting = np.sqrt(len(fish) / fish.sum())
    empty = years[np.bincount(year, fish) == 0].tolist()
    return _Series(
        years, np.log(index), variance, np.sqrt(np.log1p(excess)), float(counting), empty
    )


def _linked(year: np.ndarray, place: np.ndarray) -> bool:
    """Whether shared places lead from the first year to every other."""
    reached = year == 0
    for _ in range(year.max() + 1):
        reached = np.isin(year, year[np.isin(place, place[reached])])
    return bool(reached.all())


def _trend(series: _Series, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Draws of the slope, and of the sd and autocorrelation of the years about it.

    The line has a flat prior and integrates out, which leaves a grid of the other two.
    """
    sd, rho = (grid.reshape(-1, 1, 1) for grid in np.meshgrid(_PROCESS_SDS, _AUTOCORRELATIONS))
    time = series.years - series.years.mean()
    covariance = sd**2 * rho ** abs(time[:, None] - time) + np.diag(series.variance)
    columns = np.column_stack([time, np.ones_like(time), series.log_index])
    sums = columns.T @ np.linalg.solve(covariance, columns[None])
    information, score = sums[:, :2, :2], sums[:, :2, 2:]
    line = np.linalg.solve(information, score)
    misfit = sums[:, 2, 2] - (score * line).sum(axis=(1, 2))
    logs = -(misfit + np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(information)[1]) / 2
    # sd ~ HalfNormal(0.5), on a geometric grid, and rho ~ Beta(1, 2)
    logs += (np.log(sd) - 2 * sd**2 + np.log1p(-rho)).ravel()
    weights = np.exp(logs - logs.max())
    chosen = rng.choice(len(weights), _DRAWS, p=weights / weights.sum())
    slope = rng.normal(line[chosen, 0, 0], np.sqrt(np.linalg.inv(information)[chosen, 0, 0]))
    return slope, sd.ravel()[chosen], rho.ravel()[chosen]
