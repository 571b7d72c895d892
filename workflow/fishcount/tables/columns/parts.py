"""The parts into which `by` splits a study."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fishcount.core.caution import Caution
from fishcount.tables.advice import file_cautions, lookalikes, vocabulary
from fishcount.tables.catch.no_fish import rows_without_fish
from fishcount.tables.columns.selection import Selection, all_of
from fishcount.tables.files import limits
from fishcount.tables.files.body import first_rows, group_codes
from fishcount.tables.files.store import Store
from fishcount.tables.files.table import Table
from fishcount.tables.record.findings import Findings
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import first_few, quoted
from fishcount.tables.steps.absent import absent_headers
from fishcount.tables.steps.derive import is_class_of_fish
from fishcount.tables.values.cells import (
    is_missing_name,
    label_key,
    label_spelling,
    natural_key,
    nearest,
)


def find_parts(store: Store, by: Sequence[str], findings: Findings) -> dict[str, dict[str, str]]:
    """Each part's label, in natural order, to its value under each header of `by`."""
    settings = store.settings
    tables = [store.table(path, by) for path in store.files]
    if not tables:
        findings.fail("" if findings.structural else "there is no table to read.")
    if problems := absent_headers(store, tables, stacked=False):
        findings.structural += problems
        findings.fail()
    findings.structural += _absent(tables, by, "by") + _absent(tables, settings.where, "where")
    findings.structural += [problem for table in tables for problem in table.formulas_in(by)]
    if findings.structural:
        findings.fail()
    # A lake that was fished is a part even if the species asked for was not caught there.
    of_events = settings.layout == "catch_list" and not any(_of_fish(store, name) for name in by)
    selection, found = Selection(settings), _Found(by)
    for table in tables + (store.events() if of_events else []):
        if all(map(table.header.find, by)):
            filters = {n: i for n in settings.where if (i := table.index(n)) is not None}
            masks = selection.masks(table.path, table.body, filters, table.usual_mark(settings))
            kept = (m for name, m in masks.items() if not (of_events and _of_fish(store, name)))
            found.add(table, all_of(kept, len(table)), store, findings)
    if not found.parts:
        selection.report(findings)
        names = " and ".join(map(quoted, by))
        hint = " Check the `key` of `join`." if any(t.body.unjoined for t in tables) else ""
        findings.fail("" if findings.structural else f"no row has a value in {names}.{hint}")
    for name in by:
        labels = [label for (header, _), label in found.spellings.items() if header == name]
        if warning := lookalikes.warning(labels, name):
            findings.warn(Caution("lookalike_labels", warning))
    return found.labelled()


@dataclass
class _Found:
    by: Sequence[str]
    parts: set[tuple[str, ...]] = field(default_factory=set)
    spellings: dict[tuple[str, str], str] = field(default_factory=dict)

    def add(self, table: Table, rows: np.ndarray, store: Store, findings: Findings) -> None:
        columns = [column for name in self.by if (column := table.column(name))]
        codes = store.settings.missing_everywhere
        rows = rows & ~np.isin(table.body.lines, list(table.body.misaligned))
        for name, column in zip(self.by, columns, strict=True):
            if store.settings.layout == "catch_list" and _of_fish(store, name):
                rows &= ~rows_without_fish(table, store.settings)
            rows &= column.lines > 0  # The parts report the rows that a joined table lacks.
            empty = column.rows_where(lambda text: is_missing_name(text) or text.strip() in codes)
            findings.warn_of_lines(
                table.path,
                np.unique(table.body.lines[rows & empty]).tolist(),
                Caution(
                    "rows_without_part",
                    f"no value in {quoted(name)}, so left out of every part. Fill it in, or if "
                    f"it is the same as above, add `fill_down: [{name}]` under `data`.",
                ),
            )
            rows &= ~empty
        file_cautions.warn_of_garbled(table.path, table.header.grid, columns, findings)
        groups = group_codes((column.codes for column in columns), len(table))
        for row in first_rows(groups, np.flatnonzero(rows)).tolist():
            cells = zip(self.by, (label_spelling(c.cell(row)) for c in columns), strict=True)
            self.parts.add(
                tuple(self.spellings.setdefault((n, label_key(text)), text) for n, text in cells)
            )
            if len(self.parts) > limits.MAX_PARTS:
                findings.fail(
                    f"`by` makes more than the limit of {limits.MAX_PARTS:,} parts. Check that it "
                    "names the right columns, or choose fewer with `where`."
                )

    def labelled(self) -> dict[str, dict[str, str]]:
        parts: dict[str, dict[str, str]] = {}
        for values in sorted(
            self.parts,
            key=lambda part: (
                [natural_key(v.casefold().removeprefix("under ")) for v in part],
                part,
            ),
        ):
            label = "/".join(values)
            while label in parts:  # 'a/b' with 'c', and 'a' with 'b/c'
                label += "'"
            parts[label] = dict(zip(self.by, values, strict=True))
        return parts


def _of_fish(store: Store, name: str) -> bool:
    """Whether a column may describe the fish, as far as can be told without a method's roles."""
    if label_key(name) in map(label_key, store.settings.event_columns):
        return False
    if label_key(name) in map(label_key, store.settings.fish_columns):
        return True
    if is_class_of_fish(name, store.settings):
        return True
    in_events = any(table.header.find(name) for table in store.events())
    return not in_events and not vocabulary.says_only(name, vocabulary.EVENT)


def _absent(tables: Sequence[Table], names: Sequence[str] | dict, key: str) -> list[Problem]:
    headers = [name for table in tables for name in table.header.names]
    return [
        Problem(
            file=first_few(table.path for table in tables),
            message=f"no column {quoted(name)} for `{key}`; "
            f"{nearest(name, headers, 'the headers are')} Correct it in `{key}`.",
        )
        for name in names
        if not any(table.header.find(name) for table in tables)
    ]
