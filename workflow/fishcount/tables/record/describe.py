"""How each file was read, as plain text."""

from collections.abc import Sequence

from fishcount.tables.record.ledger import FileRecord, Ledger
from fishcount.tables.record.problems import printable, problem_lines, quoted
from fishcount.tables.values.cells import header_key


def describe(ledger: Ledger) -> str:
    lines = [line for record in ledger.files for line in _file_lines(record)]
    sections: dict[str, Sequence[str]] = {
        "Notes": ledger.notes,
        "Warnings": ledger.warnings,
        "Skipped rows": problem_lines(ledger.skipped),
    }
    for title, entries in sections.items():
        if entries:
            lines += [f"{title}:", *(f"  {entry}" for entry in entries)]
    return "\n".join(map(printable, lines))


def _file_lines(record: FileRecord) -> list[str]:
    headers: dict[str, list[str]] = {}
    for name, header in record.roles.items():
        role, _, key = name.partition(":")
        # A role of many headers is keyed by them, unless `columns` maps keys such as ages to them.
        shown = role if header_key(key) in ("", header_key(header)) else f"{role} {key}"
        headers.setdefault(shown, []).append(quoted(header))
    roles = [f"{role} = {' and '.join(own)}" for role, own in headers.items()]
    reasons = [f"{reason}: {rows:,}" for reason, rows in record.rows_dropped.items()]
    dropped = f"{sum(record.rows_dropped.values()):,}"
    facts = {
        "encoding": record.encoding,
        "separator": record.separator,
        "sheet": record.sheet,
        "header line": record.header_line,
        "joined on": ", ".join(map(quoted, record.joined_on)),
        "columns": ", ".join(roles),
        "rows kept": f"{record.rows_kept:,}",
        "rows dropped": f"{dropped} ({'; '.join(reasons)})" if reasons else dropped,
    }
    if not (record.rows_kept or reasons or record.roles):  # its reading stopped before the rows
        del facts["rows kept"], facts["rows dropped"]
    return [record.path, *(f"  {name + ':':<14}{fact}" for name, fact in facts.items() if fact)]
