"""Slips of field sheets that leave every cell valid, and the answer plausible but wrong."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.tables.advice import ignored, signs
from fishcount.tables.advice.sheet import Sheet, numbers_in
from fishcount.tables.catch.no_fish import rows_without_fish
from fishcount.tables.columns.chosen import Chosen
from fishcount.tables.columns.roles import Tally
from fishcount.tables.files.body import first_rows, group_codes
from fishcount.tables.record.findings import Findings
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import counted, quoted
from fishcount.tables.settings import DataSettings
from fishcount.tables.values.cells import is_missing_measurement, is_missing_name, label_key

_BLANKS = ("", "-", "--", "–", "—")
_PASS_ROLE = re.compile(r"passes|(?:pass|catch|c)\d+")
_TOO_MANY_TO_MISS = 8
_MANY_WORDS = 3
_FEWEST_FISH_TWICE = 10
"""Rows of single fish are alike by chance far more often than rows of counts."""
_MOSTLY_ONE_ROW = 0.75
_MOST_KINDS = 60


def check(
    files: Sequence[Chosen], tally: Tally | None, settings: DataSettings, findings: Findings
) -> None:
    """Warn of each slip that the files of the data show. `tally` is the method's, if it has one."""
    findings.structural += _copies(files)
    for caution in ignored.misplaced(files, settings):
        findings.warn(caution)
    for file in files:
        sheet = Sheet(file, tally, settings)
        for slip in (_blank_zeros, _unused_rows, _twice, _misplaced_pass, _serial, _skipped_word):
            for caution in slip(sheet) if len(sheet.rows) else ():
                findings.warn(caution.lowering_trust())


def _copies(files: Sequence[Chosen]) -> Iterator[Problem]:
    first: dict[object, str] = {}
    for table in (file.table for file in files if len(file.table) > 1):
        # Its values too, since a file's or a sheet's name may have become a column.
        values = tuple(frozenset(column.values) for column in table.body.columns.values())
        content = np.sort(table.body.fingerprints).tobytes() if len(files) > 1 else b""
        if (original := first.setdefault((content, values), table.path)) != table.path:
            yield Problem(
                file=table.path,
                message=f"has the same rows as {original}, so every fish would count twice. "
                "Move one of them away, or leave it out of `files`.",
            )


def _blank_zeros(sheet: Sheet) -> Iterator[Caution]:
    passes = [slot for slot in sheet.counts if _PASS_ROLE.fullmatch(slot.role.name)]
    catches = sheet.catches or passes[:1]
    if sheet.is_catch_list or not catches:
        return
    columns = [sheet.column(slot) for slot in catches]
    blank = np.all([c.rows_where(lambda text: text.strip() in _BLANKS) for c in columns], axis=0)
    if sheet.pass_slot:  # A later pass is left empty when it was not fished.
        blank &= sheet.passes == 1
    if not blank.any() or any((numbers_in(sheet.column(slot)) == 0).any() for slot in passes):
        return
    counts = pd.DataFrame(np.column_stack([*map(numbers_in, columns)])).sum(axis=1, min_count=1)
    if signs.blanks_may_be_zeros(counts[blank | counts.notna()]):
        read = " + ".join(map(sheet.header, catches))
        yield Caution(
            "blank_zeros",
            f"{quoted(read)} has {counted(int(blank.sum()), 'empty cell')} and many "
            "small counts, but no 0. The empty ones were left out; if they mean no fish, the "
            "estimates are too high and changes too small. Then add "
            f"`zero_if_empty: [{', '.join(map(sheet.header, passes or catches))}]` under "
            "`data`; if not, type NA in them.",
        )


def _unused_rows(sheet: Sheet) -> Iterator[Caution]:
    if not sheet.tally or sheet.catches:  # Only then is a row one fish.
        return
    table = sheet.file.table
    columns = {
        name: table.body.columns[index].take(sheet.rows)
        for index, name in table.named_columns().items()
        if index not in table.joined and not ignored.is_ignored(name, sheet.settings)
    }
    if not columns:
        return
    filled = np.column_stack([~c.rows_where(is_missing_name) for c in columns.values()])
    unused = signs.template_rows(filled)
    if not unused.any():
        return
    lacking = [
        n for n, empty in zip(columns, signs.left_empty(filled, unused), strict=True) if empty
    ]
    # With only the weight missing, say, it takes less to show that these are fish.
    share = 0.5 if len(lacking) > 1 else 0.1
    cells = (pd.Series(c.values, dtype=str)[c.codes[unused]] for c in columns.values())
    if any(signs.differs_by_fish(own.reset_index(drop=True), share) for own in cells):
        return
    if sheet.is_catch_list:
        unused &= ~rows_without_fish(table, sheet.settings)[sheet.rows]
    # A fish with no tag is a fish, as long as no other column is empty with it.
    unread = [name for name in lacking if name in sheet.file.unread().values()]
    if unused.any() and unread:
        yield Caution(
            "unused_rows",
            f"{counted(int(unused.sum()), 'row')} with no {' or '.join(map(quoted, lacking[:3]))} "
            f"counted as fish (the first: {sheet.place(unused)}). If they are a form's unused "
            "rows, the estimate is too high: delete them. If they are fish, add "
            f"`ignore: [{', '.join(unread)}]` under `data`.",
        )


