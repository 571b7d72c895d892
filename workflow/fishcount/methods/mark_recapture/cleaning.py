"""From a summary table, capture histories or a MARK file to one recapture table."""

from itertools import count, takewhile

import numpy as np
import pandas as pd

from fishcount.errors import FishcountError
from fishcount.methods.interface import Tables
from fishcount.methods.mark_recapture.mark_file import read_mark_files
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.methods.mark_recapture.table import RecaptureTable
from fishcount.report.numbers import counted, listed
from fishcount.tables.ledger import Problem
from fishcount.tables.reader import DataError, Reader
from fishcount.tables.roles import Role

MAX_OCCASIONS = 200
MAX_FISH = 10**9
_ROLES = ("occasion", "caught", "released", "recaptures", "history", "occasions", "frequency")
_FREQUENCY = Role("frequency", "integer", required=False, minimum=-MAX_FISH, maximum=MAX_FISH)
_LIKE_FREQUENCY = ("freq", "count", "n", "number")


def clean(settings: Settings, reader: Reader) -> Tables:
    """`summary` has occasion, caught, released, and from_i for each occasion of last release."""
    layout = _layout(settings, reader)
    if settings.group and layout != "mark":
        raise FishcountError(
            "`group` chooses a column of a MARK .inp file. To choose rows of a table, use `where` "
            "under `data`."
        )
    if layout == "mark":
        table = _from_histories(reader, read_mark_files(reader, settings.group))
    elif layout == "history":
        rows = _read_fish(reader, Role("history", "text"))
        table = _from_histories(reader, rows)
    else:
        table = _from_columns(reader) if layout == "occasions" else _from_summary(reader)
    _check_study(settings, reader, table)
    return {"summary": table.to_frame()}


def _layout(settings: Settings, reader: Reader) -> str:
    is_mark = [path.lower().endswith(".inp") for path in reader.files]
    if any(is_mark):
        if not all(is_mark):
            raise FishcountError("`files` mixes MARK .inp files with tables. Use one kind.")
        if settings.data.columns or settings.data.where:
            raise FishcountError(
                "A MARK .inp file has no headers, so `columns` and `where` do not apply. Remove "
                "them; `group` chooses a frequency column."
            )
        return "mark"
    named = [
        role for role in ("history", "occasions", "recaptures") if role in settings.data.columns
    ]
    if len(named) > 1:
        raise FishcountError(
            f"`columns` has {listed(named)}, which are different layouts. Keep one."
        )
    if named:
        return named[0]
    if reader.has("history"):
        return "history"
    if reader.has("from_1"):
        return "recaptures"
    raise FishcountError(
        f"No recaptures were found in {listed(reader.files)}. Under `data: columns:`, give one "
        "of `history: HEADER` for capture histories such as 0110, `occasions: [HEADER, ...]` for "
        "a 0/1 column per occasion, or `recaptures: [HEADER, ...]` for a summary table with a "
        "column per occasion of last release."
    )


def _read_fish(reader: Reader, role: Role) -> pd.DataFrame:
    """Rows that each stand for `frequency` fish."""
    counts_fish = reader.has("frequency")
    lookalikes = [name for name in _LIKE_FREQUENCY if reader.has(name)]
    rows = reader.read([role, _FREQUENCY], other_roles=_ROLES)
    # Rows for single fish repeat one another, and rows for totals do not.
    all_differ = not rows.drop(columns=["_file", "_line"]).duplicated().any()
    if not counts_fish and (lookalikes or all_differ):
        reader.ledger.warnings.append(
            "Each row was read as one fish. If a column says how many fish a row stands for, add "
            f"`frequency: {next(iter(lookalikes), 'HEADER')}` to `columns`."
        )
    if counts_fish and (lacking := list(rows["_file"][rows["frequency"].isna()].unique())):
        reader.ledger.warnings.append(
            f"Each row of {listed(lacking)} was read as one fish, as only the other files have the "
            "`frequency` column. If its rows are totals, give that column the same header."
        )
    return rows.assign(frequency=rows["frequency"].fillna(1))


def _from_histories(reader: Reader, rows: pd.DataFrame) -> RecaptureTable:
    other = ~rows["history"].str.fullmatch("[01]+")
    rows = reader.reject(rows, other, "history", "a capture history holds only 0 and 1.")
    reader.check()
    lengths = rows["history"].str.len()
    size = int(lengths.max())
    if (lengths < size).any():
        # Skipping these would remove the fish first caught late, and no others.
        usual = int(lengths.mode().max())
        message = (
            f"this history is not {usual} digits long, as most are. If a spreadsheet dropped "
            "leading zeros, store the column as text and put them back."
        )
        _refuse(rows, {message: lengths != usual}, shown="history")
    _check_size(reader, size)
    digits = np.frombuffer("".join(rows["history"]).encode(), dtype=np.uint8)
    return _tally(reader, rows, _numbered(size), digits.reshape(-1, size) == ord("1"))


