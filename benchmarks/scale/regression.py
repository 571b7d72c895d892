"""A longer series of overdispersed counts, under the default models."""

from typing import Any

import numpy as np
import pandas as pd

from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.simulate import simulate


def study(times: int) -> tuple[str, dict[str, pd.DataFrame], dict[str, Any]]:
    size = 40 * times
    t = np.linspace(-1, 1, size)
    rows, _ = simulate(np.arange(size), Response("negative_binomial", 4 + t - t**2 / 2, 10.0))
    return f"{size} counts", {"counts.csv": rows}, {"method": "regression"}
