"""The default model on 3 rivers x 3 years x 5 surveys, with one river-year surveyed only once.

The priors' constants, and which river-years get the allowance for a missed run, normally come
from the data. Here both are fixed, so that the simulation and the fit share one prior. With
`wrong`, the counts of a river-year share one error instead of having independent ones.
"""

from typing import Any

import numpy as np
import pandas as pd

from fishcount.inference.sampling import first_attempt, fit_model
from fishcount.methods.spawner_counts.fit.planning import fit_spec
from fishcount.methods.spawner_counts.settings import Model

REPLICATES = 50
_SIDE, _DAYS = 3, np.array([262, 271, 280, 289, 298])
_PRIOR: dict[str, Any] = {
    "theta_mean": [280.0, np.log(10)],
    "theta_sd": [5.0, 0.3],
    "effect_scale": [4.0, 0.2],
    "unseen_sd": [2.5, 0.2],
    "unseen": np.r_[np.zeros(_SIDE**2 - 1), 1],
    "size_mean": 9.0,
    "size_sd": 1.0,
    "error_median": 0.25,
    "error_sd": 0.7,
    "run_error_sd": 0.3,
    "largest": np.full(_SIDE**2, 300.0),
    "few": np.full(_SIDE**2, 15.0),
}


def replicate(
    rng: np.random.Generator, wrong: bool = False
) -> tuple[bool, dict[str, tuple[float, np.ndarray]]]:
    river, year = np.divmod(np.arange(_SIDE**2), _SIDE)
    river_sd, year_sd, own_sd = abs(rng.normal(0, _PRIOR["effect_scale"], (3, 2)))
    by_river, by_year = rng.normal(0, river_sd, (_SIDE, 2)), rng.normal(0, year_sd, (_SIDE, 2))
    theta = (
        rng.normal(_PRIOR["theta_mean"], _PRIOR["theta_sd"])
        + (by_river - by_river.mean(axis=0))[river]
        + (by_year - by_year.mean(axis=0))[year]
        + rng.normal(0, np.hypot(own_sd, np.outer(_PRIOR["unseen"], _PRIOR["unseen_sd"])))
    )
    fish_days = rng.lognormal(_PRIOR["size_mean"], _PRIOR["size_sd"], _SIDE**2)
    error = rng.lognormal(np.log(_PRIOR["error_median"]), _PRIOR["error_sd"])

    curve = np.r_[np.repeat(np.arange(_SIDE**2 - 1), len(_DAYS)), _SIDE**2 - 1]
    day = np.r_[np.tile(_DAYS, _SIDE**2 - 1), 276]
    spread = np.exp(theta[curve, 1])
    height = np.exp(np.maximum(-0.5 * ((day - theta[curve, 0]) / spread) ** 2, -40))
    mean = fish_days[curve] * height / (spread * np.sqrt(2 * np.pi))
    relative = (error * rng.lognormal(0, _PRIOR["run_error_sd"], _SIDE**2)[curve]) ** 2
    share, largest = rng.uniform(), _PRIOR["largest"][curve]
    misfit = 0.3 * np.tanh(relative * (share + relative) / 0.3) * largest
    variance = (1 + misfit + (1 - share) * relative * mean) / 4
    noise = rng.normal(size=_SIDE**2)[curve] if wrong else rng.normal(size=len(curve))
    count = np.maximum(mean / np.sqrt(mean + variance) + np.sqrt(variance) * noise, 0) ** 2

    surveys = pd.DataFrame(
        {"river": river[curve].astype(str), "year": year[curve], "day": day, "count": count}
    )
    spec = fit_spec("pooled", Model(), surveys, **_PRIOR)
    sampler = {"engine": "stanli", "chains": 4, "draws": 500, "seed": int(rng.integers(2**31))}
    fit = fit_model(spec, first_attempt(spec, sampler))
    sizes, shapes, last = np.exp(fit.flat("log_fish_days")), fit.flat("theta"), year == _SIDE - 1
    return fit.diagnostics.ok, {
        "fish-days, five surveys": (fish_days[0], sizes[:, 0]),
        "fish-days, one survey": (fish_days[-1], sizes[:, -1]),
        "fish-days, a year's total": (fish_days[last].sum(), sizes[:, last].sum(axis=1)),
        "timing": (theta[0, 0], shapes[:, 0, 0]),
        "spread": (theta[0, 1], shapes[:, 0, 1]),
    }
