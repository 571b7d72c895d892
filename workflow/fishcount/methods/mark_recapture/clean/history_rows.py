"""Reads capture histories: as text, as a 0/1 column for each occasion, or from a MARK file."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.methods.mark_recapture.clean import layouts, populations
from fishcount.methods.mark_recapture.clean.histories import Histories, as_flags
from fishcount.methods.mark_recapture.clean.layouts import MAX_FISH, MAX_OCCASIONS, Layout
from fishcount.methods.mark_recapture.clean.mark_file import (
    LIVE_DEAD_ADVICE,
    looks_live_dead,
    read_mark_files,
)
from fishcount.methods.mark_recapture.clean.occasions import Occasions
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.report.numbers import listed
from fishcount.tables.advice.ignored import is_ignored
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader

_FREQUENCY = Role("frequency", "integer", required=False, minimum=-MAX_FISH, maximum=MAX_FISH)
_LIKE_FREQUENCY = ("freq", "count", "n", "number")


class Captures(NamedTuple):
    strata: list[str]
    occasions: Occasions
    histories: Histories


def read_histories(settings: Settings, reader: Reader, layout: Layout) -> Captures:
    if layout == "occasions":
        rows = _read_fish(settings, reader, Role("occasions", "count", maximum=1, many=True))
        names, seen = _from_columns(reader, rows)
        if not (settings.is_closed or settings.intervals or settings.live_dead):
            _warn_of_uneven_headers(reader, rows)
    else:
        if layout == "mark":
            rows = read_mark_files(reader, settings.group, settings.live_dead)
        else:
            rows = _read_fish(settings, reader, Role("history", "text"))
        other = ~rows["history"].str.fullmatch("[01]+")
        rows = reader.reject(rows, other, "history", "a capture history holds only 0 and 1.")
        seen = _from_text(reader, rows)
        names = layouts.numbered(seen.shape[1])
    reader.limit_groups(len(names), "occasions", MAX_OCCASIONS)
    frequency = rows["frequency"].to_numpy(dtype=np.int64)
    is_seen = seen.any(axis=1)
    message = "this fish was never caught. Correct or remove the row."
    reader.reject(rows, ~is_seen & (frequency != 0), "history", message)
    reader.check()
    if settings.live_dead:
        seen, names = _live_digits(reader, seen), layouts.numbered(len(names) // 2)
        is_seen = seen.any(axis=1)
    one_year = np.zeros(len(rows)) if settings.is_closed else None
    populations.warn_of_pooling(reader, rows, one_year, populations.of_histories(seen))
    strata, stratum = layouts.number_strata(reader, rows)
    histories = Histories(seen[is_seen], frequency[is_seen], stratum[is_seen])
    texts = histories.to_frame()["history"]
    if settings.live_dead is None and looks_live_dead(texts, histories.fish.sum()):
        reader.ledger.warnings.insert(
            0,
            Caution(
                "live_dead_histories",
                "These look like live-dead (LDLD) histories, with two digits for each of "
                f"{len(names) // 2} occasions. They were read as {len(names)} occasions, which "
                f"would make every estimate wrong. {LIVE_DEAD_ADVICE}",
            ),
        )
    return Captures(strata, Occasions(names), histories)


def _read_fish(settings: Settings, reader: Reader, role: Role) -> pd.DataFrame:
    """Rows that each stand for `frequency` fish."""
    counts_fish = reader.has("frequency")
    lookalikes = [name for name in _LIKE_FREQUENCY if reader.has(name)]
    lookalikes = [name for name in lookalikes if not is_ignored(name, reader.settings)]
    roles = [role, _FREQUENCY, *([layouts.STRATUM] if settings.is_closed else [])]
    rows = reader.read(roles, other_roles=layouts.ROLES)
    # Rows for single fish repeat one another, and rows for totals do not.
    key = [name for name in rows if not name.startswith("_") and name != "frequency"]
    if not counts_fish and (lookalikes or not rows.duplicated(key).any()):
        reader.ledger.warnings.append(
            Caution(
                "frequency_unread",
                "Each row was read as one fish. If a column says how many fish a row stands for, "
                f"add `frequency: {next(iter(lookalikes), 'HEADER')}` to `columns`.",
            )
        )
    if counts_fish and (lacking := list(rows["_file"][rows["frequency"].isna()].unique())):
        reader.ledger.warnings.append(
            Caution(
                "frequency_missing",
                f"Each row of {listed(lacking)} was read as one fish, as only the other files "
                "have the `frequency` column. If its rows are totals, give that column the same "
                "header.",
            )
        )
    rows = rows.assign(frequency=rows["frequency"].fillna(1))
    reader.check_unread(rows, key=key, amounts=(["frequency"] if counts_fish else []))
    return rows


def _from_text(reader: Reader, rows: pd.DataFrame) -> np.ndarray:
    reader.check()
    lengths = rows["history"].str.len()
    if lengths.nunique() > 1:
        # Skipping these would remove the fish first caught late, and no others.
        usual = int(lengths.mode().max())
        message = (
            f"this history is not {usual} digits long, as most are. If a spreadsheet dropped "
            "leading zeros, store the column as text and put them back."
        )
        layouts.refuse(rows, {message: lengths != usual}, shown="history")
    return as_flags(rows["history"])


def _from_columns(reader: Reader, rows: pd.DataFrame) -> tuple[list[str], np.ndarray]:
    reader.check()
    columns = [name for name in rows if name.startswith("occasions:")]
    names = [name.partition(":")[2] for name in columns]
    # Headers such as years name the occasions.
    numeric = all(map(str.isdecimal, names))
    in_order = numeric and (np.diff(list(map(int, names))) > 0).all()
    if numeric and not in_order:
        reader.ledger.warnings.append(
            Caution(
                "occasion_order",
                f"The headers under `occasions` do not increase ({listed(names)}), but were taken "
                "to be in time order. If they are not, list the earliest first.",
            )
        )
    return names if in_order else layouts.numbered(len(columns)), rows[columns].to_numpy() == 1


def _warn_of_uneven_headers(reader: Reader, rows: pd.DataFrame) -> None:
    """Warn of headers such as Y2001, Y2002 and Y2005, whose gap is lost as they become 1, 2, 3."""
    headers = [name.partition(":")[2] for name in rows if name.startswith("occasions:")]
    parts = [part for header in headers if (part := re.fullmatch(r"(\D+)(\d+)", header))]
    if len(parts) < len(headers) or len({part[1] for part in parts}) > 1:
        return
    if len(set(np.diff([int(part[2]) for part in parts]))) > 1:
        reader.ledger.warnings.append(
            Caution(
                "uneven_occasions",
                f"The headers under `occasions` are not evenly numbered ({listed(headers)}), but "
                "were taken to be in time order and equally far apart. If they are not, give the "
                "times between them as `intervals`.",
            )
        )


def _live_digits(reader: Reader, seen: np.ndarray) -> np.ndarray:
    if seen.shape[1] % 2:
        raise FishcountError(
            f"`live_dead` needs two digits for each occasion, but there are {seen.shape[1]}."
        )
    reader.ledger.notes.append("Only the live digit of each occasion was used, not the recoveries.")
    return seen[:, ::2]