def _from_columns(reader: Reader) -> RecaptureTable:
    rows = _read_fish(reader, Role("occasions", "count", maximum=1, many=True))
    reader.check()
    columns = [name for name in rows if name.startswith("occasions:")]
    _check_size(reader, len(columns))
    names = [name.partition(":")[2] for name in columns]
    # Headers such as years name the occasions.
    numeric = all(map(str.isdecimal, names))
    in_order = numeric and (np.diff(list(map(int, names))) > 0).all()
    if numeric and not in_order:
        reader.ledger.warnings.append(
            f"The headers under `occasions` do not increase ({listed(names)}), but were taken to "
            "be in time order. If they are not, list the earliest first."
        )
    occasions = names if in_order else _numbered(len(columns))
    return _tally(reader, rows, occasions, rows[columns].to_numpy() == 1)


def _tally(
    reader: Reader, rows: pd.DataFrame, occasions: list[str], seen: np.ndarray
) -> RecaptureTable:
    frequency = rows["frequency"].to_numpy(dtype=np.int64)
    never = ~seen.any(axis=1) & (frequency != 0)
    reader.reject(rows, never, "history", "this fish was never caught. Correct or remove the row.")
    reader.check()
    return RecaptureTable.from_histories(occasions, seen[~never], frequency[~never])


def _from_summary(reader: Reader) -> RecaptureTable:
    if "recaptures" in reader.settings.columns:
        earlier = [Role("recaptures", "count", missing="keep", maximum=MAX_FISH, many=True)]
    elif reader.has("from_0"):
        raise FishcountError(
            "There is a column from_0, but from_1 is taken to be the first occasion's. List the "
            "columns in order under `data`, as `columns: {recaptures: [from_0, from_1, ...]}`."
        )
    else:
        headers = takewhile(reader.has, (f"from_{i}" for i in count(1)))
        earlier = [Role(name, "count", missing="keep", maximum=MAX_FISH) for name in headers]
    counts = [Role(name, "count", maximum=MAX_FISH) for name in ("caught", "released")]
    rows = reader.read([Role("occasion", "number"), *counts, *earlier], other_roles=_ROLES)
    reader.check()
    if reader.ledger.skipped:
        advice = "A row of a summary table cannot be skipped, as the other rows refer to it."
        raise DataError(reader.ledger.skipped, advice=advice)
    repeated = rows.duplicated("occasion", keep=False)
    _refuse(rows, {"another row has this occasion. Keep one row for each.": repeated})
    rows, size = rows.sort_values("occasion"), len(rows)
    _check_size(reader, size)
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
            f"Nothing is entered under {named}, which was read as no recaptures. If that is "
            "right, enter 0."
        )
    return table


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
    _refuse(rows, faults)


def _refuse(rows: pd.DataFrame, faults: dict[str, np.ndarray], shown: str = "") -> None:
    """Stop at rows that `on_bad_rows: skip` must not leave out; `faults` is message to mask."""
    problems = [
        Problem(file=row["_file"], line=row["_line"], value=row.get(shown, ""), message=message)
        for message, mask in faults.items()
        for row in rows[mask].head(MAX_OCCASIONS).to_dict("records")
    ]
    if problems:
        raise DataError(problems, sum(int(mask.sum()) for mask in faults.values()) - len(problems))


def _numbered(size: int) -> list[str]:
    return [str(occasion) for occasion in range(1, size + 1)]


def _check_size(reader: Reader, occasions: int) -> None:
    reader.limit_groups(occasions, "occasions", MAX_OCCASIONS)
    if occasions < 3:
        raise FishcountError(
            f"The data have {counted(occasions, 'occasion')}. It takes at least 3 to tell a fish "
            "that died from one that was missed."
        )


def _check_study(settings: Settings, reader: Reader, table: RecaptureTable) -> None:
    gaps = len(table.occasions) - 1
    if settings.intervals is not None and len(settings.intervals) != gaps:
        raise FishcountError(
            f"`intervals` has {counted(len(settings.intervals), 'value')}, but {gaps + 1} "
            f"occasions have {gaps} intervals between them."
        )
    if not table.released[:-1].any():
        raise FishcountError("No fish was released before the last occasion, so none is marked.")
    if table.caught.max() > MAX_FISH:
        raise FishcountError(f"An occasion has over {MAX_FISH:,} fish. Check the frequencies.")
    steps = np.diff([float(name) for name in table.occasions])
    if settings.intervals is None and not np.allclose(steps, steps[0]):
        reader.ledger.warnings.append(
            "The occasions are not evenly numbered, but were taken to be equally far apart. If "
            "they are not, give the times between them as `intervals`."
        )
