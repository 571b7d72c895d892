"""The one check of what a study leaves unread, and of codes that pass for numbers."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.tables.advice import ignored, vocabulary
from fishcount.tables.advice.catches import Sample
from fishcount.tables.advice.division import dividing
from fishcount.tables.advice.expected import Expected, Found
from fishcount.tables.advice.influence import explaining
from fishcount.tables.advice.unread import (
    NAMES_A_GROUP,
    Unread,
    cure,
    groups_of,
    separators,
    unread_columns,
)
from fishcount.tables.catch.events import values_by_event
from fishcount.tables.columns.chosen import Chosen
from fishcount.tables.files.body import group_codes
from fishcount.tables.record.problems import counted, first_few, quoted
from fishcount.tables.settings import DataSettings
from fishcount.tables.values import dates
from fishcount.tables.values.cells import header_key

__all__ = ["Expected", "Found", "likely_codes", "lost_zeros", "unread_warnings"]

_CODES = (99, 999, 9999, 99999, 999999, 99.9, 999.9, 99.99, 888, 8888)
_NEGATIVE_CODES = (-1, -9, -9.9, -88, *(-code for code in _CODES))
_EFFORT_VARIES = 0.1
"""A coefficient of variation; less changes no answer by much."""
_FEWEST_CATCHES = 6
_LEVELS_DIFFER = 1.5
_CLEARLY = 3
"""Standard errors."""
_ROWS_OF_ONE = 10
_FEW_EVENTS = 0.02


def unread_warnings(
    rows: pd.DataFrame,
    files: Mapping[str, Chosen],
    expected: Expected,
    settings: DataSettings | None = None,
) -> list[Caution]:
    """Warnings about unread columns: for each column, the first that applies."""
    # Seconds1 and Seconds2 may each be constant, and effort still differ between them.
    columns = [
        column
        for column in unread_columns(rows, files, fewest=1)
        if len(column.labels) > 1 or vocabulary.names_effort(column.name)
    ]
    columns = ignored.heeded(columns, settings) if settings else columns
    checks = [partial(check, rows) for check in (_repeats, _species, _effort, _new_roles)]
    sample = Sample(rows, expected.catches, expected.time) if expected.catches and columns else None
    if sample and np.count_nonzero(sample.fish) >= _FEWEST_CATCHES:
        checks.insert(2, partial(explaining, sample))
        checks.append(partial(dividing, sample))
    warnings, named = [], set[str]()
    for check in checks:
        for about, warning in check([c for c in columns if c.name not in named], expected):
            warning.about = tuple(column.name for column in about)
            named |= set(warning.about)
            warnings.append(warning)
    return warnings


def _repeats(rows: pd.DataFrame, columns: list[Unread], expected: Expected) -> Found:
    if not expected.key:
        return
    if expected.sets_apart:
        columns = [c for c in columns if not c.names(vocabulary.SITE | vocabulary.SET)]
    columns = [
        c for c in columns if c.names(NAMES_A_GROUP) or _sets_the_level(c, rows, expected.amounts)
    ]
    if found := separators(groups_of(rows, expected.key), columns):
        names = " and ".join(f"{quoted(c.name)} ({first_few(c.labels, 3)})" for c in found)
        mend = cure(found, {"site": expected.site} if expected.site else {})
        warning = Caution(
            "unread_repeats",
            f"Rows that differ in {names} were taken as repeat samples of the same fish, which can "
            f"make or hide a change. {mend}",
        )
        yield found, warning


def _sets_the_level(column: Unread, rows: pd.DataFrame, amounts: Sequence[str]) -> bool:
    """Whether the labels of a column of unknown meaning go with clearly different amounts."""
    if not amounts or column.is_numeric:
        return False
    groups = rows[amounts[0]].groupby(column.codes)
    mean, error = groups.mean(), groups.sem().fillna(np.inf)
    low, high = mean.idxmin(), mean.idxmax()
    clearly = mean[high] - mean[low] > _CLEARLY * np.hypot(error[high], error[low])
    return bool(clearly and mean[high] > _LEVELS_DIFFER * mean[low])


def _species(rows: pd.DataFrame, columns: list[Unread], expected: Expected) -> Found:
    species = [column for column in columns if vocabulary.names_species(column.name)]
    species = [c for c in species if not c.is_numeric or len(c.labels) < len(rows) / 2]
    if species:
        first = species[0]
        warning = Caution(
            "unread_species",
            f"{quoted(first.name)} was not read, so its kinds of fish "
            f"({first_few(first.labels, 3)}) were taken as one. {cure([first], {})}",
        )
        yield species, warning


def _effort(rows: pd.DataFrame, columns: list[Unread], expected: Expected) -> Found:
    if not expected.effort:
        return
    efforts = [
        column
        for column in columns
        if vocabulary.names_effort(column.name)
        and column.is_numeric
        and np.nanmin(column.numbers) >= 0
    ]
    groups = groups_of(rows, expected.effort_within)
    stems: dict[str, list[Unread]] = {}
    for column in efforts:  # Seconds1, Seconds2 and Seconds3 are one effort.
        stems.setdefault("".join(filter(str.isalpha, column.name)), []).append(column)
    for alike in stems.values():
        values = pd.Series(np.concatenate([column.numbers for column in alike]))
        values = values.where(values > 0)
        relative = values / values.groupby(np.tile(groups, len(alike))).transform("mean")
        if relative.std() > _EFFORT_VARIES:
            headers = ", ".join(column.name for column in alike)
            line = expected.effort.replace("HEADER", f"[{headers}]" if alike[1:] else headers)
            warning = Caution(
                "unread_effort",
                f"{quoted(headers)} was not read, but looks like effort and runs from "
                f"{values.min():g} to {values.max():g}, so more effort can pass for more fish. To "
                f"allow for it, add `{line.replace('[[', '[').replace(']]', ']')}` under `data`.",
            )
            yield efforts, warning
            return


def _new_roles(rows: pd.DataFrame, columns: list[Unread], expected: Expected) -> Found:
    for role in expected.new_roles:
        for column in columns:
            is_role = header_key(column.name) == header_key(role)
            if is_role and len(column.labels) > 1 and (role != "date" or _spans_years(column)):
                warning = Caution(
                    "unread_role",
                    f"{quoted(column.name)} was not read, since the role {role} is read only when "
                    f"named. To use it, add `columns: {{{role}: {column.name}}}` under `data`.",
                )
                yield [column], warning


def _spans_years(column: Unread) -> bool:
    return len(set(map(dates.year_of, column.labels)) - {None}) > 1


def likely_codes(values: pd.Series) -> list[float]:
    """Values such as 999 and -99 that lie far from the rest, or are far too common."""
    counts = values.value_counts()
    others = counts[~counts.index.isin([*_CODES, *_NEGATIVE_CODES])]
    if others.empty:
        return []
    seen = others.index.to_numpy(float)
    found = []
    for code in counts.index.difference(others.index):
        near = others[(seen / code > 0.5) & (seen / code < 2)]
        if code < 0:
            # Small negative numbers are real wherever there are others like them.
            far = seen.min() > 0 or (seen.min() >= 0 and (code < -1 or len(seen) > 5))
            far = far or code < min(3 * seen.min(), -50)
        else:
            far = near.empty and code > (2 if code > 100 else 5) * seen.max()
        common = abs(code) > 50 and counts[code] >= 3 + 2 * near.to_numpy().max(initial=0)
        if far or common:
            found.append(float(code))
    return found


def lost_zeros(rows: pd.DataFrame, amount: str, files: Mapping[str, Chosen]) -> Iterator[Caution]:
    """Signs that a table lists only the fish that were caught."""
    values = rows[amount].dropna()
    if (values == 0).any():
        return
    if len(values) >= _ROWS_OF_ONE and (values == 1).all():
        yield (
            Caution(
                "rows_are_fish",
                "Every count is 1. If a row is one fish, add `layout: catch_list` under `data`, "
                "which adds up the fish of each event.",
            )
        )
    for file in files.values():
        body = file.table.body
        identity = [i for slot, i in file.match.used.items() if not slot.role.takes_sum]
        events = group_codes((body.columns[i].codes for i in identity), len(file.table))
        for name in file.filters:
            column, others = file.table.column(name), file.rows(ignoring=[name])
            if column is None or vocabulary.says_only(name, vocabulary.EVENT):
                continue
            of_fish = (
                vocabulary.says(name, vocabulary.FISH)
                or (values_by_event(events, column, others) > 1).mean() > _EFFORT_VARIES
            )
            fished, kept = (len(np.unique(events[mask])) for mask in (others, file.rows()))
            if of_fish and fished - kept > _FEW_EVENTS * fished:
                yield (
                    Caution(
                        "missing_zeros",
                        f"Choosing rows by {quoted(name)} leaves no zero, and leaves out "
                        f"{counted(fished - kept, 'event')} of {fished:,} that caught only other "
                        "fish, so the estimate is too high. If fish are listed only where they "
                        "were caught, add `layout: catch_list` under `data`.",
                    )
                )
                return
