"""One site's rows with no column of passes, as a fishery's daily catches are kept."""

import pandas as pd

from fishcount.errors import FishcountError
from fishcount.methods.removal.settings import MAX_PERIODS
from fishcount.tables.advice import vocabulary
from fishcount.tables.reader import Reader

_LONGEST_SEASON = pd.Timedelta(days=300)
_GROUPS = vocabulary.KIND_OF_FISH | vocabulary.WATER | vocabulary.SITE | vocabulary.YEAR


def number_in_order(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with `pass`, in the order of their dates or else of the file."""
    days = rows["date"] if "date" in rows else pd.Series(pd.Timestamp(0), rows.index)
    groups = [column for column in rows if column.startswith("site:") or column == "year"]
    differ = [name.removeprefix("site:") for name in groups if rows[name].nunique() > 1]
    differ += [column.name for column in reader.unread_columns(rows) if column.names(_GROUPS)]
    differ += ["year"] if days.max() - days.min() > _LONGEST_SEASON else []
    if differ:
        raise FishcountError(
            f"There is no column `pass`, and the rows differ in {differ[0]}. Name it under `data`, "
            "as `columns: {pass: HEADER}`. If the rows of each are its passes in order, add "
            f"`by: [{differ[0]}]` to the study."
        )
    reader.limit_groups(len(rows), "rows to read as passes", MAX_PERIODS)
    order = "their dates" if "date" in rows else "the file"
    reader.ledger.notes.append(
        f"There is no `pass` column, so the rows were read as passes, in the order of {order}."
    )
    rows = rows.assign(**{"pass": days.rank(method="first")})
    # However long the pauses between them, they are one visit.
    return rows.assign(date=days.min()) if "date" in rows else rows
