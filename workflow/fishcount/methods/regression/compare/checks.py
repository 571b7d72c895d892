"""Whether a fit could have produced the data."""

import numpy as np
from scipy import special

from fishcount.inference.fit import Fit
from fishcount.inference.predictive import Check, Statistic, predictive_check, some_draws
from fishcount.inference.summaries import spread_evenly
from fishcount.methods.regression.compare.covariate_checks import bend_checks
from fishcount.methods.regression.compare.details import Residuals
from fishcount.methods.regression.compare.site_checks import site_checks
from fishcount.methods.regression.fit import deviations
from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.fit.fitting import Scored, extra_of, response_of, scored
from fishcount.methods.regression.settings import KINDS, Family

SCATTER = "scatter around the curve"
RUNS = "likeness of neighbouring residuals"
YEAR_SCATTER = "scatter of the years around the curve"
LAST_STEP = "step to the last year"
MAX_RESIDUALS = 500
_REPLICATES = 1000
_FEWEST_YEARS = 6

_TOO_SURE = "the intervals are too narrow and the chance of a decline is too sure."
_ADD_DEVIATIONS = "Give the model `year_deviations: true`."


def predictive_checks(
    fit: Fit, rng: np.random.Generator, yearly: bool = False
) -> tuple[list[Check], Residuals]:
    """The checks, and the median residuals of some rows."""
    rows, model = scored(fit.spec), fit.spec.model
    some = some_draws(fit, _REPLICATES)
    response = on_curve = response_of(fit.spec, some, rows)
    if deviates := "deviation" in some:
        response = on_curve.shifted(some["deviation"][:, rows.place])
    replicated = response.draw(rng)
    residuals = response.residual(rows.y)
    checks = _row_checks(model, response, residuals, rows.y, replicated, yearly and not deviates)
    if extra_of(fit.spec)["degree"]:
        if "site_effect" in some and "site_sd" not in some:
            checks += site_checks(fit, some, rows, response, replicated)
        checks += bend_checks(fit, some, rows, response, replicated)
    scatter = checks[0]
    is_too_steady = scatter["surprising"] and scatter["observed"] < scatter["median"]
    if deviates:
        # New years are drawn too: the fitted deviations would follow any pattern in the data.
        gaps = np.array(fit.spec.data["gap"])
        new_years = deviations.draw(some["year_sd"], some["autocorrelation"], gaps, rng)
        replicated = on_curve.shifted(new_years[:, rows.place]).draw(rng)
    # In data that are too steady, the curve's own uncertainty swamps the residuals, like runs.
    if not is_too_steady:
        checks += _series_checks(model, on_curve, rows, replicated, yearly, deviates)
    shown = spread_evenly(np.arange(len(rows.y)), MAX_RESIDUALS)
    return checks, {
        "predictor": rows.predictor[shown].tolist(),
        "median": np.median(residuals[:, shown], axis=0).tolist(),
    }


def _row_checks(
    model: str,
    response: Response,
    residuals: np.ndarray,
    y: np.ndarray,
    replicated: np.ndarray,
    could_deviate: bool,
) -> list[Check]:
    simulated, family = response.residual(replicated), response.family
    checks = [
        predictive_check(
            model,
            SCATTER,
            _root_mean_square(residuals),
            _root_mean_square(simulated),
            if_above=f"The data scatter more than the model allows, so {_TOO_SURE}"
            + (" Try `family: negative_binomial`." if family == "poisson" else "")
            + (f" {_ADD_DEVIATIONS}" if family == "binomial" and could_deviate else ""),
            if_below=_too_steady(family),
        ),
        predictive_check(
            model,
            "largest residual",
            np.abs(residuals).max(axis=1),
            np.abs(simulated).max(axis=1),
            if_above="A row lies far from the rest, and pulls the curve toward itself. Check it "
            "for a typing error.",
            if_below=_too_steady(family),
        ),
    ]
    if KINDS[family] != "measurement" and (y == 0).any():
        checks.append(
            predictive_check(
                model,
                "zeros",
                (y == 0).sum(),
                (replicated == 0).sum(axis=1),
                if_above="There are more zeros than the model expects. If some stand for no "
                "survey, they pull the curve down where they lie: leave those cells empty.",
                if_below="There are fewer zeros than the model expects. If surveys that found "
                "nothing are missing from the file, a decline is understated.",
            )
        )
    return checks


