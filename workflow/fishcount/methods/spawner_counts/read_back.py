"""What spawner surveys count, to be said back to the user."""

import pandas as pd

from fishcount.methods.interface import Tables
from fishcount.methods.spawner_counts.settings import Settings
from fishcount.study.reading_back import Counting


def counting(settings: Settings, rows: pd.DataFrame, data: Tables) -> Counting:
    surveys = ("survey", "surveys")
    if "new_redds" in rows:
        return Counting(rows, ["new_redds"], "new redds", "count", surveys, "river")
    return Counting(rows, ["count"], "sightings of live fish", "count", surveys, "river")
