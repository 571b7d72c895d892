"""What a regression follows, to be said back to the user."""

import pandas as pd

from fishcount.core.names import FIRST_YEAR, LAST_YEAR
from fishcount.methods.interface import Tables
from fishcount.methods.regression.settings import Settings
from fishcount.study.reading_back import Counting


def counting(settings: Settings, rows: pd.DataFrame, data: Tables) -> Counting:
    response, predictor = (_header(settings, role) for role in ("response", "predictor"))
    axis = "" if rows["predictor"].between(FIRST_YEAR, LAST_YEAR).all() else predictor
    values = rows["response"].dropna()
    if settings.data.layout == "catch_list":
        return Counting(rows, ["response"], "fish caught", "catch", ("event", "events"), axis=axis)
    if ((values % 1 == 0) & (values >= 0)).all():
        things = f"counted as {response}"
        return Counting(rows, ["response"], things, "value", ("sample", "samples"), axis=axis)
    return Counting(rows, ["response"], f"values of {response}", "value", adds_up=False, axis=axis)


def _header(settings: Settings, role: str) -> str:
    named = settings.data.columns.get(role)
    if not named:
        return f"the {role}"
    return f"'{named if isinstance(named, str) else ' + '.join(named)}'"
