"""A fit's draws as the distribution of the response, and its pointwise likelihood."""

import numpy as np

from fishcount.inference.fit import Arrays, FitSpec
from fishcount.inference.summaries import random_subset
from fishcount.methods.regression.families import Response

MAX_SCORED_ROWS = 1000
"""Models are scored and checked on at most this many rows, to bound memory."""


def powers(predictor: np.ndarray, centre: float, scale: float, degree: int) -> np.ndarray:
    return np.vander((predictor - centre) / scale, degree + 1, increasing=True)


def response_at(
    spec: FitSpec, posterior: Arrays, predictor: np.ndarray, trials: np.ndarray | float = 1.0
) -> Response:
    """The last axis is the predictor's; those before it are the draws'."""
    about = spec.extra
    design = powers(predictor, about["centre"], about["scale"], about["degree"])
    spread = posterior.get("sigma", posterior.get("dispersion", 1.0))
    return Response(about["family"], posterior["coefficient"] @ design.T, spread, trials)


def scored_rows(spec: FitSpec) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Predictor, response and trials, in the predictor's order."""
    rows = random_subset(spec.data["N"], MAX_SCORED_ROWS)
    predictor, y, trials = spec.extra["predictor"], spec.data["y"], spec.data["trials"]
    return np.array(predictor)[rows], np.array(y)[rows], np.array(trials)[rows]


def log_likelihood(spec: FitSpec, posterior: Arrays) -> np.ndarray:
    predictor, y, trials = scored_rows(spec)
    return response_at(spec, posterior, predictor, trials).log_likelihood(y)
