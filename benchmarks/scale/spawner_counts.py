"""Ten rivers surveyed six times a year for ten years, and more rivers as the data grow."""

from typing import Any

import pandas as pd

from fishcount.methods.spawner_counts.simulate import simulate


def study(times: int) -> tuple[str, dict[str, pd.DataFrame], dict[str, Any]]:
    surveys, _ = simulate(rivers=10 * times, residence_days=10)
    settings = {"method": "spawner_counts", "residence_days": {"mean": 10, "sd": 1}}
    return f"{10 * times} rivers x 10 years x 6 surveys", {"counts.csv": surveys}, settings
