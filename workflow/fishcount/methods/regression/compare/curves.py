"""A fit's curve, yearly index and trends, for the average of all the sites and conditions."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from fishcount.inference.fit import Arrays, Fit, FitSpec
from fishcount.inference.summaries import Cell, Draws, by_group, random_subset
from fishcount.methods.regression.fit import deviations
from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.fit.fitting import all_rows, extra_of, response_at
from fishcount.methods.regression.settings import LOG_LINKED

RECENT_YEARS = 10
_FEWEST_RECENT = 4
_TYPICAL_ROWS, _TYPICAL_SITES = 1000, 20
_FLOOR = 0.01
"""A gaussian curve that falls below this share of the mean response counts as being there."""


def group_of(predictor: float) -> str:
    """A predictor value as a `group`: 1964 and not 1964.0, with every digit that it has."""
    return repr(float(predictor) + 0.0).removesuffix(".0")


def fitted_at(spec: FitSpec, posterior: Arrays, values: np.ndarray) -> np.ndarray:
    """The expected response, for one unit of effort."""
    response = response_at(spec, posterior, values)
    if "deviation" in posterior and response.family in LOG_LINKED:
        # Good years add more than bad ones take away.
        response = response.shifted(posterior["deviation"].var(axis=-1, keepdims=True) / 2)
    return _typical_mean(spec, posterior, response)


def index_at(
    spec: FitSpec, posterior: Arrays, years: np.ndarray, added: np.ndarray | float = 0.0
) -> np.ndarray:
    """The expected response in these years of the data, with their deviations."""
    response = response_at(spec, posterior, years).shifted(added)
    if "deviation" in posterior:
        places = np.searchsorted(spec.coords["year"], years)
        response = response.shifted(posterior["deviation"][..., places])
    return _typical_mean(spec, posterior, response)


def with_typical(fit: Fit) -> Fit:
    """The fit with `typical`, which `fitted_at` and `index_at` would otherwise find each time."""
    return replace(fit, posterior=fit.posterior | {"typical": _typical(fit.spec, fit.posterior)})


def _typical(spec: FitSpec, posterior: Arrays) -> np.ndarray:
    """What sites and covariates add to the curve, in cases that are averaged along the last axis.

    Every year is given the same sites, and the conditions of the whole survey. Only the logit link
    needs more than one case; it has the covariates at their means.
    """
    family = extra_of(spec)["family"]
    cases = np.zeros((*posterior["coefficient"].shape[:-1], 1))
    if are_fixed := "site_effect" in posterior and "site_sd" not in posterior:
        cases = posterior["site_effect"].astype(float)
    elif "site_sd" in posterior and family in LOG_LINKED:
        cases = posterior["site_sd"] ** 2 / 2
    elif "site_sd" in posterior:
        cases = posterior["site_sd"] * special.ndtri(
            np.arange(0.5, _TYPICAL_SITES) / _TYPICAL_SITES
        )
    if "effect" in posterior and (rows := all_rows(spec)).covariates is not None:
        effect, design = posterior["effect"][..., : rows.covariates.shape[1]], rows.covariates
        if are_fixed:  # A site keeps what it always has, such as its depth.
            of_sites = pd.DataFrame(design).groupby(rows.site).mean().to_numpy()
            cases, design = cases + effect @ of_sites.T, design - of_sites[rows.site]
        if family in LOG_LINKED:
            some = design[random_subset(len(design), _TYPICAL_ROWS)]
            cases = cases + _log_mean(effect @ (some - some.mean(axis=0)).T)
    if family == "binomial":
        return cases
    return cases.mean(axis=-1, keepdims=True) if family == "gaussian" else _log_mean(cases)


def _log_mean(logs: np.ndarray) -> np.ndarray:
    top = logs.max(axis=-1, keepdims=True)
    return top + np.log(np.exp(logs - top).mean(axis=-1, keepdims=True))


def _typical_mean(spec: FitSpec, posterior: Arrays, response: Response) -> np.ndarray:
    cases = posterior["typical"] if "typical" in posterior else _typical(spec, posterior)
    count = cases.shape[-1]
    return sum(response.shifted(cases[..., [case]]).mean() for case in range(count)) / count


def recent_years(years: np.ndarray) -> np.ndarray:
    """The years of the last decade. None if they are the whole series, or too few for a trend."""
    recent = years[years > years[-1] - RECENT_YEARS]
    return recent if _FEWEST_RECENT <= len(recent) < len(years) else years[:0]


def curve_quantities(fit: Fit, values: np.ndarray, has_trend: bool) -> Draws:
    fitted = fitted_at(fit.spec, fit.posterior, values)
    draws = {Cell("change"): fitted[..., -1] - fitted[..., 0]}
    if has_trend:
        ends = _log(fit, fitted[..., [0, -1]])
        draws[Cell("trend")] = (ends[..., 1] - ends[..., 0]) / (values[-1] - values[0])
    return draws | by_group("fitted", [group_of(value) for value in values], fitted)


def index_quantities(fit: Fit, years: np.ndarray, has_trend: bool) -> Draws:
    index, groups = index_at(fit.spec, fit.posterior, years), [group_of(year) for year in years]
    draws = by_group("index", groups, index)
    if has_trend:
        logs = _log(fit, index)
        draws |= by_group("relative_index", groups, np.exp(logs - logs[..., :1]))
    return draws


def recent_trend(fit: Fit, years: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The slope of the log index in these years, with the doubt that chance deviations leave.

    The curve would not do: a straight line has the same slope in its last years, whatever they did.
    """
    posterior, chance = fit.posterior, np.zeros(len(years))
    if "deviation" in posterior:
        gaps = np.diff(years).astype(int)
        chance = deviations.draw(posterior["year_sd"], posterior["autocorrelation"], gaps, rng)
    centred = years - years.mean()
    logs = _log(fit, index_at(fit.spec, posterior, years, chance))
    return (logs - logs[..., :1]) @ centred / (centred @ centred)


def new_rows(
    spec: FitSpec, flat: Arrays, response: Response, rng: np.random.Generator
) -> np.ndarray:
    """A new row for each draw and place on the curve, sampled like any of them, in a new year."""
    linear = response.linear
    like = all_rows(spec).only(rng.integers(spec.data["N"], size=len(linear)))
    if "site_effect" in flat:
        linear = linear + np.take_along_axis(flat["site_effect"], like.site[:, None], axis=1)
    if like.covariates is not None:
        effect = flat["effect"][:, : like.covariates.shape[1]]
        linear = linear + np.sum(effect * like.covariates, axis=1, keepdims=True)
    if "deviation" in flat:
        linear = linear + rng.normal(0, flat["year_sd"])[:, None]
    return replace(response, linear=linear).draw(rng)


def _log(fit: Fit, level: np.ndarray) -> np.ndarray:
    is_gaussian = extra_of(fit.spec)["family"] == "gaussian"
    return np.log(
        np.maximum(level, _FLOOR * np.mean(fit.spec.data["y"]) if is_gaussian else 1e-300)
    )
