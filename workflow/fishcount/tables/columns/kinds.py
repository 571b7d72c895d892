"""Whether a covariate's column holds numbers or labels."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fishcount.tables.columns.matching import Slot
from fishcount.tables.columns.roles import Kind
from fishcount.tables.files.body import Column
from fishcount.tables.files.store import Store
from fishcount.tables.record.problems import DataError
from fishcount.tables.values import numerals
from fishcount.tables.values.cells import is_missing_measurement


def with_own_kinds(slots: list[Slot], store: Store, filters: Sequence[str]) -> list[Slot]:
    """The slots, with a kind for each column of a role that has `kinds`."""
    names = [*(slot.header for slot in slots), *filters]

    def settled(slot: Slot) -> Slot:
        if slot.role.kinds is None:
            return slot
        known = dict(slot.role.kinds).get(slot.name.partition(":")[2])
        kind = known or store.remember(("kind", slot.header), lambda: _kind(slot, store, names))
        return replace(slot, role=replace(slot.role, kind=kind))

    return [settled(slot) for slot in slots]


def _kind(slot: Slot, store: Store, names: Sequence[str]) -> Kind:
    """The majority decides, so that a mistyped number is a named problem and not a level."""
    lead = 0
    for path in store.files:
        with suppress(DataError):  # Reported when the file is read.
            if (column := store.table(path, names).column(slot.header)) is not None:
                lead += _numbers_less_labels(column)
    return "number" if lead >= 0 else "label"


def _numbers_less_labels(column: Column) -> int:
    mark = numerals.usual_mark(column.values)
    votes = [
        0
        if is_missing_measurement(text)
        else (-1 if math.isnan(numerals.parse_number(text, mark)) else 1)
        for text in column.values
    ]
    return int(np.array(votes, dtype=int)[column.codes].sum())
