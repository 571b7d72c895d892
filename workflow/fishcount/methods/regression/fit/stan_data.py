"""A model's data, priors and rough fit, as Stan takes them."""

import numpy as np
import pandas as pd
from scipy import sparse, special

from fishcount.inference.design import EFFECT_SD, covariate_columns
from fishcount.inference.fit import StanData
from fishcount.methods.regression.clean.sites import DRAWN, are_just_rows
from fishcount.methods.regression.fit import tweedie
from fishcount.methods.regression.fit.covariates import ROLE, Covariates
from fishcount.methods.regression.fit.families import tally
from fishcount.methods.regression.fit.fitting import powers
from fishcount.methods.regression.fit.geometry import Rough, indicators, on_link_scale, rough_fit
from fishcount.methods.regression.settings import CHANCE_ALONE, KINDS, Family

_PRIOR_SD = 2.5
_WELL_KNOWN = 0.2
"""A standard error of log scatter, below which the sampler starts from the rough fit's."""


def curve_design(rows: pd.DataFrame, degree: int) -> np.ndarray:
    predictor = rows["predictor"]
    return powers(predictor.to_numpy(), predictor.mean(), predictor.std(), degree)


def rows_share_years(rows: pd.DataFrame) -> bool:
    """Whether enough years have several rows to tell their scatter from that of the years."""
    sites = rows["site"].nunique() if "site" in rows else 1
    return len(rows) - rows["predictor"].nunique() - (sites - 1) >= 3


def sites_with_effects(rows: pd.DataFrame, family: Family) -> pd.Series:
    """Each row's site, or the same for all where the model does not tell them apart."""
    if DRAWN in rows and (family in CHANCE_ALONE or not are_just_rows(rows[DRAWN])):
        return rows[DRAWN]
    return rows.get("site", pd.Series(0, rows.index))


def stan_data(
    rows: pd.DataFrame,
    family: Family,
    degree: int,
    deviates: bool,
    covariates: Covariates | None = None,
) -> StanData:
    covariates = covariates or Covariates()
    level, scale = prior_scale(rows, family)
    prior_mean, prior_sd = np.r_[level, np.zeros(degree)], _PRIOR_SD * scale
    names, site = np.unique(sites_with_effects(rows, family), return_inverse=True)
    sites = indicators(site, len(names) if len(names) > 1 else 0)
    are_random = DRAWN in rows and len(names) > 1
    years, first_rows, year = np.unique(rows["predictor"], return_index=True, return_inverse=True)
    by_year = indicators(year, len(years) * deviates)
    curve, matrix = curve_design(rows, degree), covariates.matrix(rows)

    design = sparse.hstack([curve, by_year, sites], format="csr")
    first_site = degree + 1 + by_year.shape[1]
    spare = len(rows) - (len(years) if deviates else degree + 1) - (len(names) - 1)
    pooled = [slice(first_site, None)] * are_random
    if deviates and (are_random or matrix.size):
        pooled.append(slice(degree + 1, first_site))
    rough = rough_fit(
        rows,
        family,
        design,
        np.r_[prior_mean, np.zeros(design.shape[1] - degree - 1)],
        prior_sd,
        max(spare - matrix.shape[1], min(spare, 1), are_random),
        covariates=matrix,
        effect_sd=EFFECT_SD * scale,
        pooled=pooled,
    )
    alike = rows.groupby([year, site, *covariate_columns(rows, ROLE)]).ngroup()
    _, cells, cell = np.unique(alike, return_index=True, return_inverse=True)
    data = _response_data(rows, family, rough) | covariates.stan_data(
        rows.iloc[cells], matrix[cells]
    )
    data |= _rough_effects(rough, sites, are_random)
    data |= {
        "M": len(cells),
        "cell": cell + 1,
        "terms": degree + 1,
        "coefficient_mean": prior_mean,
        "response_scale": scale,
        "effect_sd": EFFECT_SD * scale,
        "site": site[cells] + 1 if sites.shape[1] else [],
    }
    bare = rough.working - sites @ data["rough_site"] - matrix @ data["rough_effect"]
    is_measured = KINDS[family] == "measurement"
    error = _scatter_error(rough, family) if rows_share_years(rows) or not deviates else 1.0
    is_known = error < _WELL_KNOWN
    data["rough_scatter_error"] = error if is_known else 1.0
    if not deviates:
        data |= {
            "X": curve[cells],
            "rough_scatter": rough.scatter if is_measured or is_known else 1.0,
        }
        return data | _rough_curve(rough, bare, curve, sites, matrix, prior_mean, prior_sd)
    gaps, total_sd_mean = np.diff(years).astype(int), prior_sd if is_measured else 1.0
    data |= {
        "T": len(years),
        "year": year[cells] + 1,
        "gap": gaps,
        "X": curve[first_rows],
        # Without neighbouring years, the data cannot show the sign of the autocorrelation.
        "least_autocorrelation": -1.0 if np.mean(gaps == 1) >= 0.5 else 0.0,
        "total_sd_mean": total_sd_mean,
        # In a single series, scatter that might carry over is given the benefit of the doubt.
        "year_share_shape": 1.0 if rows_share_years(rows) else 2.0,
        "rough_scatter": rough.scatter if is_known else total_sd_mean,
        "year_weight": len(years) / len(rows) if is_known else 1.0,
    }
    return data | _rough_years(rough, bare, by_year, sites, matrix)


