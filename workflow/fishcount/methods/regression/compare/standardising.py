"""What the covariates do, and how much of the raw index's course is theirs."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.inference.design import Design
from fishcount.inference.fit import Fit
from fishcount.inference.summaries import Cell, Draws, Estimate, estimate_row, mix
from fishcount.inference.terms import Term
from fishcount.methods.regression.compare.curves import group_of
from fishcount.methods.regression.compare.details import Standardising
from fishcount.methods.regression.fit import confounding
from fishcount.methods.regression.fit.covariates import ROLE
from fishcount.methods.regression.fit.fitting import covariates_of, extra_of
from fishcount.methods.regression.settings import LINKS
from fishcount.report.numbers import listed

EFFECT = "covariate_effect"
SITES = "(sites)"
_MOST_YEARS_NAMED = 3


class Standardised(NamedTuple):
    draws: Draws
    """The average's effects and influences."""
    raw: list[Estimate]
    details: Standardising
    warnings: list[Caution]


def standardised(
    fits: list[Fit], weights: Mapping[str, float], rows: pd.DataFrame, yearly: bool
) -> Standardised | None:
    """None without covariates.

    Effects are averaged over the models with the best one's link. One that lacks a covariate
    counts as giving it no effect.
    """
    links = {fit.spec.model: LINKS[extra_of(fit.spec)["family"]] for fit in fits}
    link = links[max(weights, key=weights.__getitem__)]
    fits = [fit for fit in fits if links[fit.spec.model] == link]
    terms = {term.header: term for fit in fits for term in covariates_of(fit.spec).design.terms}
    if not terms:
        return None
    design = Design(ROLE, tuple(terms.values()))
    effects = mix({fit.spec.model: _widened(fit, design) for fit in fits}, weights)
    draws, raw = design.effects(effects, EFFECT), []
    shifts = {h: course for fit in fits for h, course in covariates_of(fit.spec).shifts.items()}
    details: Standardising = {
        "link": link,
        "effects": design.profiles(design.profile_draws(effects)),
        "influences": {},
        "confounded": list(shifts),
    }
    if yearly:
        sites = None
        if "site" in rows and "site_effect" in fits[0].posterior:
            sites = mix({fit.spec.model: fit.flat("site_effect") for fit in fits}, weights)
        years = np.unique(rows["predictor"])
        for name, by_year in _influences(design, effects, sites, rows).items():
            draws[Cell("influence", name)] = _slope(by_year, years)
            details["influences"][name] = np.median(by_year, axis=0).tolist()
        raw = _raw_rows(rows, link)
    warnings = [c for t in design.terms for c in _cautions(t, design, rows, shifts, yearly)]
    return Standardised(draws, raw, details, warnings)


def _widened(fit: Fit, design: Design) -> np.ndarray:
    """A fit's draws of the coefficients of `design`, with zeros for those that it lacks."""
    covariates = covariates_of(fit.spec)
    widened = np.zeros((len(fit.flat("coefficient")), len(design.columns)))
    if own := covariates.design.columns:
        widened[:, [design.columns.index(name) for name in own]] = covariates.own(
            fit.flat("effect")
        )
    return widened


def _influences(
    design: Design, effects: np.ndarray, sites: np.ndarray | None, rows: pd.DataFrame
) -> dict[str, np.ndarray]:
    """By covariate, (draw, year) means of its effect over each year's rows (Bentley et al. 2012).

    With fixed sites, a covariate answers only for how it varies within them.
    """
    matrix, years, found = pd.DataFrame(design.matrix(rows), rows.index), rows["predictor"], {}
    if sites is not None:
        by_site = matrix.groupby(rows["site"])
        visits = pd.crosstab(years, rows["site"], normalize="index").to_numpy()
        found[SITES] = (sites + effects @ by_site.mean().to_numpy().T) @ visits.T
        matrix = matrix - by_site.transform("mean")
    yearly = design.split(matrix.groupby(years).mean().to_numpy())
    for (term, own), (_, means) in zip(design.split(effects), yearly, strict=True):
        found[term.header] = own @ means.T
    return {name: each - each.mean(axis=1, keepdims=True) for name, each in found.items()}


def _slope(values: np.ndarray, years: np.ndarray) -> np.ndarray:
    centred = years - years.mean()
    return values @ centred / (centred @ centred)


def _raw_rows(rows: pd.DataFrame, link: str) -> list[Estimate]:
    rates = rows["response"] / rows["trials"] / rows.get("effort", 1)
    means = rates.groupby(rows["predictor"]).mean()
    found = [
        estimate_row(AVERAGE, Cell("raw_index", group_of(year)), mean=mean, median=mean)
        for year, mean in means.items()
    ]
    if link == "log" and (means > 0).all():
        slope = _slope(np.log(means.to_numpy()), means.index.to_numpy())
        note = "The least-squares slope of log raw_index."
        found.append(estimate_row(AVERAGE, Cell("raw_trend"), note, mean=slope, median=slope))
    return found


def _cautions(
    term: Term, design: Design, rows: pd.DataFrame, shifts: Mapping[str, np.ndarray], yearly: bool
) -> list[Caution]:
    header, values, predictor = term.header, design.values(term, rows), rows["predictor"].to_numpy()
    if header in shifts:
        course = shifts[header]
        changed = [group_of(year) for year in np.unique(predictor)[confounding.steps(course)]]
        when = f"in {listed(changed)}" if len(changed) <= _MOST_YEARS_NAMED else "with the years"
        text = (
            f"'{header}' changed {when}, so its effect cannot be told from a change in the fish. "
            "The intervals allow for either, and are wide. Sampling both ways in one year would "
            f"settle it. If it is known to make no difference, take {header} out of `covariates`."
        )
        moves_trend = bool(
            np.abs(course[-1] - course[0]).max() > 0.1 * np.ptp(course, axis=0).max()
        )
        return [Caution("confounded_covariate", text, lowers_trust=moves_trend)]
    if not yearly and confounding.drifts(term.basis(values), predictor):
        text = (
            f"'{header}' goes so closely with the predictor that their effects can hardly be told "
            "apart, and the intervals are wide. If it is only another measure of the predictor, "
            f"take {header} out of `covariates`."
        )
        return [Caution("confounded_covariate", text, lowers_trust=True)]
    if "site" in rows and values.groupby(rows["site"]).nunique().max() == 1:
        text = (
            f"'{header}' never changes within a site, so the sites' own levels already allow for "
            "it, and the trend is unaffected. Its own effect is barely measured. To measure it, "
            "set `site_levels: random`."
        )
        return [Caution("covariate_of_sites", text, level="note")]
    return []
