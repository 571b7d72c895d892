"""What an encounter study counts, to be said back to the user."""

import pandas as pd

from fishcount.methods.encounter.settings import Settings
from fishcount.methods.interface import Tables
from fishcount.study.reading_back import Counting


def counting(settings: Settings, rows: pd.DataFrame, data: Tables) -> Counting:
    return Counting(rows, ["count"], "fish caught", "catch", ("event", "events"), "segment")
