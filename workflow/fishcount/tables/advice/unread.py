"""The columns that no role reads, beside the rows that a method holds."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.tables.advice import vocabulary
from fishcount.tables.columns.chosen import Chosen
from fishcount.tables.files.body import Column, group_codes
from fishcount.tables.record.problems import first_few, quoted
from fishcount.tables.values import numerals
from fishcount.tables.values.cells import is_missing_name, label_key, label_spelling

NAMES_A_GROUP = vocabulary.KIND_OF_FISH | vocabulary.WATER | vocabulary.SITE | vocabulary.YEAR
_SOME_REPEATS, _NEARLY_ALL_REPEATS = 0.2, 0.9
_NO_SITE = vocabulary.KIND_OF_FISH | vocabulary.GEAR | vocabulary.YEAR | vocabulary.DAY
_MOST_GROUPS = 60
_DATED = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_ENOUGH_ROWS = 20_000


@dataclass
class Unread:
    name: str
    labels: list[str]
    codes: np.ndarray
    """Into `labels`, for each of the method's rows; -1 for an empty cell."""
    is_of_events: bool = True
    """False if it differs among the rows of a catch list that were added up."""
    is_chosen: bool = False
    """Whether `where` lists the values to keep."""

    @cached_property
    def numbers(self) -> np.ndarray:
        """Each row's value, or NaN."""
        mark = numerals.usual_mark(self.labels)
        values = [numerals.parse_number(text.partition(" ")[0], mark) for text in self.labels]
        return np.array([*values, np.nan])[self.codes]

    @property
    def is_numeric(self) -> bool:
        return np.isfinite(self.numbers).sum() > 0.8 * (self.codes >= 0).sum()

    def names(self, words: frozenset[str]) -> bool:
        return vocabulary.says_only(self.name, words)


def rows_in(file: Chosen, lines: np.ndarray) -> np.ndarray:
    return np.minimum(np.searchsorted(file.table.body.lines, lines), len(file.table) - 1)


def unread_columns(
    rows: pd.DataFrame, files: Mapping[str, Chosen], fewest: int = 2
) -> list[Unread]:
    """The columns that no role reads and that hold at least `fewest` values in these rows."""
    found: dict[str, tuple[Unread, dict[str, int]]] = {}
    for path, places in rows.groupby("_file").indices.items():
        if (file := files.get(str(path))) is None:
            continue
        own = rows_in(file, rows["_line"].to_numpy()[places])
        added_up = _added_up(file) if "_rows" in rows else None
        for index, name in file.unread().items():
            # What was said of one fish does not hold for the event to which it was added.
            if "_rows" in rows and vocabulary.describes_fish(name):
                continue
            if label_key(name) not in found:
                found[label_key(name)] = Unread(name, [], np.full(len(rows), -1, np.int32)), {}
            unread, seen = found[label_key(name)]
            column = file.table.body.columns[index]
            unread.is_of_events &= added_up is None or _is_constant(column, added_up)
            unread.is_chosen |= label_key(name) in map(label_key, file.filters)
            column = column.take(own)
            codes = []
            for text in column.values:
                code = -1 if is_missing_name(text) else seen.setdefault(label_key(text), len(seen))
                if code == len(unread.labels):
                    unread.labels.append(label_spelling(text))
                codes.append(code)
            unread.codes[places] = np.array(codes, dtype=int)[column.codes]
    return [unread for unread, _ in found.values() if len(unread.labels) >= fewest]


def _added_up(file: Chosen) -> np.ndarray | None:
    """For the first rows of a catch list, a code that is equal for those added together."""
    if file.events is None:
        return None
    columns = file.table.body.columns
    apart = [columns[i].codes for slot, i in file.match.used.items() if not slot.role.takes_sum]
    size = min(len(file.table), _ENOUGH_ROWS)
    return group_codes((codes[:size] for codes in (file.events, *apart)), size)


def _is_constant(column: Column, groups: np.ndarray) -> bool:
    distinct = group_codes([groups, column.codes[: len(groups)]], len(groups))
    return bool(distinct.max(initial=0) <= 1.1 * groups.max(initial=0))


def groups_of(rows: pd.DataFrame, key: Sequence[str]) -> np.ndarray:
    return group_codes((pd.factorize(rows[name])[0] for name in key), len(rows))


