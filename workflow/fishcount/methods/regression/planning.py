"""One fit for each model that the data can support, and its Stan data."""

from typing import Any

import numpy as np
import pandas as pd

from fishcount.errors import FishcountError
from fishcount.inference.fit import FitSpec, Tuning
from fishcount.methods.interface import Period, Plan, Tables
from fishcount.methods.regression.fitting import powers
from fishcount.methods.regression.settings import KINDS, Family, Settings
from fishcount.report.numbers import counted

_TUNING = Tuning(warmup=500)
_PRIOR_SD = 2.5


def plan(settings: Settings, data: Tables) -> Plan:
    rows = data["observations"]
    if rows["predictor"].nunique() < 2:
        raise FishcountError("The predictor has only one value, so there is no trend to fit.")
    fits, left_out = [], []
    for name, family in zip(data["models"]["model"], data["models"]["family"], strict=True):
        degree = settings.models[name].degree
        if reason := _why_not(rows, family, degree):
            left_out.append(f"The model {name} was not fitted: {reason}")
        else:
            fits.append(_spec(name, rows, family, degree))
    if not fits:
        raise FishcountError("\n".join(left_out))
    return Plan([Period(fits, data)], left_out)


def _why_not(rows: pd.DataFrame, family: Family, degree: int) -> str:
    distinct = rows["predictor"].nunique()
    if distinct <= degree or len(rows) < degree + 2:
        return (
            f"degree {degree} needs {degree + 2} rows with {degree + 1} different predictor "
            f"values, and the data have {counted(len(rows), 'row')} with {distinct}."
        )
    if KINDS[family] == "measurement":
        linked, _ = _on_link_scale(rows, family)
        if _scatter(_design(rows, degree), linked) <= 1e-10 * np.abs(linked).max():
            return "the response lies exactly on its curve, so there is no scatter to estimate."
    return ""


def _spec(name: str, rows: pd.DataFrame, family: Family, degree: int) -> FitSpec:
    design, y = _design(rows, degree), rows["response"].to_numpy()
    is_measured = KINDS[family] == "measurement"
    linked, variance = _on_link_scale(rows, family)
    level, scale = _prior_scale(rows, family, linked)
    prior_mean = np.r_[level, np.zeros(degree)]
    scatter = _scatter(design, linked)
    if family not in ("poisson", "binomial"):
        variance = variance + scatter**2
    data = {
        "N": len(y),
        "terms": degree + 1,
        "X": design,
        "family": list(KINDS).index(family) + 1,
        "y": y,
        "count": (np.zeros_like(y) if is_measured else y).astype(int),
        "trials": rows["trials"].to_numpy(dtype=int),
        "coefficient_mean": prior_mean,
        "response_scale": scale,
        "rough_sigma": scatter if is_measured else 1.0,
    }
    dims = {"coefficient": ["power"]}
    if is_measured or family == "negative_binomial":
        dims["sigma" if is_measured else "dispersion"] = ["scalar"]
    predictor = rows["predictor"]
    return FitSpec(
        model=name,
        program="regression",
        data=data | _rough_fit(design, linked, variance, prior_mean, _PRIOR_SD * scale),
        dims=dims,
        coords={"power": list(range(degree + 1))},
        tuning=_TUNING,
        extra={
            "family": family,
            "degree": degree,
            "predictor": predictor.tolist(),
            "centre": float(predictor.mean()),
            "scale": float(predictor.std()),
        },
    )


def _design(rows: pd.DataFrame, degree: int) -> np.ndarray:
    predictor = rows["predictor"]
    return powers(predictor.to_numpy(), predictor.mean(), predictor.std(), degree)


def _on_link_scale(rows: pd.DataFrame, family: Family) -> tuple[np.ndarray, np.ndarray]:
    """The response, and roughly the variance that counting alone gives it."""
    y = rows["response"].to_numpy()
    if KINDS[family] == "measurement":
        return y if family == "gaussian" else np.log(y), np.zeros_like(y)
    if family == "binomial":
        hits, misses = y + 0.5, rows["trials"].to_numpy() - y + 0.5
        return np.log(hits / misses), 1 / hits + 1 / misses
    return np.log(y + 0.5), 1 / (y + 0.5)


def _prior_scale(rows: pd.DataFrame, family: Family, linked: np.ndarray) -> tuple[float, float]:
    """The intercept's prior mean, and the unit of every prior's width."""
    if KINDS[family] == "measurement":
        return float(linked.mean()), float(linked.std(ddof=1))
    total = rows["response"].sum()
    against = rows["trials"].sum() - total + 0.5 if family == "binomial" else len(rows)
    return float(np.log((total + 0.5) / against)), 1.0


def _scatter(design: np.ndarray, linked: np.ndarray) -> float:
    residuals = linked - design @ np.linalg.lstsq(design, linked)[0]
    return float(np.sqrt(residuals @ residuals / (len(linked) - design.shape[1])))


def _rough_fit(
    design: np.ndarray,
    linked: np.ndarray,
    variance: np.ndarray,
    prior_mean: np.ndarray,
    prior_sd: float,
) -> dict[str, Any]:
    """Weighted least squares, with the prior as extra rows."""
    sd = np.r_[np.sqrt(variance), np.full(len(prior_mean), prior_sd)]
    q, r = np.linalg.qr(np.vstack([design, np.eye(len(prior_mean))]) / sd[:, None])
    root = np.linalg.inv(r)
    return {"rough_coefficient": root @ q.T @ (np.r_[linked, prior_mean] / sd), "rough_root": root}
