"""One fit for each model that the data can support."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError, TooFewFishError
from fishcount.inference.design import covariate_columns
from fishcount.inference.fit import FitSpec, StanData, Tuning
from fishcount.methods.interface import Period, Plan, Tables
from fishcount.methods.regression.clean.sites import modelled
from fishcount.methods.regression.fit.covariates import ROLE, Covariates
from fishcount.methods.regression.fit.fitting import Extra
from fishcount.methods.regression.fit.geometry import on_link_scale
from fishcount.methods.regression.fit.stan_data import (
    curve_design,
    prior_scale,
    sites_with_effects,
    stan_data,
)
from fishcount.methods.regression.settings import CHANCE_ALONE, KINDS, Family, Settings
from fishcount.report.numbers import counted, listed
from fishcount.study.years import year_span

FEWEST_FISH = 10
_FEWEST_CATCHES = 3
_TUNING = Tuning(warmup=500)
_CAREFUL_TUNING = Tuning(warmup=500, adapt_delta=0.95)
"""For a small study of years, whose variances may lie anywhere from near zero to large."""
_QUICK_TUNING = Tuning(warmup=200, adapt_delta=0.8)
"""For a large study, whose rough fit leaves warm-up little to learn."""
_SHORT_PATHS, _FEW_EFFECTS = 3, 200
"""In units of the rough fit, seven steps cross the posterior of this many effects."""
_SMALL_STUDY, _LARGE_STUDY = 500, 1000


def plan(settings: Settings, data: Tables) -> Plan:
    rows, models = modelled(data), data["models"]
    if settings.by and is_too_few(rows, models["family"][0]):
        needed = _FEWEST_CATCHES if models["family"][0] == "tweedie" else FEWEST_FISH
        raise TooFewFishError(
            f"Too few fish for a trend: {caught(rows, models['family'][0])} in "
            f"{counted(len(rows), 'row')}, and it takes {needed}."
        )
    # A part of a study can be this thin through no fault of the file.
    too_thin = TooFewFishError if settings.by else FishcountError
    if rows["predictor"].nunique() < 2:
        raise too_thin("The predictor has only one value, so there is no trend to fit.")
    if "site" in rows and rows.groupby("site")["predictor"].nunique().max() < 2:
        raise too_thin(
            "No site has rows at two values of the predictor, so a trend cannot be told from "
            "differences between sites. Check that a site keeps its name. If new sites are drawn "
            "at random each time, set `site_levels: random`."
        )
    by_year = bool(models["year_deviations"].any())
    fits, left_out = [], []
    for name, family, degree, deviates in models.itertuples(index=False):
        if reason := _why_not(rows, family, degree):
            text = f"The model {name} was not fitted: {reason}"
            left_out.append(Caution("model_not_fitted", text, level="note"))
            continue
        covariates = None
        if covariate_columns(rows, ROLE):
            precision = _row_precision(rows, family) if data["labels"]["yearly"][0] else None
            only = settings.models[name].covariates
            covariates = Covariates.learn(rows, settings.covariates, only, precision)
        fits.append(_spec(name, rows, family, int(degree), bool(deviates), by_year, covariates))
    if not fits:
        raise too_thin("\n".join(left_out))
    return Plan([Period(fits, data)], left_out + (_breaks(rows) if by_year else []))


def is_too_few(rows: pd.DataFrame, family: Family) -> bool:
    if family == "tweedie":
        return bool((rows["response"] > 0).sum() < _FEWEST_CATCHES)
    return KINDS[family] == "count" and rows["response"].sum() < FEWEST_FISH


def caught(rows: pd.DataFrame, family: Family) -> str:
    """What `is_too_few` counts, in words."""
    if family == "tweedie":
        return counted((rows["response"] > 0).sum(), "catch", "catches")
    return counted(rows["response"].sum(), "fish", "fish")


def _why_not(rows: pd.DataFrame, family: Family, degree: int) -> str:
    distinct = rows["predictor"].nunique()
    sites = rows.get("site", pd.Series(0, rows.index))
    needed = degree + 1 + sites.nunique()
    if distinct <= degree or len(rows) < needed:
        return (
            f"degree {degree} needs {needed} rows with {degree + 1} different predictor "
            f"values, and the data have {counted(len(rows), 'row')} with {distinct}."
        )
    if family == "tweedie" and rows["response"].nunique() < 2:
        return "every response is the same, so there is no scatter to estimate."
    if KINDS[family] == "measurement":
        linked = on_link_scale(rows, family)
        both = pd.DataFrame(np.c_[curve_design(rows, degree), linked], rows.index)
        within = (both - both.groupby(sites).transform("mean")).to_numpy()
        design, y = within[:, :-1], within[:, -1]
        if np.std(y - design @ np.linalg.lstsq(design, y)[0]) <= 1e-10 * np.abs(linked).max():
            return "the response lies exactly on its curve, so there is no scatter to estimate."
    return ""


def _row_precision(rows: pd.DataFrame, family: Family) -> float:
    """Roughly how well a row measures its site and year, in units of an effect's prior."""
    left = pd.Series(on_link_scale(rows, family), rows.index) - np.log(rows.get("effort", 1))
    for name in rows.columns.intersection(["site", "predictor"]):
        left -= left.groupby(rows[name]).transform("mean")
    return prior_scale(rows, family)[1] ** 2 / max(left.var(), 1e-100)


