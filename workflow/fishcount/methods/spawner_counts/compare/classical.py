"""The classical estimators of one river-year's area under the curve."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import least_squares

_MAX_LOG_AREA = 30.0
_UNSETTLED = "The fit did not settle on a curve."


@dataclass(frozen=True)
class Estimate:
    values: dict[str, tuple[float, float | None]] = field(default_factory=dict)
    """Quantity to its estimate and standard error. Empty where the estimator fails."""
    note: str = ""


def trapezoid(day: np.ndarray, count: np.ndarray, tail_days: float = 0.0) -> Estimate:
    """The area under straight lines between daily means.

    The first and last counts also stand for `tail_days` more.
    """
    days, means = _daily_means(day, count)
    if len(days) < 2:
        return Estimate(note="Needs surveys on two days.")
    area = np.diff(days) @ (means[1:] + means[:-1]) / 2 + tail_days * (means[0] + means[-1])
    return Estimate({"fish_days": (float(area), None)})


def peak(day: np.ndarray, count: np.ndarray) -> Estimate:
    return Estimate({"peak_count": (float(count.max()), None)})


def gaussian_log(day: np.ndarray, count: np.ndarray) -> Estimate:
    seen = count > 0
    found = _gaussian(day[seen], count[seen], _fit_logs)
    if found.values and not seen.all():
        return Estimate(found.values, f"{found.note} Zeros were left out.".strip())
    return found


def gaussian_ls(day: np.ndarray, count: np.ndarray) -> Estimate:
    return _gaussian(day, count, _fit_least_squares)


def gaussian_glm(day: np.ndarray, count: np.ndarray) -> Estimate:
    """Quasi-Poisson regression on day and its square (Millar, McKechnie and Jordan 2012)."""
    return _gaussian(day, count, _fit_quasi_poisson)


def _daily_means(day: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    days, which = np.unique(day, return_inverse=True)
    return days, np.bincount(which, count) / np.bincount(which)


_Solution = tuple[np.ndarray, np.ndarray, np.ndarray] | None
"""A parabola's coefficients, and the weighted Jacobian and residuals at them."""


def _gaussian(
    day: np.ndarray, count: np.ndarray, fit: Callable[[np.ndarray, np.ndarray], _Solution]
) -> Estimate:
    """The integral of exp(a + b x + c x^2), with standard errors by the delta method."""
    if len(np.unique(day[count > 0])) < 3:
        return Estimate(note="Needs fish on three survey days.")
    centre, scale, top = day[count > 0].mean(), day[count > 0].std(), count.max()
    with np.errstate(all="ignore"):
        solution = fit(np.vander((day - centre) / scale, 3, increasing=True), count / top)
    if solution is None:
        return Estimate(note=_UNSETTLED)
    (a, b, c), jacobian, residuals = solution
    if c > -1e-8:
        return Estimate(note="The fitted curve is flat or opens upward, so it has no area.")
    log_area = a - b**2 / (4 * c) + np.log(top * scale * np.sqrt(-np.pi / c))
    if log_area > _MAX_LOG_AREA:
        return Estimate(note=_UNSETTLED)
    area, timing, spread = np.exp(log_area), centre - scale * b / (2 * c), scale / np.sqrt(-2 * c)
    gradients = [
        area * np.array([1, -b / (2 * c), b**2 / (4 * c**2) - 1 / (2 * c)]),
        scale * np.array([0, -1 / (2 * c), b / (2 * c**2)]),
        spread * np.array([0, 0, -1 / (2 * c)]),
    ]
    notes, errors = [], [None] * 3
    if not day.min() <= timing <= day.max():
        notes.append("The fitted peak is outside the surveyed days, so this is a guess.")
    elif a - b**2 / (4 * c) > np.log(2):
        notes.append("The fitted peak is over twice the largest count, so this is a guess.")
    if spare := len(day) - 3:
        sigma = np.sqrt(residuals @ residuals / spare)
        errors = list(sigma * np.linalg.norm(gradients @ np.linalg.pinv(jacobian), axis=1))
    else:
        notes.append("Three counts leave no standard error.")
    values = zip((area, timing, spread), errors, strict=True)
    return Estimate(
        dict(zip(("fish_days", "timing", "spread"), values, strict=True)), " ".join(notes)
    )


def _fit_logs(design: np.ndarray, count: np.ndarray) -> _Solution:
    coefficients = np.linalg.lstsq(design, np.log(count))[0]
    return coefficients, design, np.log(count) - design @ coefficients


def _fit_quasi_poisson(design: np.ndarray, count: np.ndarray) -> _Solution:
    """Iteratively reweighted least squares."""
    log_mean, previous = np.log(count + 0.01), np.full(3, np.inf)
    for _ in range(200):
        root = np.exp(np.clip(log_mean, -300, 300) / 2)
        jacobian, residuals = design * root[:, None], count / root - root
        coefficients = np.linalg.lstsq(jacobian, root * log_mean + residuals)[0]
        if abs(coefficients - previous).max() < 1e-9:
            return coefficients, jacobian, residuals
        log_mean, previous = design @ coefficients, coefficients
    return None


def _fit_least_squares(design: np.ndarray, count: np.ndarray) -> _Solution:
    if (start := _fit_quasi_poisson(design, count)) is None:
        return None
    found = least_squares(
        lambda coefficients: np.exp(design @ coefficients) - count,
        start[0],
        jac=lambda coefficients: design * np.exp(design @ coefficients)[:, None],
        method="lm",
        ftol=1e-12,
    )
    return (found.x, found.jac, found.fun) if found.success else None
