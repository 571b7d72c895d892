"""The whole river: the fish of the fished sites, plus a prediction for the rest of the frame."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.inference.design import covariate_columns
from fishcount.inference.fit import Fit
from fishcount.inference.unsampled import pieces, unsampled_count, with_heavier_tails
from fishcount.methods.removal.clean.survey import DENSITY, Survey
from fishcount.methods.removal.compare.cautions import FROM_THE_PRIOR
from fishcount.methods.removal.compare.estimates import Estimates
from fishcount.methods.removal.compare.river_cautions import of_the_sample, of_unlike_reaches
from fishcount.methods.removal.fit.effects import Effects
from fishcount.study.frame.reaches import unsampled

_CELLS_AT_ONCE = 2_000_000
_MOST_SHIFT = 0.3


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
        density = _mean_density(fit, survey, _at_sites(estimates, survey, model), rng)
        rest = rests[model] = _rest(fit, density, survey, frame, left, rng)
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
        *of_unlike_reaches(effects.designs.density, frame, left / frame["size"].sum(), of_total),
        *(
            of_the_sample(survey, _at_sites(estimates, survey, heaviest))
            if of_total.sum() > 0.5
            else []
        ),
    ]


def _at_sites(estimates: Estimates, survey: Survey, model: str) -> pd.DataFrame:
    """Each site's `fish`, and those `expected` from its size and covariates, but for a factor."""
    rows = (r for r in estimates.rows if (r["model"], r["quantity"]) == (model, "abundance"))
    fish = pd.Series({row["group"]: row["mean"] for row in rows})[survey.names].to_numpy(float)
    effects = Effects.of(estimates.fits[model].spec, estimates.fits[model].posterior)
    relative = effects.designs.density.matrix(survey.fished) @ effects.on_density.mean(axis=0)
    return pd.DataFrame({"fish": fish, "expected": survey.area * np.exp(relative)})


def _mean_density(
    fit: Fit, survey: Survey, sites: pd.DataFrame, rng: np.random.Generator
) -> np.ndarray:
    """The fit's mean density, made safe for multiplying by a whole river.

    A first year's priors favour a high mean as its square does, which overstates a river by a tenth
    at ten sites. One power of that is taken out.
    """
    mean, seen = fit.flat("mean_density"), 0.0
    cv = fit.flat("sd_density") / mean
    if fit.spec.parent is None:
        mean = mean * np.exp(-min(np.log(mean).var(), _MOST_SHIFT))
    if len(sites) > 1 and sites["fish"].any():
        expected = sites["expected"] * np.mean(sites["fish"] / sites["expected"])
        seen = float(np.var(sites["fish"] / expected, ddof=1) - np.mean(1 / expected))
    return with_heavier_tails(mean, cv, survey.place_count, rng, seen)


def _rest(
    fit: Fit,
    density: np.ndarray,
    survey: Survey,
    frame: pd.DataFrame,
    left: np.ndarray,
    rng: np.random.Generator,
) -> _Rest:
    """What the frame does not say of the water, its width or its covariates, the sites stand for.

    A Bayesian bootstrap of the sites carries the doubt about that.
    """
    effects, measure = Effects.of(fit.spec, fit.posterior), frame["measure"].iloc[0]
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