def _breaks(rows: pd.DataFrame) -> list[Caution]:
    """A warning if the years fall into groups that have no site in common."""
    if "site" not in rows:
        return []
    year, years = pd.factorize(rows["predictor"], sort=True)
    visits = sparse.csr_array((np.ones(len(rows)), (year, pd.factorize(rows["site"])[0])))
    count, group = csgraph.connected_components(visits @ visits.T)
    spans = pd.Series(years).groupby(group).agg(["min", "max"]).sort_values("min")
    # Panels that take turns are linked by the curve; one that replaces another is not.
    if count == 1 or (spans["min"].shift(-1) < spans["max"].cummax())[:-1].all():
        return []
    named = [year_span(first, last) for first, last in spans.to_numpy()]
    return [
        Caution(
            "no_shared_sites",
            f"These periods have no site in common: {listed(named)}. The trend comes from within "
            "them, and the index across a break is a guess. If sites were renamed, give each "
            "one name.",
        )
    ]


def _spec(
    name: str,
    rows: pd.DataFrame,
    family: Family,
    degree: int,
    deviates: bool,
    by_year: bool,
    covariates: Covariates | None,
) -> FitSpec:
    predictor, data = rows["predictor"], stan_data(rows, family, degree, deviates, covariates)
    dims: dict[str, list[str]] = {"coefficient": ["power"]}
    coords: dict[str, list[int] | list[str]] = {"power": list(range(degree + 1))}
    if family not in CHANCE_ALONE:
        dims["dispersion" if family == "negative_binomial" else "sigma"] = ["scalar"]
    if family == "tweedie":
        dims["variance_power"] = ["scalar"]
    if by_year:
        coords["year"] = np.unique(predictor).astype(int).tolist()
    if deviates:
        dims |= {"deviation": ["year"], "year_sd": [], "autocorrelation": []}
    if data["S"]:
        dims["site_effect"] = ["site"]
        coords["site"] = sorted(set(sites_with_effects(rows, family)))
    if data["sites_are_random"]:
        dims["site_sd"] = ["scalar"]
    extra: Extra = {
        "family": family,
        "degree": degree,
        "predictor": predictor.tolist(),
        "centre": float(predictor.mean()),
        "scale": float(predictor.std()),
        "by_year": by_year,
    }
    if covariates:
        extra["covariates"] = covariates.stored()
        if covariates.columns:
            dims["effect"], coords["column"] = ["column"], covariates.columns
        if covariates.design.pools:
            dims["pool_sd"], coords["pooled"] = ["pooled"], covariates.design.pools
    program = "regression_years" if deviates else "regression"
    tuning = _tuning(data, deviates)
    return FitSpec(name, program, data, dims, dict(coords), tuning=tuning, extra=extra)


def _tuning(data: StanData, deviates: bool) -> Tuning:
    is_roughly_known = data["rough_scatter_error"] < 1 and not data["sites_are_random"]
    if data["N"] < _LARGE_STUDY or not is_roughly_known:
        return _CAREFUL_TUNING if deviates and data["N"] < _SMALL_STUDY else _TUNING
    is_small = data["S"] + data["K"] + data.get("T", 0) <= _FEW_EFFECTS
    return replace(_QUICK_TUNING, max_depth=_SHORT_PATHS) if is_small else _QUICK_TUNING
