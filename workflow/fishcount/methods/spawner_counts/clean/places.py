"""The river and reach of each row."""

import pandas as pd

from fishcount.methods.spawner_counts.settings import TOTAL
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader

RIVER = Role("river", "label", required=False)
REACH = Role("reach", "label", required=False, missing="keep")


def with_places(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with an empty name where they have no river or reach."""
    if rows["river"].notna().any():
        nameless = rows["river"].isna()
        rows = reader.reject(rows, nameless, "count", "has no river, though other files name one")
    rows = rows.assign(river=rows["river"].fillna(""), reach=rows["reach"].fillna(""))
    taken = rows["river"].str.casefold() == TOTAL
    return reader.reject(rows, taken, "river", "is the name of the sum of the rivers; rename it")
