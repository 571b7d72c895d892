"""What a mark-recapture study counts, to be said back to the user."""

import pandas as pd

from fishcount.methods.interface import Tables
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.study.reading_back import Counting


def counting(settings: Settings, rows: pd.DataFrame, data: Tables) -> Counting:
    """Every layout, a MARK file's too, has been reduced to one of two tables."""
    table = data["samples" if settings.is_closed else "summary"]
    recaptures = table.filter(regex=r"^(recaptured|from_.*)$").sum().sum()
    also = f"Of all the captures, {recaptures:,.0f} were recaptures."
    occasions = ("occasion", "occasions")
    table = table.rename(columns={"stratum": "group"})
    return Counting(table, ["caught"], "fish caught", "catch", occasions, "group", also=also)
