"""What a removal study counts, to be said back to the user."""

import pandas as pd

from fishcount.methods.interface import Tables
from fishcount.methods.removal.settings import Settings
from fishcount.study.reading_back import Counting


def counting(settings: Settings, rows: pd.DataFrame, data: Tables) -> Counting:
    numbered = rows.filter(regex=r"^(pass|catch|c)\d+$")  # found by their headers alone
    rows = rows.rename(columns={name: f"passes:{name}" for name in numbered})
    return Counting(rows, ["passes", "count"], "fish caught", "catch", ("pass", "passes"))
