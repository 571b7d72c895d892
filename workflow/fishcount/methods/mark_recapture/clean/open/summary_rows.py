"""Reads a summary table: a row for each occasion, with its recaptures by last release."""

from itertools import count, takewhile

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.methods.mark_recapture.clean import layouts
from fishcount.methods.mark_recapture.clean.layouts import MAX_FISH, MAX_OCCASIONS
from fishcount.methods.mark_recapture.clean.open.table import RecaptureTable
from fishcount.report.numbers import listed
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader


def read_summary(reader: Reader) -> RecaptureTable:
    roles = [
        Role("occasion", "number"),
        Role("caught", "count", maximum=MAX_FISH),
        Role("released", "count", missing="keep", maximum=MAX_FISH),
    ]
    rows = reader.read([*roles, *_recapture_roles(reader)], other_roles=layouts.ROLES)
    message = "another row has this occasion. Keep one row for each."
    rows = reader.refuse_repeats(rows, ["occasion"], message, catch_list=False)
    layouts.check_every_row(reader, "the other rows refer to it")
    rows, size = (
        fill_last_release(reader, rows, rows["occasion"]).sort_values("occasion"),
        len(rows),
    )
    reader.limit_groups(size, "occasions", MAX_OCCASIONS)
    reader.check_unread(rows, amounts=["caught", "released"])
    columns = [name for name in rows if name.startswith(("recaptures:", "from_"))]
    if len(columns) not in (size - 1, size):
        raise FishcountError(
            f"The table has {size} occasions, so it needs {size - 1} columns of `recaptures`, one "
            f"for each occasion of last release, in order. It has {len(columns)}."
        )
    cells = np.zeros((size, size))
    cells[: len(columns)] = rows[columns].to_numpy().T
    caught, released = rows[["caught", "released"]].to_numpy(dtype=np.int64).T
    occasions = [f"{value:.12g}" for value in rows["occasion"]]
    table = RecaptureTable(occasions, caught, released, np.nan_to_num(cells).astype(np.int64))
    _refuse_impossible(rows, table)
    if blank := int(np.triu(np.isnan(cells), 1).sum()):
        reader.ledger.notes.append(f"Empty cells of the recapture table read as 0: {blank:,}.")
    if unfilled := [name for name in columns[: size - 1] if rows[name].isna().all()]:
        named = listed([name.removeprefix("recaptures:") for name in unfilled])
        reader.ledger.warnings.append(
            Caution(
                "empty_recaptures",
                f"Nothing is entered under {named}, which was read as no recaptures. If that is "
                "right, enter 0.",
            )
        )
    return table


def fill_last_release(reader: Reader, rows: pd.DataFrame, time: pd.Series) -> pd.DataFrame:
    """The rows with the last occasion's releases filled in. No estimate needs that number."""
    blank = rows["released"].isna()
    message = "the number released is missing, which only the last occasion's may be."
    layouts.refuse(rows, {message: blank & (time < time.max())})
    if blank.any():
        reader.ledger.notes.append("The last occasion's releases, which are not needed, are empty.")
    return rows.assign(released=rows["released"].fillna(rows["caught"]))


def _recapture_roles(reader: Reader) -> list[Role]:
    if "recaptures" in reader.settings.columns:
        return [Role("recaptures", "count", missing="keep", maximum=MAX_FISH, many=True)]
    if reader.has("from_0"):
        raise FishcountError(
            "There is a column from_0, but from_1 is taken to be the first occasion's. List the "
            "columns in order under `data`, as `columns: {recaptures: [from_0, from_1, ...]}`."
        )
    headers = takewhile(reader.has, (f"from_{i}" for i in count(1)))
    return [Role(name, "count", missing="keep", maximum=MAX_FISH) for name in headers]


def _refuse_impossible(rows: pd.DataFrame, table: RecaptureTable) -> None:
    too_early = np.tril(table.recaptures).sum(axis=0) > 0
    faults = {
        "this row has recaptures of fish released on the same occasion or later. Each row is an "
        "occasion of recapture, and each column one of last release.": too_early,
        "more fish were released than caught.": table.released > table.caught,
        "this row's recaptures add up to more than were caught.": table.unmarked < 0,
        "more of this occasion's fish were recaptured (the sum of its column) than were "
        "released.": table.never_seen_again < 0,
    }
    layouts.refuse(rows, faults)