def prior_scale(rows: pd.DataFrame, family: Family) -> tuple[float, float]:
    """The intercept's prior mean, and the unit of every prior's width."""
    if KINDS[family] == "measurement":
        linked = on_link_scale(rows, family)
        return float(linked.mean()), float(linked.std(ddof=1))
    total = rows["response"].sum() + (0 if family == "tweedie" else 0.5)
    if family == "binomial":
        return float(np.log(total / (rows["trials"].sum() - total + 1))), 1.0
    return float(np.log(total / rows.get("effort", rows["trials"]).sum())), 1.0


def _response_data(rows: pd.DataFrame, family: Family, rough: Rough) -> StanData:
    y, nothing = rows["response"].to_numpy(), np.zeros(len(rows), dtype=int)
    value, frequency = tally(family, nothing if KINDS[family] == "measurement" else y, nothing)
    series = np.empty((2, 0))
    if family == "tweedie":
        # For a third of the rough scatter, which leaves the sampler ample room.
        phi = (rough.scatter / 3) ** 2 * y.mean() ** (2 - rough.power)
        series = tweedie.series_terms(y, phi, rough.power)
    span = tweedie.MOST_POWER - tweedie.LEAST_POWER
    return {
        "N": len(y),
        **{f"is_{name}": int(name == family) for name in KINDS},
        "y": y,
        "count": y.astype(int) if KINDS[family] in ("count", "proportion") else nothing,
        "trials": rows["trials"].to_numpy(dtype=int),
        "log_effort": np.log(rows["effort"].to_numpy()) if "effort" in rows else nothing * 0.0,
        "V": len(value),
        "value": value,
        "frequency": frequency[:, 0],
        "scatter_unit": y.mean() if family == "tweedie" else 1.0,
        "J": series.shape[1],
        "shoals": series[0],
        "log_step": series[1],
        "rough_power_logit": special.logit((rough.power - tweedie.LEAST_POWER) / span),
    }


def _scatter_error(rough: Rough, family: Family) -> float:
    """The standard error of log scatter. A row counts by the share of its variance that is so."""
    shares = np.ones(len(rough.weight)) if family == "tweedie" else rough.weight * rough.scatter**2
    spare = max(1 - len(rough.effects) / len(shares), 0)
    return float(1 / np.sqrt(1 + 2 * spare * np.sum(shares**2)))


def _errors(rough: Rough, groups: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """A group's error variance is `counting_variance + scatter^2 / effective_rows`: those two."""
    precision = groups.T @ rough.weight
    effective_rows = precision**2 / (groups.T @ rough.weight**2)
    effective_rows = np.maximum(effective_rows, precision * rough.scatter**2)
    return np.maximum(1 / precision - rough.scatter**2 / effective_rows, 0), effective_rows


def _rough_effects(rough: Rough, sites: sparse.csr_array, are_random: bool) -> StanData:
    """The rough effects of the covariates, and those of the sites given them."""
    assert rough.covariates is not None
    of_sites = slice(len(rough.effects) - sites.shape[1], None)
    effects, pull = rough.effects[of_sites], rough.covariates.pull[of_sites]
    precision = sites.T @ rough.weight + rough.prior_sds[of_sites] ** -2
    weight = precision / precision.sum()
    if are_random:  # Stan shrinks them, by the sd that it is trying.
        unshrunk = precision / (sites.T @ rough.weight)
        effects, pull = effects * unshrunk, pull * unshrunk[:, None]
    counting_variance, site_rows = _errors(rough, sites)
    return {
        "rough_effect": rough.covariates.effects,
        "effect_precision": rough.covariates.precision,
        "effect_score": rough.covariates.score,
        "S": sites.shape[1],
        "sites_are_random": int(are_random),
        "site_weight": weight,
        "rough_site": effects if are_random else effects - weight @ effects,
        "rough_site_sd": precision**-0.5,
        "site_counting_variance": counting_variance,
        "site_rows": site_rows,
        "effect_pull_on_sites": pull if pull.size else [],
    }


def _rough_curve(
    rough: Rough,
    working: np.ndarray,
    curve: np.ndarray,
    sites: sparse.csr_array,
    matrix: np.ndarray,
    prior_mean: np.ndarray,
    prior_sd: float,
) -> StanData:
    """The curve's rough coefficients, by weighted least squares with the prior as extra rows."""
    sd = np.r_[rough.weight**-0.5, np.full(len(prior_mean), prior_sd)]
    q, r = np.linalg.qr(np.vstack([curve, np.eye(len(prior_mean))]) / sd[:, None])
    root = np.linalg.inv(r)
    shares = root @ root.T @ (curve.T * rough.weight)
    return {
        "rough_coefficient": root @ q.T @ (np.r_[working, prior_mean] / sd),
        "rough_root": root,
        "site_pull": shares @ sites,
        "effect_pull": shares @ matrix,
    }


def _rough_years(
    rough: Rough,
    working: np.ndarray,
    by_year: sparse.csr_array,
    sites: sparse.csr_array,
    matrix: np.ndarray,
) -> StanData:
    """Each year's rough level and its error, for the sampler's coordinates."""
    shares = (by_year * rough.weight[:, None]).T / (by_year.T @ rough.weight)[:, None]
    counting_variance, effective_rows = _errors(rough, by_year)
    return {
        "rough_level": shares @ working,
        "site_pull": (shares @ sites).toarray(),
        "effect_pull": shares @ matrix,
        "counting_variance": counting_variance,
        "effective_rows": effective_rows,
    }