def separators(groups: np.ndarray, columns: Sequence[Unread]) -> list[Unread]:
    """The columns that tell apart the rows of a group: those that the field's words say name a
    kind of fish or a place, or else one of a few labels that accounts for nearly all repeats."""

    def distinct(chosen: Sequence[Unread]) -> int:
        return int(group_codes([groups, *(c.codes for c in chosen)], len(groups)).max()) + 1

    repeats = len(groups) - distinct([]) if len(groups) else 0
    named = [
        column
        for column in columns
        if column.names(NAMES_A_GROUP)
        or column.names(vocabulary.GEAR)
        or vocabulary.names_species(column.name)
    ]
    chosen: list[Unread] = []
    while repeats and named:
        best = max(named, key=lambda c: (distinct([*chosen, c]), -len(c.labels)))
        if distinct([*chosen, best]) - distinct(chosen) < _SOME_REPEATS * repeats:
            break
        chosen.append(best)
    if chosen or not repeats:
        return chosen
    others = [
        column
        for column in columns
        if len(column.labels) <= min(_MOST_GROUPS, len(groups) / 2)
        and not vocabulary.says(column.name, vocabulary.ASIDE | vocabulary.FISH | vocabulary.EFFORT)
        and distinct([column]) - distinct([]) >= _NEARLY_ALL_REPEATS * repeats
    ]
    return sorted(others, key=lambda column: (column.is_numeric, len(column.labels)))[:1]


def cure(columns: Sequence[Unread], own_lines: Mapping[str, str]) -> str:
    """The lines of config that would keep these columns' rows apart."""
    first = columns[0]
    kinds = {
        "year": vocabulary.YEAR,
        "date": vocabulary.DAY,
        "site": vocabulary.SITE | vocabulary.WATER,
    }
    for kind, words in kinds.items():
        if kind in own_lines and len(columns) == 1 and first.names(words):
            line = own_lines[kind].replace("HEADER", first.name)
            return f"Add `{line}` under `data`, or `by: [{first.name}]` to the study."
    is_other = vocabulary.says(first.name, _NO_SITE)
    if "site" in own_lines and len(columns) == 1 and not is_other:
        line = own_lines["site"].replace("HEADER", first.name)
        otherwise = f"if not, `by: [{first.name}]` to the study"
        return f"If it is the site, add `{line}` under `data`; {otherwise}."
    names = ", ".join(column.name for column in columns)
    values = ", ".join(f"{column.name}: {column.labels[0]}" for column in columns)
    return (
        f"To analyse each on its own, add `by: [{names}]` to the study; to keep one, add "
        f"`where: {{{values}}}` under `data`."
    )


def one_population(column: Unread, sign: str, lowers_trust: bool = False) -> Caution:
    """The warning of a column that divides the study. `sign` says what shows that it does."""
    return Caution(
        "unread_group",
        f"The fish of every {quoted(column.name)} ({first_few(column.labels, 3)}) were taken as "
        f"one population, though {sign}. For an answer for each, add `by: [{column.name}]` to the "
        f"study; if they are one, add `ignore: [{column.name}]` under `data`.",
        lowers_trust=lowers_trust,
    )


def explain_repeats(
    rows: pd.DataFrame,
    key: Sequence[str],
    files: Mapping[str, Chosen],
    own_lines: Mapping[str, str],
    offer_catch_list: bool,
) -> str:
    """Why rows repeat their key, and what mends it; empty if the other columns do not say."""
    groups, columns = groups_of(rows, key), unread_columns(rows, files)
    found = separators(groups, columns)
    found = found or [c for c in columns if c.names(vocabulary.DAY) and _divides(groups, c)][:1]
    left = len(rows) - 1 - int(group_codes([groups, *(c.codes for c in found)], len(rows)).max())
    sentences = []
    if found:
        names = " and ".join(f"'{column.name}'" for column in found)
        sentences.append(f"The rows differ in {names}, which is not read. {cure(found, own_lines)}")
    if offer_catch_list and left > _SOME_REPEATS * len(rows):
        sentences.append(
            "If a row is one fish or one batch, add `layout: catch_list` under `data`."
        )
    return " ".join(sentences)


def _divides(groups: np.ndarray, column: Unread) -> bool:
    return group_codes([groups, column.codes], len(groups)).max() == len(groups) - 1


def also_in_other_parts(
    rows: pd.DataFrame, role: str, files: Mapping[str, Chosen], by: Iterable[str]
) -> dict[str, list[str]]:
    """For each header of `by`, the values that a role has both in `rows` and in another part."""
    own: dict[str, str] = {}
    elsewhere = {header: set[str]() for header in by}
    for path, file in files.items():
        lines = rows["_line"][rows["_file"] == path].to_numpy()
        for column in (file.table.body.columns[index] for index in file.columns_of([role])):
            own |= {label_key(text): text for text in column.take(rows_in(file, lines)).values}
            for header, found in elsewhere.items():
                part = file.table.column(header)
                # The same fish is met in several years, and then rightly in several parts.
                if part and not all(_DATED.search(text) or not text for text in part.values):
                    others = file.rows([header]) & ~file.rows() & ~part.rows_where(is_missing_name)
                    found.update(map(label_key, column.take(others).values))
    shared = {header: sorted(own.keys() & found) for header, found in elsewhere.items()}
    return {header: [own[key] for key in keys] for header, keys in shared.items() if keys}
