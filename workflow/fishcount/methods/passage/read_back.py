"""What a weir or a trap counts, to be said back to the user."""

import pandas as pd

from fishcount.methods.interface import Tables
from fishcount.methods.passage.settings import Settings
from fishcount.study.reading_back import Counting


def counting(settings: Settings, rows: pd.DataFrame, data: Tables) -> Counting:
    steps = ("period", "periods") if "period" in rows else ("day", "days")
    if "marked" not in rows:
        return Counting(rows, ["count"], "fish counted", "count", steps)
    recaptured = rows.filter(regex="^recaptured").sum().sum()
    also = f"Of {rows['marked'].sum():,.0f} marked fish, {recaptured:,.0f} were caught again."
    return Counting(rows, ["count"], "unmarked fish caught", "catch", steps, also=also)
