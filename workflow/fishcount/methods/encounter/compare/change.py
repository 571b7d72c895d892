"""The change between two years, on the segments and seasons that both of them fished.

The years' own estimates cannot give it: they differ when effort moves, and each leans on the
last. So the catches themselves are compared, cell by cell, with the scatter that a model gives
them. Detection is the same in both years, and cancels.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishcount.core.names import AVERAGE
from fishcount.inference.fit import Fit
from fishcount.methods.encounter.compare.details import Catch, Change, Tally
from fishcount.methods.encounter.compare.quantities import catch_rate_of_events
from fishcount.methods.encounter.fit.extra import extra_of
from fishcount.methods.encounter.settings import Settings

FEWEST_DAYS = 6
"""With fewer, the scatter between days cannot be measured."""
_FEWEST_FISH = 5
_LOG_RATIOS = np.linspace(-10, 10, 40_000)
_LOG_PRIOR = -2 * np.log1p((_LOG_RATIOS / 0.5) ** 2 / 3)  # Student's t, 3 df, scale 0.5
_MOST_LEVERAGE = 3
"""A segment's share of the comparison is at most this multiple of its share of the effort."""
_MOVED, _MOVED_FAR = 0.15, 0.35
"""Shares of the effort that have changed season."""
_DISTORTING = np.log(1.2)
_CELL = ["segment", "season"]


def tally(
    settings: Settings, events: pd.DataFrame, fits: list[Fit], weights: Mapping[str, float]
) -> Tally:
    cells = events.groupby(_CELL)
    cell, effort = cells.ngroup().to_numpy(), cells["effort"].sum()
    sums = {fit.spec.model: _catches(settings, events, cell, fit) for fit in fits}
    sums[AVERAGE] = np.sum([weights[model] * own for model, own in sums.items()], axis=0)
    models: dict[str, Catch] = {
        model: {"caught": own[0].tolist(), "expected": own[1].tolist(), "variance": own[2].tolist()}
        for model, own in sums.items()
    }
    return {
        "year": fits[0].spec.year,
        "segment": effort.index.get_level_values("segment").tolist(),
        "season": effort.index.get_level_values("season").tolist(),
        "effort": effort.tolist(),
        "models": models,
    }


def _catches(settings: Settings, events: pd.DataFrame, cell: np.ndarray, fit: Fit) -> np.ndarray:
    """Each cell's catch, its expectation and its variance."""

    def total(of_events: np.ndarray) -> np.ndarray:
        return np.bincount(cell, of_events)

    exposure = events["effort"].to_numpy() * settings.effective_fraction
    mean = exposure * catch_rate_of_events(settings, fit, events)
    caught = events["count"].to_numpy(float)
    if extra_of(fit.spec)["likelihood"] != "binary":
        variance = mean + mean**2 * np.mean(1 / fit.posterior.get("dispersion", np.array(np.inf)))
        excess = _excess_scatter(events, caught - mean, variance)
        return np.array([total(caught), total(mean), excess * total(variance)])
    # Captures are scaled up to the catch that they imply. They say less of it as they become
    # the rule, and the chance of one stops rising with density.
    p, expected = np.median(fit.posterior["detection"]), total(mean)
    present = np.minimum(mean / p, 5)
    chance = -p * np.expm1(-present)
    scatter, slope = chance * (1 - chance), total(p * present * np.exp(-present))
    excess = _excess_scatter(events, (caught > 0) - chance, scatter)
    implied = expected * total(caught > 0) / total(chance)
    return np.array([implied, expected, excess * total(scatter) * (expected / slope) ** 2])


def _excess_scatter(events: pd.DataFrame, residual: np.ndarray, variance: np.ndarray) -> float:
    """The overdispersion of the residuals, by event or by day. It is at least 1."""
    squares = [np.sum(residual**2), variance.sum()]
    if (day := days_of(events)) is not None:
        days = day.max() + 1
        squares.append(np.sum(np.bincount(day, residual) ** 2) * days / (days - 1))
    return float(max(squares) / variance.sum())


def days_of(events: pd.DataFrame) -> np.ndarray | None:
    """Each event's day, numbered from 0, where dates are known and there are enough of them."""
    if "day" not in events or not (events["day"] > 0).all():
        return None
    day = events.groupby(["year", "day"]).ngroup().to_numpy()
    return day if day.max() + 1 >= FEWEST_DAYS else None


class _Pairing(NamedTuple):
    per_fish: list[np.ndarray]
    """For each year and cell, what one fish adds to the year's catch rate; 0 where unpaired."""
    effort: float
    segments: set[str]