def _too_steady(family: Family) -> str:
    if KINDS[family] != "count":
        return "The data scatter less than the model expects, so the intervals may be too wide."
    return (
        "The data scatter less than independent counts do, so the intervals are not to be "
        "trusted. Either neighbouring rows count the same animals, or these are measurements "
        "in whole numbers, which need `family: gaussian`."
    )


def _series_checks(
    model: str,
    response: Response,
    rows: Scored,
    replicated: np.ndarray,
    yearly: bool,
    deviates: bool,
) -> list[Check]:
    """Checks on the series that has one residual for each value of the predictor."""
    starts = np.unique(rows.place, return_index=True)[1]
    pooled = _by_year if deviates else _summed
    observed, simulated = (pooled(response, y, starts) for y in (rows.y, replicated))

    cure = f" {_ADD_DEVIATIONS}" if yearly and not deviates else ""
    cause = "one year carries over to the next" if yearly else "neighbouring rows are alike"
    too_wide = "so the intervals may be too wide."
    statistics = [
        Statistic(
            RUNS,
            _lag_correlation,
            "The data lie in runs above and below the curve. Either the curve has the wrong "
            f"shape, or {cause} more than the model allows, and {_TOO_SURE}{cure}",
            f"High and low values alternate, as odd and even runs of salmon do, {too_wide}",
        )
    ]
    if yearly and not deviates and len(starts) < len(rows.y):
        above = f"The rows of a year rise and fall together, so {_TOO_SURE}{cure}"
        below = f"The years differ less than their rows suggest, {too_wide}"
        statistics.append(Statistic(YEAR_SCATTER, _root_mean_square, above, below))
    if deviates and len(starts) >= _FEWEST_YEARS:
        sudden = "A steady trend understates a sudden {}: read the yearly index, and ask whether "
        sudden += "the survey changed."
        statistics += [
            Statistic(
                "largest step from one year to the next",
                _largest_step,
                f"The series jumps. {sudden.format('change')}",
                f"The years follow a regular cycle, {too_wide}",
            ),
            Statistic(
                LAST_STEP,
                _last_step,
                f"The last year is far above the one before. {sudden.format('rise')}",
                f"The last year is far below the one before. {sudden.format('fall')}",
            ),
        ]
    return [statistic.check(model, observed, simulated) for statistic in statistics]


def _summed(response: Response, y: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """One residual for each value of the predictor, from the sum of its rows.

    Rows that tie on the predictor are sorted by response, so their own order means nothing.
    """
    return np.add.reduceat(response.residual(y), starts, axis=1)


def _by_year(response: Response, y: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """How far each year's rows lie from the curve together, on the scale of the link."""

    def total(values: np.ndarray | float) -> np.ndarray:
        return np.add.reduceat(np.broadcast_to(values, response.linear.shape), starts, axis=1)

    if KINDS[response.family] == "measurement":
        return total(response.residual(y)) / total(1.0)
    if response.family != "binomial":
        little = 0.1 * response.mean().mean() if response.family == "tweedie" else 0.5
        return np.log((total(y) + little) / (total(response.mean()) + little))
    seen, expected = (
        special.logit((total(hits) + 0.5) / (total(response.trials) + 1))
        for hits in (y, response.mean() * response.trials)
    )
    return seen - expected


def _root_mean_square(residuals: np.ndarray) -> np.ndarray:
    return np.sqrt(np.maximum(np.mean(residuals**2, axis=1), 1e-100))


def _lag_correlation(residuals: np.ndarray) -> np.ndarray:
    products = np.sum(residuals[:, 1:] * residuals[:, :-1], axis=1)
    return products / np.maximum(np.sum(residuals**2, axis=1), np.finfo(float).tiny)


def _largest_step(residuals: np.ndarray) -> np.ndarray:
    steps = np.diff(residuals)
    return np.abs(steps).max(axis=1) / _root_mean_square(steps)


def _last_step(residuals: np.ndarray) -> np.ndarray:
    steps = np.diff(residuals)
    return steps[:, -1] / _root_mean_square(steps[:, :-1])
