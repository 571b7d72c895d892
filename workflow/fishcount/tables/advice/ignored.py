"""The columns that `data.ignore` says do not matter."""

from collections.abc import Iterable, Iterator

from fishcount.core.caution import Caution
from fishcount.tables.advice.unread import Unread
from fishcount.tables.columns.chosen import Chosen
from fishcount.tables.record.problems import first_few, quoted
from fishcount.tables.settings import DataSettings
from fishcount.tables.values.cells import header_key, nearest


def is_ignored(header: str, settings: DataSettings) -> bool:
    return header_key(header) in map(header_key, settings.ignore)


def heeded(columns: Iterable[Unread], settings: DataSettings) -> list[Unread]:
    return [column for column in columns if not is_ignored(column.name, settings)]


def ignored_notes(settings: DataSettings) -> list[str]:
    names = first_few(map(quoted, settings.ignore), len(settings.ignore))
    return [f"Taken not to matter, as `ignore` says: {names}."] if names else []


def misplaced(files: Iterable[Chosen], settings: DataSettings) -> Iterator[Caution]:
    """Entries of `ignore` that do nothing: no file has that header, or it is read all the same."""
    headers, roles = [], {}
    for file in files:
        headers += file.table.header.names
        for slot, index in file.match.used.items():
            roles[header_key(file.table.header.names[index])] = slot.role.name
    for name in settings.ignore:
        if role := roles.get(header_key(name)):
            yield Caution(
                "ignored_but_read",
                f"{quoted(name)} is listed in `ignore`, but was read as {role}. If that is right, "
                "take it out of `ignore`; if not, take it out of `columns`, or rename it.",
            )
        elif header_key(name) not in map(header_key, headers) and not settings.wide:
            hint = nearest(name, headers, "the headers are")
            text = f"`ignore` lists {quoted(name)}, which is no column; {hint}"
            yield Caution("ignored_absent", text, level="note")
