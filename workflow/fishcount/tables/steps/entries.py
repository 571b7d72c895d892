"""What an entry of `files` does to its own files: `rename` and `set`."""

from dataclasses import replace

import numpy as np

from fishcount.tables.files.body import Column
from fishcount.tables.files.headers import Header
from fishcount.tables.files.table import Table
from fishcount.tables.record.problems import UnreadableError, quoted
from fishcount.tables.steps.settings import FileEntry
from fishcount.tables.values.cells import label_key, tidy
from fishcount.tables.values.numerals import from_config


def renamed(header: Header, entry: FileEntry) -> Header:
    new = {index: tidy(name) for old, name in entry.rename.items() for index in header.find(old)}
    if not new:
        return header
    names = [new.get(index, name) for index, name in enumerate(header.names)]
    for name in new.values():
        if list(map(label_key, names)).count(label_key(name)) > 1:
            raise UnreadableError(
                f"`rename` would give two columns the header {quoted(name)}. Rename the other too.",
                header.line,
            )
    return header.renamed(names)


def with_constants(table: Table, entry: FileEntry) -> Table:
    if not entry.set:
        return table
    zeros = np.zeros(len(table), dtype=np.uint8)
    for name, value in entry.set.items():
        if table.index(name) is not None:
            raise UnreadableError(
                f"`set` adds the column {quoted(name)}, but the file has one. Take it out of "
                "`set`, or give the file's own column another header with `rename`.",
                table.header.line,
            )
        table = table.with_made(name, Column([from_config(value)], zeros, table.body.lines))
    # Rows typed alike on two occasions are no copies of each other.
    fingerprints = table.body.fingerprints ^ hash(tuple(entry.set.items()))
    shown = ", ".join(f"{quoted(name)} = {value}" for name, value in entry.set.items())
    return replace(
        table,
        body=replace(table.body, fingerprints=fingerprints),
        notes=[*table.notes, f"{table.path}: `set` gave every row {shown}."],
    )
