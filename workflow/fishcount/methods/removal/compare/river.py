"""The whole river: the fish of the fished sites, plus a prediction for the rest of the frame."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.inference.design import Design, covariate_columns
from fishcount.inference.fit import Fit
from fishcount.inference.unsampled import pieces, unsampled_count
from fishcount.methods.removal.clean.survey import DENSITY, Survey
from fishcount.methods.removal.compare.cautions import FROM_THE_PRIOR
from fishcount.methods.removal.compare.estimates import Estimates
from fishcount.methods.removal.fit.effects import Effects
from fishcount.report.numbers import listed
from fishcount.study.frame import unsampled

_CELLS_AT_ONCE = 2_000_000
_FEWEST_PLACES = 5
_MARGIN = 0.1
"""A reach is unlike the sites when it lies beyond their range by this share of that range."""
_UNLIKE_FISH, _UNLIKE_WATER = 0.2, 1 / 3
_SIZE_BIAS, _SIZE_Z = 1.1, 2.6


@dataclass(frozen=True)
class _Rest:
    """One model's unfished water. The first three are draws."""

    mean: np.ndarray
    variance: np.ndarray
    area: np.ndarray
    share: np.ndarray
    """Each reach's usual part in `mean`."""


def add_river(estimates: Estimates, survey: Survey, frame: pd.DataFrame) -> list[Caution]:
    left = unsampled(frame, survey.place_sizes(frame["measure"].iloc[0]))
    totals, densities, rests = {}, {}, {}
    for model, fit in estimates.fits.items():
        rng, shape = estimates.rngs[model], estimates.totals[model].shape
        rest = rests[model] = _rest(fit, survey, frame, left, rng)
        fish = unsampled_count(rest.mean, rest.variance, rng).reshape(shape)
        totals[model] = estimates.totals[model] + np.round(fish * estimates.widened_by[model])
        densities[model] = totals[model] / (survey.total_area + rest.area.reshape(shape))
    note = "" if survey.shows_capture or estimates.inherited else FROM_THE_PRIOR
    unit = "Per metre of stream." if survey.has_length else ""
    estimates.add_overall("river_abundance", totals, note)
    estimates.add_overall("river_density", densities, f"{unit} {note}".strip())

    if note or not survey.caught.any():
        return []  # the headline then gives no total

    heaviest = max(estimates.fits, key=lambda model: estimates.weights[model])
    fit, rest = estimates.fits[heaviest], rests[heaviest]
    effects = Effects.of(fit.spec, fit.posterior)
    of_total = rest.share * np.median(rest.mean) / max(np.median(totals[heaviest]), 1)
    return [
        *_of_unlike_reaches(effects.designs.density, frame, left / frame["size"].sum(), of_total),
        *(_of_the_sample(estimates, survey, effects) if of_total.sum() > 0.5 else []),
    ]


def _rest(
    fit: Fit, survey: Survey, frame: pd.DataFrame, left: np.ndarray, rng: np.random.Generator
) -> _Rest:
    """What the frame does not say of the water, its width or its covariates, the sites stand for.

    A Bayesian bootstrap of the sites carries the doubt about that.
    """
    effects, density = Effects.of(fit.spec, fit.posterior), fit.flat("mean_density")
    measure = frame["measure"].iloc[0]
    size = survey.fished[measure].to_numpy(float) if measure in survey.sites else survey.area
    weights = rng.gamma(survey.weights, size=(len(density), len(size))) + 1e-12
    area_per_size = (weights @ survey.area) / (weights @ size)
    if not covariate_columns(frame, DENSITY):
        relative = effects.relative_density(survey.fished, survey, rng)
        density = density * ((weights * relative) @ survey.area) / (weights @ survey.area)
        effects = effects.without_density()

    sums, share, parts = [], np.zeros(len(frame)), pieces(left, size)
    for some in effects.in_blocks(max(1, _CELLS_AT_ONCE // len(frame))):
        reaches = some.relative_density(frame, survey, rng) * left
        sums.append([reaches.sum(axis=1), reaches**2 @ (1 / parts)])
        share += np.sum(reaches / (sums[-1][0][:, None] + 1e-300), axis=0) / len(density)
    total, squares = np.hstack(sums)
    scale, cv = density * area_per_size, fit.flat("sd_density") / fit.flat("mean_density")
    return _Rest(scale * total, (scale * cv) ** 2 * squares, area_per_size * left.sum(), share)


def _of_unlike_reaches(
    design: Design, frame: pd.DataFrame, water: np.ndarray, fish: np.ndarray
) -> list[Caution]:
    """`water` and `fish` are each reach's unfished part, as shares of the whole river's."""
    if not covariate_columns(frame, DENSITY):
        return []
    terms = [
        replace(term, span=(term.span + np.ptp(term.span) * np.array([-_MARGIN, _MARGIN])).tolist())
        if term.span
        else term
        for term in design.terms
    ]
    beyond = replace(design, terms=tuple(terms)).beyond(frame)
    unlike = beyond.any(axis=1).to_numpy()
    if fish[unlike].sum() < _UNLIKE_FISH and water[unlike].sum() < _UNLIKE_WATER:
        return []
    parts = (fish + water) @ beyond.to_numpy()
    headers = list(beyond.columns[parts >= parts.max() / 4])
    text = (
        f"About {min(fish[unlike].sum(), 1):.0%} of the river's fish, in {water[unlike].sum():.0%} "
        f"of its water, are predicted for reaches unlike any fished site in {listed(headers)}. The "
        "total may be far out either way. Fish such reaches, or take them out of the `frame`."
    )
    return [Caution("beyond_the_sites", text, lowers_trust=bool(fish[unlike].sum() > 0.5))]


def _of_the_sample(estimates: Estimates, survey: Survey, effects: Effects) -> list[Caution]:
    """Warnings of sites too few to stand for a river, or whose size goes with their density."""
    if survey.place_count < _FEWEST_PLACES:
        text = (
            f"Fewer than {_FEWEST_PLACES} sites were fished. They show little of how reaches "
            "differ, so the whole river's total may be far out either way."
        )
        return [Caution("few_reaches", text)]
    rows = (r for r in estimates.rows if (r["model"], r["quantity"]) == (AVERAGE, "abundance"))
    fish = pd.Series({row["group"]: row["mean"] for row in rows})[survey.names].to_numpy(float)
    design = effects.designs.density
    expected = survey.area * np.exp(design.matrix(survey.fished) @ effects.on_density.mean(axis=0))
    if not fish.any() or not np.ptp(survey.area) or not np.ptp(fish / expected):
        return []
    # The model weighs every site alike, but a river's fish are mostly in its larger reaches.
    bias = np.mean(fish / expected) / (fish.sum() / expected.sum())
    ranks = pd.DataFrame({"size": survey.area, "excess": fish / expected}).corr("spearman")
    z = ranks.to_numpy()[0, 1] * np.sqrt(len(fish) - 1)
    if abs(z) < _SIZE_Z or max(bias, 1 / bias) < _SIZE_BIAS or (bias > 1) == (z > 0):
        return []
    text = (
        f"Larger sites hold {'fewer' if bias > 1 else 'more'} fish for their size than small ones, "
        f"so the whole river's total is probably too {'high' if bias > 1 else 'low'}. Give the "
        "sites and the frame a column such as width, and add it to `columns: {covariates: [...]}`."
    )
    return [Caution("density_follows_size", text)]
