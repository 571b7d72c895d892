"""A model's data, priors and rough fit, as Stan takes them."""

import numpy as np
import pandas as pd
from scipy import sparse

from fishcount.inference.fit import StanData
from fishcount.methods.regression.fit.fitting import powers
from fishcount.methods.regression.fit.geometry import Rough, indicators, on_link_scale, rough_fit
from fishcount.methods.regression.settings import KINDS, Family

_PRIOR_SD = 2.5


def curve_design(rows: pd.DataFrame, degree: int) -> np.ndarray:
    predictor = rows["predictor"]
    return powers(predictor.to_numpy(), predictor.mean(), predictor.std(), degree)


def rows_share_years(rows: pd.DataFrame) -> bool:
    """Whether enough years have several rows to tell their scatter from that of the years."""
    sites = rows["site"].nunique() if "site" in rows else 1
    return len(rows) - rows["predictor"].nunique() - (sites - 1) >= 3


def stan_data(rows: pd.DataFrame, family: Family, degree: int, deviates: bool) -> StanData:
    y, is_measured = rows["response"].to_numpy(), KINDS[family] == "measurement"
    level, scale = _prior_scale(rows, family)
    prior_mean, prior_sd = np.r_[level, np.zeros(degree)], _PRIOR_SD * scale
    names, site = np.unique(rows.get("site", np.zeros(len(y))), return_inverse=True)
    sites = indicators(site, len(names) if len(names) > 1 else 0)
    years, first_rows, year = np.unique(rows["predictor"], return_index=True, return_inverse=True)
    by_year = indicators(year, len(years) * deviates)
    curve = curve_design(rows, degree)

    design = sparse.hstack([curve, by_year, sites], format="csr")
    means = np.r_[prior_mean, np.zeros(design.shape[1] - degree - 1)]
    spare = len(y) - (len(years) if deviates else degree + 1) - (len(names) - 1)
    rough = rough_fit(rows, family, design, means, prior_sd, spare)
    site_data = _site_data(rough, sites, prior_sd)
    count = (np.zeros_like(y) if is_measured else y).astype(int)
    data = site_data | _tally(count)
    data |= {
        "N": len(y),
        "terms": degree + 1,
        **{f"is_{name}": int(name == family) for name in KINDS},
        "y": y,
        "count": count,
        "trials": rows["trials"].to_numpy(dtype=int),
        "log_effort": np.log(rows["effort"].to_numpy()) if "effort" in rows else np.zeros(len(y)),
        "coefficient_mean": prior_mean,
        "response_scale": scale,
        "site": site + 1 if sites.shape[1] else [],
    }
    without_sites = rough.working - sites @ site_data["rough_site"]
    if not deviates:
        data |= {"X": curve, "rough_scatter": rough.scatter if is_measured else 1.0}
        return data | _rough_curve(rough, without_sites, curve, sites, prior_mean, prior_sd)
    gaps = np.diff(years).astype(int)
    data |= {
        "T": len(years),
        "year": year + 1,
        "gap": gaps,
        "X": curve[first_rows],
        # Without neighbouring years, the data cannot show the sign of the autocorrelation.
        "least_autocorrelation": -1.0 if np.mean(gaps == 1) >= 0.5 else 0.0,
        "total_sd_mean": prior_sd if is_measured else 1.0,
        # In a single series, scatter that might carry over is given the benefit of the doubt.
        "year_share_shape": 1.0 if rows_share_years(rows) else 2.0,
    }
    return data | _rough_years(rough, without_sites, by_year, sites)


def _prior_scale(rows: pd.DataFrame, family: Family) -> tuple[float, float]:
    """The intercept's prior mean, and the unit of every prior's width."""
    if KINDS[family] == "measurement":
        linked = on_link_scale(rows, family)
        return float(linked.mean()), float(linked.std(ddof=1))
    total = rows["response"].sum()
    if family == "binomial":
        return float(np.log((total + 0.5) / (rows["trials"].sum() - total + 0.5))), 1.0
    return float(np.log((total + 0.5) / rows.get("effort", rows["trials"]).sum())), 1.0


def _tally(count: np.ndarray) -> StanData:
    """Each count above zero with its frequency. 1 is always listed, so that it is never empty."""
    value, frequency = np.unique(np.r_[1, count[count > 0]], return_counts=True)
    return {"V": len(value), "value": value * 1.0, "frequency": frequency - 1.0 * (value == 1)}


def _site_data(rough: Rough, sites: sparse.csr_array, prior_sd: float) -> StanData:
    count = sites.shape[1]
    precision = sites.T @ rough.weight + 1 / prior_sd**2
    weight, effects = precision / precision.sum(), rough.effects[len(rough.effects) - count :]
    return {
        "S": count,
        "site_weight": weight,
        "rough_site": effects - weight @ effects,
        "rough_site_sd": precision**-0.5,
    }


def _rough_curve(
    rough: Rough,
    working: np.ndarray,
    curve: np.ndarray,
    sites: sparse.csr_array,
    prior_mean: np.ndarray,
    prior_sd: float,
) -> StanData:
    """The curve's rough coefficients, by weighted least squares with the prior as extra rows."""
    sd = np.r_[rough.weight**-0.5, np.full(len(prior_mean), prior_sd)]
    q, r = np.linalg.qr(np.vstack([curve, np.eye(len(prior_mean))]) / sd[:, None])
    root = np.linalg.inv(r)
    return {
        "rough_coefficient": root @ q.T @ (np.r_[working, prior_mean] / sd),
        "rough_root": root,
        "site_pull": root @ root.T @ ((curve.T * rough.weight) @ sites),
    }


def _rough_years(
    rough: Rough, working: np.ndarray, by_year: sparse.csr_array, sites: sparse.csr_array
) -> StanData:
    """Each year's rough level and its error, for the sampler's coordinates.

    A year's error variance is `counting_variance + scatter^2 / effective_rows`.
    """
    precision = by_year.T @ rough.weight
    effective_rows = precision**2 / (by_year.T @ rough.weight**2)
    shares = (by_year * rough.weight[:, None]).T / precision[:, None]
    return {
        "rough_level": shares @ working,
        "site_pull": (shares @ sites).toarray(),
        "counting_variance": np.maximum(1 / precision - rough.scatter**2 / effective_rows, 0),
        "effective_rows": effective_rows,
    }
