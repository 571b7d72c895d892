"""Which layout a study's files have, and what the readers of all the layouts share."""

import re
from typing import Literal

import numpy as np
import pandas as pd

from fishcount.errors import FishcountError
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.report.numbers import listed
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import DataError, Reader
from fishcount.tables.record.findings import SKIP_ADVICE
from fishcount.tables.record.ledger import Problem

MAX_OCCASIONS = 200
MAX_FISH = 10**9
ROLES = (
    *("occasion", "caught", "released", "recaptures", "history", "occasions", "frequency"),
    *("marked", "recaptured", "stratum", "tag", "date", "count", "area_ha"),
)
STRATUM = Role("stratum", "label", required=False)

Layout = Literal[
    "mark", "history", "occasions", "recaptures", "tag", "catch_list", "two_samples", "samples"
]
_NAMED: tuple[Layout, ...] = ("history", "occasions", "recaptures")


def find_layout(settings: Settings, reader: Reader) -> Layout:
    columns = settings.data.columns
    is_mark = [path.lower().endswith(".inp") for path in reader.files]
    if any(is_mark):
        if not all(is_mark):
            raise FishcountError("`files` mixes MARK .inp files with tables. Use one kind.")
        if columns or settings.data.where:
            raise FishcountError(
                "A MARK .inp file has no headers, so `columns` and `where` do not apply. Remove "
                "them; `group` chooses a frequency column."
            )
        return "mark"
    named = [role for role in _NAMED if role in columns]
    if len(named) > 1:
        raise FishcountError(
            f"`columns` has {listed(named)}, which are different layouts. Keep one."
        )
    if named:
        return named[0]
    if "tag" in columns:
        return "tag"
    if "recaptured" not in columns:
        if reader.has("history"):
            return "history"
        if reader.has("from_1"):
            return "recaptures"
        if reader.has("tag") and any(
            map(reader.has, ("occasion", "date", settings.occasion or "date"))
        ):
            return "tag"
    if reader.has("recaptured"):
        return _layout_without_tags(settings, reader)
    raise FishcountError(
        f"No recaptures were found in {listed(reader.files)}. Under `data: columns:`, give one "
        "of `history: HEADER` for capture histories such as 0110, `occasions: [HEADER, ...]` for "
        "a 0/1 column per occasion, `tag` with `occasion` or `date` for a row per capture, or "
        "`recaptures: [HEADER, ...]` for a summary table with a column per occasion of last "
        "release. With `population: closed`, counts will do: `caught` and `recaptured`, with "
        "`marked` for two samples or `occasion` for more."
    )


def _layout_without_tags(settings: Settings, reader: Reader) -> Layout:
    if not settings.is_closed:
        raise FishcountError(
            "These data say which fish had a mark, but not when it was given, which an open "
            "population needs. If no fish arrived, died or left between the samples, add "
            "`population: closed`."
        )
    if reader.is_catch_list:
        return "catch_list"
    if not reader.has("caught"):
        raise FishcountError(
            "There is a column for `recaptured` but none for `caught`. If a row is a sample, add "
            "`caught: HEADER` to `columns`. If a row is a fish, add `layout: catch_list` under "
            "`data`."
        )
    by_occasion = reader.has("occasion") or (reader.has("date") and not reader.has("marked"))
    return "samples" if by_occasion or "date" in settings.data.columns else "two_samples"


def number_strata(reader: Reader, rows: pd.DataFrame) -> tuple[list[str], np.ndarray]:
    """The strata in a natural order, and each row's place among them."""
    if "stratum" not in rows or rows["stratum"].isna().all():
        return [""], np.zeros(len(rows), dtype=int)
    refuse(rows, {"this row has no stratum, though others have.": rows["stratum"].isna()})
    names = sorted(rows["stratum"].unique(), key=_natural)
    reader.limit_groups(len(names), "strata", MAX_OCCASIONS)
    if len(names) > 1 and all(re.fullmatch(r"(19[5-9]|20[0-9])\d", name) for name in names):
        header = reader.settings.columns.get("stratum", "stratum")
        if not re.search("class|cohort|brood|stock|birth|born", str(header), re.IGNORECASE):
            raise FishcountError(
                f"The strata ({listed(names)}) look like years, and adding them up would count "
                f"the same fish again. Use `by: [{header}]` in place of `stratum`. If they are "
                "year classes, put `class` in the header."
            )
    is_sum = rows["stratum"].str.fullmatch(r"(?i)\W*(total|all|both|combined|pooled|overall)\W*")
    message = "this stratum seems to add up the others. Leave it out with `where`."
    if len(names) == 1 and is_sum.all():
        return [""], np.zeros(len(rows), dtype=int)
    refuse(rows, {message: is_sum}, shown="stratum")
    return names, pd.Index(names).get_indexer(rows["stratum"])


def _natural(name: str) -> list[tuple[float, str]]:
    """A sort key by which 90-99 mm comes before 100-109 mm."""
    parts = re.findall(r"(\d+(?:\.\d+)?)|(\D+)", name.casefold())
    return [(float(digits) if digits else np.inf, text) for digits, text in parts]


def check_every_row(reader: Reader, why: str) -> None:
    """`reader.check`, for a table of which only a row of totals may be skipped."""
    advice = f"A row of this table cannot be skipped, as {why}."
    try:
        reader.check()
    except DataError as error:
        if error.advice == SKIP_ADVICE:
            error.advice = advice
        raise
    if skipped := [row for row in reader.ledger.skipped if row.kind != "totals_row"]:
        raise DataError(skipped, advice=advice)


def refuse(rows: pd.DataFrame, faults: dict[str, np.ndarray], shown: str = "") -> None:
    """Stop at rows that `on_bad_rows: skip` must not leave out; `faults` is message to mask."""
    problems = [
        Problem(file=row["_file"], line=row["_line"], value=row.get(shown, ""), message=message)
        for message, mask in faults.items()
        for row in rows[mask].head(MAX_OCCASIONS).to_dict("records")
    ]
    if problems:
        raise DataError(problems, sum(int(mask.sum()) for mask in faults.values()) - len(problems))


def numbered(size: int) -> list[str]:
    return [str(occasion) for occasion in range(1, size + 1)]
