"""Each season's redds and spawners: on the reaches walked and, with a frame, in the river."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.inference.sampling import rng_for
from fishcount.inference.summaries import Cell, Draws, estimate_row, summarise
from fishcount.inference.unsampled import pieces, poisson, unsampled_count, with_heavier_tails
from fishcount.methods.interface import Analysis, Tables
from fishcount.methods.spawner_counts.clean.redds import SEEN, SEEN_SD, walked_sizes
from fishcount.methods.spawner_counts.compare.details import Details
from fishcount.methods.spawner_counts.compare.expansion import draws_of
from fishcount.methods.spawner_counts.fit import redd_density
from fishcount.methods.spawner_counts.settings import TOTAL, Settings, Uncertain
from fishcount.report.numbers import listed
from fishcount.study.frame.reaches import of_year, unsampled

_DRAWS = 4000
_FEWEST_REACHES = 5


def analyse(settings: Settings, data: Tables) -> Analysis[Details]:
    seed, surveys, rows, thin = settings.sampler.seed, data["redds"], [], []
    draws: Draws = {}
    for year, own in surveys.groupby("year"):
        walked = {
            river: _redds(counts, seed, rng_for(seed, "redds", river, year))
            for river, counts in own.groupby("river")
        }
        found = _cells("redds", walked, year)
        frame = of_year(data["frame"], year) if "frame" in data else pd.DataFrame()
        if len(frame):
            found |= _whole_river(own, frame, walked, seed, year)
            thin += [year] if len(walked_sizes(own)) < _FEWEST_REACHES else []
        if settings.fish_per_redd:
            fish = draws_of(settings.fish_per_redd, False, (_DRAWS,), seed)
            found |= {_of_spawners(cell): redds * fish for cell, redds in found.items()}
        counted = _cells("redds_counted", dict(own.groupby("river")["count"].sum()), year)
        rows += [estimate_row(AVERAGE, cell, mean=n, median=n) for cell, n in counted.items()]
        note = _note_on_rivers(surveys, own)
        notes = {Cell(quantity, TOTAL, year): note for quantity in ("redds", "spawners")}
        rows += summarise(AVERAGE, found, notes)
        draws |= found
    details: Details = {"curves": [], "drawn": [], "scored": 0}
    return Analysis(rows, warnings=_of_few_reaches(thin), details=details, draws=draws)


def _cells(quantity: str, by_river: dict[str, np.ndarray], year: int) -> Draws:
    """A cell for each river, and one for their total where rivers have names."""
    total = {TOTAL: np.sum(list(by_river.values()), axis=0)} if any(by_river) else {}
    return {Cell(quantity, group, year): x for group, x in (total | by_river).items()}


def _of_spawners(cell: Cell) -> Cell:
    return cell._replace(quantity=cell.quantity.replace("redds", "spawners"))


def _note_on_rivers(surveys: pd.DataFrame, own: pd.DataFrame) -> str:
    rivers, ever = list(own["river"].unique()), surveys["river"].nunique()
    return f"Only {len(rivers)} of {ever} rivers: {listed(rivers)}." if len(rivers) < ever else ""


def _by_efficiency(counts: pd.DataFrame, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The redds counted at each efficiency, and (draw, efficiency) draws of it."""
    sums = counts.groupby([SEEN, SEEN_SD])["count"].sum()
    seen = [draws_of(Uncertain(mean=mean, sd=sd), True, (_DRAWS,), seed) for mean, sd in sums.index]
    return sums.to_numpy(), np.transpose(seen)


def _redds(counts: pd.DataFrame, seed: int, rng: np.random.Generator) -> np.ndarray:
    """The redds counted plus those missed, which are negative binomial under Jeffreys's prior."""
    counted, seen = _by_efficiency(counts, seed)
    missed = rng.gamma(counted + 0.5 / len(counted), (1 - seen) / seen).sum(axis=1)
    return counted.sum() + poisson(missed, rng)


def _whole_river(
    counts: pd.DataFrame, frame: pd.DataFrame, walked: dict[str, np.ndarray], seed: int, year: int
) -> Draws:
    rng = rng_for(seed, "river", year)
    if "river" not in frame:  # one frame for all the rivers, which then have only a total
        group = next(iter(walked)) if len(walked) == 1 else TOTAL
        walked = {group: np.sum(list(walked.values()), axis=0)}
        frame, counts = frame.assign(river=group), counts.assign(group=group)
    else:
        counts = counts.assign(group=counts["river"])
    rivers = sorted({*frame["river"], *walked})
    reaches = _reaches(counts)
    numbers = reaches["group"].map(rivers.index).to_numpy()
    count, exposure, size = (reaches[name].to_numpy() for name in ("count", "exposure", "size"))
    fitted = redd_density.draw(count, exposure, numbers, len(rivers), _DRAWS, rng)
    density = fitted.density * _error_of_efficiency(counts, seed)[:, None]

    totals = {}
    for number, river in enumerate(rivers):
        own, sample = frame[frame["river"] == river], walked_sizes(counts[counts["group"] == river])
        left = unsampled(own, sample) if len(own) else np.zeros(0)
        mean = with_heavier_tails(density[:, number], fitted.cv, len(sample) or len(reaches), rng)
        variance = (mean * fitted.cv) ** 2 * np.sum(left**2 / pieces(left, size))
        rest = unsampled_count(mean * left.sum(), variance, rng)
        totals[river] = walked.get(river, 0) + rest
    return _cells("river_redds", totals, year)


def _reaches(counts: pd.DataFrame) -> pd.DataFrame:
    """Each reach's count and size, and its size times the share of its redds that was seen."""
    weight = counts["count"] + 0.01  # so that a reach with no redds has its surveys' share
    reaches = (
        counts.assign(weight=weight, corrected=weight / counts[SEEN])
        .groupby(["group", "river", "reach"], as_index=False)
        .agg({"count": "sum", "size": "first", "weight": "sum", "corrected": "sum"})
    )
    return reaches.assign(exposure=reaches["size"] * reaches["weight"] / reaches["corrected"])


def _error_of_efficiency(counts: pd.DataFrame, seed: int) -> np.ndarray:
    """Draws of the factor by which all densities are out, if the efficiencies are."""
    counted, seen = _by_efficiency(counts, seed)
    return ((counted + 0.5) / seen).sum(axis=1) / np.sum((counted + 0.5) / seen.mean(axis=0))


def _of_few_reaches(years: list[int]) -> list[Caution]:
    text = (
        f"Fewer than {_FEWEST_REACHES} reaches were walked in {listed(years[::-1], 5)}. They show "
        "little of how reaches differ, so the whole river's total may be far out either way."
    )
    return [Caution("few_reaches", text)] if years else []
