"""Columns that were not read, but say that the counts cannot simply be added up."""

from collections.abc import Iterator

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.methods.passage.settings import Settings
from fishcount.tables.advice import vocabulary
from fishcount.tables.advice.ignored import is_ignored
from fishcount.tables.reader import Catches, Reader
from fishcount.tables.record.problems import first_few, quoted

_TRIALS = frozenset(["recap", "recaps", "recapture", "recaptures", "recaptured", "efficiency"])
_WATCHED = frozenset(["hours", "hrs", "minutes", "mins", "share", "proportion", "coverage"])
_DOWN = frozenset(["down", "downstream", "ds"])


def warn_of_unread(settings: Settings, reader: Reader, rows: pd.DataFrame) -> None:
    totals = rows.groupby("year")["count"].transform("sum").mask(rows["year"].duplicated())
    catches = Catches(totals.where(totals > 0), labels_only=True)
    reader.check_unread(rows, amounts=["count"], time="year", catches=catches)
    reader.ledger.warnings += _by_header(settings, reader, rows)
    reader.ledger.warnings += _by_labels(reader, rows)


def _by_header(settings: Settings, reader: Reader, rows: pd.DataFrame) -> Iterator[Caution]:
    read = {header for file in reader.ledger.files for header in file.roles.values()}
    free = [h for h in reader.headers() if h not in read and not is_ignored(h, settings.data)]
    trials = [header for header in free if vocabulary.says(header, _TRIALS)]
    if trials and "marked" not in rows:
        text = (
            f"{quoted(trials[0])} was not read, so every fish was taken to be counted. If a trap "
            "catches only some, the total is far too low. Add "
            "`columns: {marked: HEADER, recaptured: HEADER}` under `data`."
        )
        yield Caution("unread_trials", text, lowers_trust=True)
    watched = [header for header in free if vocabulary.says(header, _WATCHED)]
    if watched and rows["share_counted"].isna().all() and settings.share_counted == 1:
        text = (
            f"{quoted(watched[0])} was not read, so each count was taken to be complete. If fish "
            "passed unwatched, the total is too low. Give the part of the day that was watched "
            "as `share_counted`, a setting or a column."
        )
        yield Caution("unread_share", text, lowers_trust=True)


def _by_labels(reader: Reader, rows: pd.DataFrame) -> Iterator[Caution]:
    for column in reader.unread_columns(rows):
        name, labels = quoted(column.name), first_few(column.labels, 3)
        goes_down = any(vocabulary.says(label, _DOWN) for label in column.labels)
        if goes_down and not column.names(vocabulary.ASIDE) and (rows["count"] >= 0).all():
            text = (
                f"{name} ({labels}) was not read, so fish going down were added to those going "
                "up, and the total is too high. Give them negative counts, or keep one direction "
                "with `where` under `data`."
            )
            yield Caution("unread_direction", text, lowers_trust=True)
        elif column.names(vocabulary.WATER | vocabulary.SITE):
            text = (
                f"The counts of every {name} ({labels}) were added up, and a day that lacks one "
                f"was taken as complete. To estimate each on its own, set `by: [{column.name}]`."
            )
            yield Caution("unread_sites", text)
