"""What a record of runs holds, to be said back to the user."""

import pandas as pd

from fishcount.methods.interface import Tables
from fishcount.methods.run_forecast.settings import Settings
from fishcount.study.reading_back import Counting


def counting(settings: Settings, rows: pd.DataFrame, data: Tables) -> Counting:
    by_age = rows.filter(regex=r"^age \d")  # found by their headers alone
    rows = rows.rename(columns={name: f"ages:{name}" for name in by_age})
    things = f"{settings.unit or 'fish'} returned"
    axis = "brood years" if settings.ages_by == "brood_year" else ""
    return Counting(rows, ["returns", "ages"], things, "entry", place="river", axis=axis)
