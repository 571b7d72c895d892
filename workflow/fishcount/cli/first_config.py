"""A draft of a study, written out as a commented config.yaml."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from fishcount import methods
from fishcount.cli.drafting import Draft, Drafter, read_tables
from fishcount.errors import printable
from fishcount.study.asking.proposal import Guess
from fishcount.tables.files.sketch import Column
from fishcount.tables.record.problems import first_few

_PLAIN = re.compile(r"(?!(true|false|null|yes|no|on|off)$)[A-Za-z_][\w./ -]*(?<! )", re.I)
_MOST_DESCRIBED = 12
_WIDTH = 100
_INTRODUCTION = (
    "Made by `fishcount init` from your files. Correct what is wrong, then run `fishcount check` "
    "and `fishcount run`. The commented lines at the end are optional."
)


def first_config(folder: Path, files: Sequence[Path], method: str | None) -> tuple[str, str | None]:
    """The text of config.yaml with no question answered, and its method: None if none fits."""
    draft = Drafter(read_tables(files, folder), folder, method).draft({})
    return config_text(draft, folder), draft.method.value if draft.method else None


def config_text(draft: Draft, folder: Path) -> str:
    found = draft.proposal
    lines = [*_comment(_INTRODUCTION, 0), "studies:", f"  {_study_name(folder)}:"]
    lines += _entry("method", draft.method, 4) if draft.method else _no_method()
    for key, guess in found.settings.items():
        lines += _entry(key, guess, 4)
    lines += ["    data:", *_data_lines(draft)]
    if unconfirmed := draft.interview.unconfirmed():
        lines.append("    unconfirmed: # correct the guess if need be, then delete its line")
        lines += [f"      {key}: {_flow(others)}" for key, others in unconfirmed.items()]
    for hint in found.hints:
        lines += ["", *_comment(hint.source, 4), f"    # {hint.line}"]
    return printable("\n".join([*lines, ""]))


def _no_method() -> Iterator[str]:
    yield from _comment("Cannot tell. Choose one of these:", 4)
    for name in methods.names():
        yield from _comment(
            f"{name}: {'; '.join(methods.load(name, 'guess').FIELD_WORK.values())}", 4
        )
    yield "    method: FILL IN"


def _study_name(folder: Path) -> str:
    name = re.sub(r"\W+", "_", folder.resolve().name).strip("_")[:60]
    return name if _PLAIN.fullmatch(name) and name.casefold() != "index" else "study"


def _data_lines(draft: Draft) -> Iterator[str]:
    main, found = draft.gathered.main, draft.proposal
    for key, guess in draft.data.items():
        yield from _entry(key, guess, 6)
    for table in draft.gathered.left_out:
        sheet = f", sheet {table.sheet}" if table.sheet else ""
        yield from _comment(f"Not used: {first_few(dict.fromkeys(table.paths))}{sheet}.", 6)
    if found.columns:
        yield "      columns:"
    for role, guess in found.columns.items():
        yield from _entry(role, guess, 8)
    if unread := [column.name for column in found.free if column.name != main.origin]:
        yield from _comment(f"Not read: {first_few(unread, 30)}.", 6)
    if main.columns and not found.columns:
        yield from _comment("Name the columns as `columns: {ROLE: HEADER}`. They hold:", 6)
        for column in main.columns[:_MOST_DESCRIBED]:
            yield from _comment(f"  {column.name}: {_contents(column)}", 6)


def _contents(column: Column) -> str:
    distinct = f"{len(column.values):,} different"
    if column.is_number:
        return f"numbers from {column.numbers.min():g} to {column.numbers.max():g}, {distinct}"
    return f"{first_few(column.values, 3)} ({distinct})" if column.values else "nothing"


def _entry(key: str, guess: Guess, indent: int) -> list[str]:
    start, value, reason = f"{' ' * indent}{key}:", guess.value, " ".join(guess.reason.split())
    if isinstance(value, list) and any(isinstance(item, Mapping) for item in value):
        items = [f"{' ' * indent}  - {_flow(item)}" for item in value]
        return [f"{start} # {reason}" if reason else start, *items]
    line = f"{start} {_flow(value)}"
    if len(line) + len(reason) + 3 > _WIDTH:
        return [*_comment(reason, indent), line]
    return [f"{line} # {reason}" if reason else line]


def _comment(text: str, indent: int) -> list[str]:
    start = f"{' ' * indent}# "
    return textwrap.wrap(text, _WIDTH, initial_indent=start, subsequent_indent=start)


def _flow(value: Any) -> str:
    """YAML on one line. Text that YAML might take for something else is quoted."""
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_flow(key)}: {_flow(item)}' for key, item in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    is_plain = isinstance(value, str) and _PLAIN.fullmatch(value)
    return value if is_plain else json.dumps(value, ensure_ascii=False)
