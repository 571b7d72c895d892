"""Reads counts of fish caught and recaptured: of two samples, or of a row for each sample."""

from typing import Literal

import numpy as np
import pandas as pd

from fishcount.methods.mark_recapture.clean import layouts, populations
from fishcount.methods.mark_recapture.clean.closed.samples import Samples
from fishcount.methods.mark_recapture.clean.fish_rows import read_catch_list
from fishcount.methods.mark_recapture.clean.occasions import number_occasions, read_by_occasion
from fishcount.methods.mark_recapture.clean.open.summary_rows import fill_last_release
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader

_OVER_CATCH = "more fish were recaptured than caught. `caught` counts the marked fish too."
_OVER_MARKS = "more fish were recaptured than had been marked."


def _count(name: str, missing: Literal["error", "keep"] = "error") -> Role:
    return Role(name, "count", missing=missing, maximum=layouts.MAX_FISH)


def read_two_samples(reader: Reader) -> Samples:
    names = ["marked", "caught", "recaptured"]
    rows = reader.read([*map(_count, names), layouts.STRATUM], other_roles=layouts.ROLES)
    message = (
        "there is more than one row for this population. Name the size class or sex as `stratum` "
        "in `columns`, the sample as `occasion`, or the lake or year under `by`."
    )
    key = rows.assign(stratum=rows["stratum"].fillna(""))
    reader.refuse_repeats(key, ["stratum"], message, catch_list=False)
    layouts.check_every_row(reader, "the total would lack its fish")
    reader.check_unread(rows, amounts=names)
    populations.warn_of_pooling(reader, rows, np.zeros(len(rows)))
    faults = {
        _OVER_CATCH: rows["recaptured"] > rows["caught"],
        _OVER_MARKS: rows["recaptured"] > rows["marked"],
    }
    layouts.refuse(rows, faults)
    strata, stratum = layouts.number_strata(reader, rows)
    counts = rows[names].to_numpy(dtype=np.int64)[np.argsort(stratum)]
    caught, recaptured = counts[:, :2], counts[:, [2]] * [0, 1]
    return Samples(strata, layouts.numbered(2), caught, recaptured, caught, 0 * caught)


def read_samples(settings: Settings, reader: Reader) -> Samples:
    roles = [_count("caught"), _count("recaptured", "keep"), layouts.STRATUM]
    if marks := next(filter(reader.has, ("released", "marked")), None):
        roles.append(_count(marks, "keep"))
    rows = read_by_occasion(settings, reader, roles)
    key = ["date" if "date" in rows else "occasion", "stratum"]
    message = "another row has this occasion. Keep one row for each, or name a `stratum`."
    keyed = rows.assign(stratum=rows["stratum"].fillna(""))
    reader.refuse_repeats(keyed, key, message, catch_list=False)
    layouts.check_every_row(reader, "later samples recapture its marks")
    reader.check_unread(rows, amounts=["caught"])
    strata, occasions, rows = _place(settings, reader, rows)

    is_first = rows["place"] == rows.groupby("row")["place"].transform("min")
    message = "the number recaptured is missing, which only the first sample's may be."
    layouts.refuse(rows, {message: rows["recaptured"].isna() & ~is_first})
    rows["recaptured"] = rows["recaptured"].fillna(0)
    if marks != "released":
        rows["released"] = _from_marked(reader, rows, is_first) if marks else rows["caught"]
    rows = fill_last_release(reader, rows, rows["place"])
    faults = {
        _OVER_CATCH: rows["recaptured"] > rows["caught"],
        "more marked fish were released than were caught.": rows["released"] > rows["caught"],
    }
    layouts.refuse(rows, faults)
    return _added_up(reader, strata, occasions, rows)


def read_fish(settings: Settings, reader: Reader) -> Samples:
    return _added_up(reader, *_place(settings, reader, read_catch_list(settings, reader)))


def _place(
    settings: Settings, reader: Reader, rows: pd.DataFrame
) -> tuple[list[str], list[str], pd.DataFrame]:
    """Gives each row the `row` of its stratum and the `place` of its occasion."""
    occasions, place = number_occasions(settings, reader, rows)
    rows = rows.assign(place=place)
    rows = rows[rows["stratum"].notna() | (rows["caught"] > 0) | rows["stratum"].isna().all()]
    strata, stratum = layouts.number_strata(reader, rows)
    return strata, occasions.names, rows.assign(row=stratum).sort_values("place", kind="stable")


def _from_marked(reader: Reader, rows: pd.DataFrame, is_first: pd.Series) -> pd.Series:
    """The fish released in each sample, from the column `marked`.

    Some tables use it for the marks at large, which start at none, and others for the new marks.
    """
    marked = rows["marked"].mask(is_first & rows["marked"].isna(), 0)
    are_at_large = not marked[is_first].any()
    new = marked.groupby(rows["row"]).shift(-1) - marked if are_at_large else marked
    is_last = rows["place"] == rows.groupby("row")["place"].transform("max")
    released = (rows["recaptured"] + new).mask(is_last, rows["caught"])
    meaning = "marks at large before each sample" if are_at_large else "new marks of each sample"
    message = (
        f"`marked` was read as the {meaning}, which does not agree with this row's catch. Give "
        "`released` instead: the marked fish put back, old and new. If each row is a study of its "
        "own, use `by`."
    )
    layouts.refuse(rows, {message: ~released.between(0, rows["caught"])})
    reader.ledger.notes.append(f"`marked` was read as the {meaning}.")
    return released


def _added_up(
    reader: Reader, strata: list[str], occasions: list[str], rows: pd.DataFrame
) -> Samples:
    populations.warn_of_pooling(reader, rows, np.zeros(len(rows)), populations.of_marks(rows))
    counts = np.zeros((3, len(strata), len(occasions)), dtype=np.int64)
    cell = rows["row"].to_numpy(), rows["place"].to_numpy()
    for total, name in zip(counts, ("caught", "recaptured", "released"), strict=True):
        np.add.at(total, cell, rows[name].to_numpy(dtype=np.int64))
    caught, recaptured, released = counts
    samples = Samples(strata, occasions, caught, recaptured, released, 0 * caught)
    too_many = (rows["recaptured"] > 0) & (recaptured > samples.marked)[cell]
    faults = {
        "this is the first sample, so none of its fish can be a recapture. If each row is a study "
        "of its own, use `by` in place of `occasion`. If this column flags the marks given, not "
        "those found, empty it here.": too_many & (rows["place"] == 0),
        _OVER_MARKS: too_many & (rows["place"] > 0),
    }
    layouts.refuse(rows, faults)
    return samples