def between(settings: Settings, before: Tally, now: Tally) -> dict[str, Change]:
    """The change from one year to another, by each model that both years have.

    It is empty if the years share no segment and season.
    """
    years = [
        pd.DataFrame({"segment": of["segment"], "season": of["season"], "effort": of["effort"]})
        for of in (before, now)
    ]
    by_cell, by_segment = _pair(settings, years, _CELL), _pair(settings, years, ["segment"])
    shares = [year.groupby("season")["effort"].sum() / year["effort"].sum() for year in years]
    moved = shares[0].sub(shares[1], fill_value=0).abs().sum() / 2
    # Sites that are visited once or twice a year seldom meet in a season. Unless the seasons'
    # shares of the effort have moved far, that is no reason to lose those sites.
    scattered = moved < _MOVED_FAR and by_cell.effort < 0.6 * by_segment.effort
    pairing = by_segment if scattered else by_cell
    if not pairing.segments:
        return {}
    segments = settings.segments or dict.fromkeys([*before["segment"], *now["segment"]])
    changes: dict[str, Change] = {}
    for model in filter(before["models"].__contains__, now["models"]):
        catches = [before["models"][model], now["models"][model]]
        mix = _season_mix(years, catches) if scattered else 1.0
        decline, (low, median, high) = _ratio(pairing, catches, mix)
        unadjusted = _ratio(by_segment, catches)[1][1] if moved > _MOVED else median
        fish = sum(
            np.dot(per_fish > 0, catch["caught"])
            for per_fish, catch in zip(pairing.per_fish, catches, strict=True)
        )
        changes[model] = {
            "since": before["year"],
            "decline": decline,
            "low": low,
            "median": median,
            "high": high,
            "too_few_fish": round(fish) < _FEWEST_FISH,
            "left_out": [name for name in segments if name not in pairing.segments],
            "seasons_moved": bool(abs(np.log(unadjusted / median)) > _DISTORTING),
        }
    return changes


def _pair(settings: Settings, years: list[pd.DataFrame], on: list[str]) -> _Pairing:
    """The segments and seasons of both years, weighted by length and by effort respectively."""
    efforts = [year.groupby(on)["effort"].sum() for year in years]
    shared = (1 / (1 / efforts[0] + 1 / efforts[1])).dropna()
    segment = shared.index.get_level_values("segment")
    lengths = np.array([(settings.segments or {}).get(name, 1.0) for name in segment])
    by_length = lengths * shared / shared.groupby(segment).transform("sum")
    weight = (by_length / by_length.sum()).clip(upper=_MOST_LEVERAGE * shared / shared.sum())
    per_fish = [
        (weight / effort).reindex(year.set_index(on).index).fillna(0).to_numpy()
        for year, effort in zip(years, efforts, strict=True)
    ]
    return _Pairing(per_fish, float(shared.sum()), set(segment))


def _season_mix(years: list[pd.DataFrame], catches: list[Catch]) -> float:
    """The ratio of catch rates that the years' seasons alone would bring about."""
    cells = [
        year.assign(caught=catch["caught"], share=year["effort"] / year["effort"].sum())
        for year, catch in zip(years, catches, strict=True)
    ]
    both = pd.concat(year.assign(even=year["share"] * year["caught"].sum()) for year in cells)
    sums = both.groupby("season")[["caught", "even"]].sum() + 1
    effect = sums["caught"] / sums["even"]
    before, now = (year["share"] @ year["season"].map(effect) for year in cells)
    return float(now / before)


def _ratio(pairing: _Pairing, catches: list[Catch], mix: float = 1.0) -> tuple[float, list[float]]:
    """The chance of a fall, and the 2.5%, 50% and 97.5% points of the ratio, net of `mix`.

    A year's weighted catch rate is taken as a multiple of a Poisson count with the same mean and
    variance. Given their sum, the second count is binomial, whatever the densities were.
    """
    counts, worths = [], []
    for per_fish, catch in zip(pairing.per_fish, catches, strict=True):
        worths.append(np.dot(per_fish**2, catch["variance"]) / np.dot(per_fish, catch["expected"]))
        counts.append(np.dot(per_fish, catch["caught"]) / worths[-1])
    log_odds = _LOG_RATIOS + np.log(mix * worths[0] / worths[1])
    log_posterior = counts[1] * log_odds - sum(counts) * np.logaddexp(0, log_odds) + _LOG_PRIOR
    mass = np.exp(log_posterior - log_posterior.max())
    mass /= mass.sum()
    points = np.interp([0.025, 0.5, 0.975], np.cumsum(mass) - mass / 2, _LOG_RATIOS)
    return min(1.0, float(mass[_LOG_RATIOS < 0].sum())), np.exp(points).tolist()
