"""More occasions, which cost time. More fish cost nothing once the table is made."""

from typing import Any

import numpy as np
import pandas as pd

from fishcount.methods.mark_recapture.simulate import simulate


def study(times: int) -> tuple[str, dict[str, pd.DataFrame], dict[str, Any]]:
    occasions = 6 * times
    capture = np.random.default_rng(1).uniform(0.1, 0.2, occasions)
    histories, _ = simulate(2000, 0.7, capture, 600)
    description = f"{occasions} occasions, {histories['frequency'].sum():,} fish"
    return description, {"histories.csv": histories}, {"method": "mark_recapture"}
