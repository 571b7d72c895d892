from typing import Any

import pandas as pd

from fishcount.methods.encounter.simulate import simulate


def study(times: int) -> tuple[str, dict[str, pd.DataFrame], dict[str, Any]]:
    segments = {"A": 6.0, "B": 9.0, "C": 8.0, "D": 5.0}
    density = {year: {"A": 1.0, "B": 3.0, "C": 2.0, "D": 0.5} for year in range(2020, 2023)}
    survey, _ = simulate(density, events_per_segment=100 * times, detection=0.5)
    settings = {"method": "encounter", "segments": segments, "detection": {"a": 50, "b": 50}}
    return f"{len(survey):,} events in 3 years", {"survey.csv": survey}, settings
