"""A regional electrofishing programme, with the default models."""

from typing import Any

import pandas as pd

from fishcount.methods.removal.simulate import simulate


def study(times: int) -> tuple[str, dict[str, pd.DataFrame], dict[str, Any]]:
    sites = 200 * times
    survey, _ = simulate(sites, later_pass_ratio=0.8)
    return f"{sites:,} sites of two or three passes", {"sites.csv": survey}, {"method": "removal"}