def _twice(sheet: Sheet) -> Iterator[Caution]:
    if not (sheet.counts or (sheet.tally and sheet.is_catch_list)):
        return
    body = sheet.file.table.body
    telling = np.zeros(len(sheet.rows), dtype=bool)  # A line of a wide table is several rows.
    telling[np.unique(body.lines[sheet.rows], return_index=True)[1]] = True
    fewest = _FEWEST_FISH_TWICE
    if sheet.counts:
        largest = np.fmax.reduce([numbers_in(sheet.column(slot)) for slot in sheet.counts])
        telling &= largest > 0
        fewest = 3 if np.nanmax(largest, initial=0) > 2 else fewest
    prints = pd.Series(body.fingerprints[sheet.rows])
    if signs.mostly_twice(prints[telling], fewest):
        again = telling & prints.where(telling).duplicated().to_numpy()
        yield Caution(
            "rows_twice",
            "Most rows occur exactly twice, alike in every column (the first repeat: "
            f"{sheet.place(again)}). Both were used, which "
            f"doubles the fish{'' if sheet.is_catch_list else ' or makes the answer too sure'}. "
            "If they were entered twice, delete the repeats.",
        )


def _misplaced_pass(sheet: Sheet) -> Iterator[Caution]:
    """A pass that one visit lacks and another has twice, or has alone."""
    if not (sheet.is_catch_list and sheet.catches and sheet.pass_slot):
        return
    passes = sheet.passes
    visits = sheet.groups(slot for slot in sheet.identity if slot != sheet.pass_slot)
    rows = pd.crosstab(visits, passes)
    if rows.empty or (rows == 1).sum().sum() < _MOSTLY_ONE_ROW * (rows > 0).sum().sum():
        return
    # A rare fish may well be met on a later pass alone, but not many of them.
    fish = pd.Series(numbers_in(sheet.column(sheet.catches[0]))).groupby(visits).sum()
    is_alone = (rows.sum(axis=1) == 1) & (fish[rows.index] >= _TOO_MANY_TO_MISS)
    for number in rows.columns:
        twice = (rows[number] == 2) & (rows.sum(axis=1) == (rows > 0).sum(axis=1) + 1)
        surplus = twice | (is_alone & (rows[number] == 1) & (number > 1))
        lacking = (rows[number] == 0) & (rows.sum(axis=1) > 1)
        if surplus.any() and lacking.any() and (twice.any() or lacking.mean() < 0.25):
            suspects = np.isin(visits, rows.index[surplus]) & (passes == number)
            short = np.isin(visits, rows.index[lacking])
            yield Caution(
                "misplaced_pass",
                f"{sheet.place(suspects, 4)}: one visit has pass {number:g} "
                f"{'twice' if twice.any() else 'alone'}, and another lacks it "
                f"({sheet.place(short)}). If a date or site is mistyped, the estimates of both "
                "visits are wrong: correct it.",
            )


def _serial(sheet: Sheet) -> Iterator[Caution]:
    if len(sheet.catches) != 1 or sheet.settings.wide:
        return
    if np.mean(np.bincount(sheet.groups(sheet.identity))) < 1.5:
        return  # With a row for each event, 1, 2, 3 are catches.
    # The numbers may run through the rows that `where` and `by` leave out.
    body, (slot,) = sheet.file.table.body, sheet.catches
    numbers = numbers_in(body.columns[sheet.file.match.used[slot]])
    if pd.Series(numbers[sheet.rows]).nunique() < 3:
        return
    where = [body.columns[sheet.file.match.used[s]].codes for s in sheet.identity]
    kinds = [body.columns[i] for i in sheet.file.unread()]
    restarts = [where, [], *(where[:i] + where[i + 1 :] for i in range(len(where)))]
    restarts += [[*where, kind.codes] for kind in kinds if 1 < len(kind.values) <= _MOST_KINDS]
    some = slice(0, 20_000)  # Enough to tell, in a file of a million fish.
    numbers = numbers[some]
    events = (group_codes((c[some] for c in codes), len(numbers)) for codes in restarts)
    if any(signs.is_serial(numbers, codes) for codes in events):
        cure = f"take `{slot.role.name}` out of `columns`" if slot.configured else "rename it"
        yield Caution(
            "serial_as_count",
            f"{quoted(sheet.header(slot))} runs 1, 2, 3 like a serial number, but was read as "
            "numbers of fish, which makes the estimate far too high. If a row is one fish, "
            f"{cure}{'' if sheet.is_catch_list else ' and add `layout: catch_list` under `data`'}.",
        )


def _skipped_word(sheet: Sheet) -> Iterator[Caution]:
    def is_no_value(text: str) -> bool:
        codes = map(label_key, sheet.settings.missing_everywhere)
        return is_missing_measurement(text) or label_key(text) in codes

    for slot in sheet.counts if sheet.settings.on_bad_rows == "skip" else ():
        column = sheet.column(slot)
        is_word = np.isnan(numbers_in(column)) & ~column.rows_where(is_no_value)
        words = column.codes_by(label_key)
        times = np.bincount(words[is_word], minlength=1)
        if times.max() >= _MANY_WORDS:
            word = column.cell(first_rows(words, np.flatnonzero(words == times.argmax()))[0])
            yield Caution(
                "skipped_word",
                f"{times.max():,} rows were skipped for having {quoted(word.strip())} in "
                f"{quoted(sheet.header(slot))}. If these are the largest counts, the estimates are "
                "too low and changes too small: type your best number for each. If they were not "
                f"counted, add `missing: [{word.strip()}]` under `data`.",
            )
