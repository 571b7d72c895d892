"""The Skagit steelhead study under its published priors, for the benchmarks that use it."""

from pathlib import Path
from typing import Any

import pandas as pd

SETTINGS: dict[str, Any] = {
    "data": {"columns": {"covariates": ["flow_wtr", "flow_sum", "NPGO"]}},
    "catch_log_sd": 0.2236,
    "priors": {
        "productivity_sd": 31.62,
        "half_saturation_sd": 31620,
        "covariate_sd": 10,
        "process_variance_sd": 7.07,
        "observation_variance_sd": 31.62,
        "maturity": [1, 10, 10, 5, 1, 1],
        "maturity_precision_sd": 10,
    },
}


def frames(folder: Path) -> dict[str, pd.DataFrame]:
    names = [f"skagit_sthd_{part}.csv" for part in ("age", "catch", "covars", "esc")]
    return {name: pd.read_csv(folder / name) for name in names}
