"""Released names of `run_forecast.screening`."""

import pandas as pd

from fishcount.methods.run_forecast.clean.cautions import named


def say(into: list[str], mask: pd.Series, text: str) -> None:
    if mask.any():
        before, _, after = text.rpartition("{}")
        into.append(f"{before}{named(mask)}{after}")
