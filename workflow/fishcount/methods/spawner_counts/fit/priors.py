"""The constants of the priors, from the scale of the data."""

import numpy as np
import pandas as pd

from fishcount.inference.fit import StanData
from fishcount.methods.spawner_counts.settings import Model

PARAMETERS = {
    "skewed": ["centre", "log_width", "lean"],
    "gaussian": ["timing", "log_spread"],
    "beta": ["logit_mode"],
}
_STRAGGLERS = 0.05
"""Counts below this share of a run's largest hold under 2% of a bell's area."""


def prior_constants(model: Model, surveys: pd.DataFrame, gap: pd.Series) -> StanData:
    """The priors' constants as Stan data. `gap` is the column of `curve_table`."""
    by_curve = surveys.groupby(["river", "year"])
    # Crews space surveys to suit the run, but close surveys that missed it do not make it short.
    shortest = 3 if (gap == "").mean() > 0.5 else 7
    spread = float(np.clip(by_curve["day"].std().fillna(10).median(), shortest, 30))
    centres = peak_days(surveys)
    largest = by_curve["count"].max().to_numpy(float)
    sizes = np.log((largest + 0.5) * spread * np.sqrt(2 * np.pi))
    between = float(np.std(centres))
    if model.shape != "beta":
        theta = {
            "theta_mean": [float(np.mean(centres)), float(np.log(spread)), 0.0],
            "theta_sd": [max(1.5 * spread, 2 * between), 0.5, 0.3],
            "effect_scale": [max(0.7 * spread, between), 0.3, 0.15],
            "unseen_sd": [0.25 * spread, 0.2, 0.1],
        }
        theta = {name: values[: len(PARAMETERS[model.shape])] for name, values in theta.items()}
    else:
        theta = {"theta_mean": [0.0], "theta_sd": [1.0], "effect_scale": [0.5], "unseen_sd": [0.4]}
    size_sd = max(2.5, float(abs(sizes - sizes.mean()).max()) / 2)
    typical_count = max(float(np.sqrt(np.mean(surveys["count"] ** 2))), 1.0)
    return theta | {
        # A river with no fish plainly did not take its usual share.
        "off_share_sd": np.select([gap == "zeros", gap != ""], [size_sd, 0.5]),
        "size_mean": float(sizes.mean()),
        "size_sd": size_sd,
        "error_median": 0.25 * (typical_count if model.errors == "normal" else 1.0),
        "error_sd": 0.7,
        "run_error_sd": 0.3,
        "largest": largest,
        "few": np.maximum(_STRAGGLERS * largest, 0.5),
    }


def peak_days(surveys: pd.DataFrame) -> np.ndarray:
    """Each river-year's mean day, weighted by its counts."""
    weight = surveys["count"] + 1e-3
    sums = surveys.assign(weight=weight, moment=weight * surveys["day"]).groupby(["river", "year"])
    return (sums["moment"].sum() / sums["weight"].sum()).to_numpy()
