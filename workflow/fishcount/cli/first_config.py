"""`fishcount init --from`: a commented config.yaml, guessed from the user's own files."""

import json
import os
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from fishcount import methods
from fishcount.cli.gathering import Gathered, gather
from fishcount.core.files import Json
from fishcount.errors import FishcountError, printable
from fishcount.study.proposal import Guess, Proposal
from fishcount.tables.advice.cautions import likely_codes
from fishcount.tables.files.sketch import Column, Sketch, sketches
from fishcount.tables.record.problems import UnreadableError, first_few

_PLAIN = re.compile(r"(?!(true|false|null)$)[A-Za-z_][\w./ -]*(?<! )", re.I)
_MOST_DESCRIBED = 12
_INTRODUCTION = (
    "Guessed from the headers and values of your files; each guess has its reason. Correct what is "
    "wrong, answer the commented lines, then run `fishcount check` and `fishcount run`."
)


def first_config(folder: Path, files: Sequence[Path], method: str | None) -> tuple[str, str | None]:
    """The text of config.yaml, and its method: None if the files do not show one."""
    gathered = gather([sketch for file in files for sketch in _sketches(file, folder)])
    proposals = {name: _proposal(name, gathered.main) for name in methods.names()}
    ranked = sorted(proposals, key=lambda name: -proposals[name].score)
    possible = [name for name in ranked if proposals[name].score > 0]
    chosen = method or next(iter(possible), None)
    proposal = proposals[chosen] if chosen else Proposal(gathered.main)
    lines = [*_comment(_INTRODUCTION, 0), "studies:", f"  {_study_name(folder)}:"]
    if chosen:
        reason = "as you asked" if method else proposal.reason
        lines += _entry("method", Guess(chosen, reason, [m for m in possible if m != chosen]), 4)
    else:
        lines += _comment("Cannot tell. Choose one of these:", 4)
        for name in methods.names():
            lines += _comment(f"{name}: {import_module(f'{methods.__name__}.{name}').__doc__}", 4)
        lines.append("    method: FILL IN")
    for key, guess in proposal.settings.items():
        lines += _entry(key, guess, 4)
    lines += ["    data:", *_data_lines(gathered, proposal)]
    for question in proposal.questions:
        lines += ["", *_comment(question.source, 4), f"    # {question.line}"]
    return printable("\n".join([*lines, ""])), chosen


def _sketches(file: Path, folder: Path) -> list[Sketch]:
    if not file.is_file():
        raise FishcountError(f"There is no file {file}.")
    name = file.resolve()
    with suppress(ValueError):  # on another drive
        # A file that shares no folder with the study will not move with it.
        if Path(os.path.commonpath([name, folder.resolve()])).name:
            name = Path(os.path.relpath(name, folder.resolve()))
    if file.suffix.lower() == ".inp":
        return [Sketch([name.as_posix()])]
    try:
        return sketches(file, name.as_posix())
    except UnreadableError as error:
        raise FishcountError(f"{file}: {error}") from None


def _proposal(method: str, sketch: Sketch) -> Proposal:
    proposal = Proposal(sketch)
    if (methods.folder(method) / "guess.py").exists():
        try:
            methods.load(method, "guess").guess(proposal)
        except FishcountError:  # such as ages in a notation that this method refuses
            proposal.score = 0
    return proposal


def _study_name(folder: Path) -> str:
    name = re.sub(r"\W+", "_", folder.resolve().name).strip("_")[:60]
    return name if _PLAIN.fullmatch(name) and name.casefold() != "index" else "study"


def _data_lines(gathered: Gathered, proposal: Proposal) -> Iterator[str]:
    main = gathered.main
    yield f"      files: {_flow(main.paths)}"
    if main.sheet:
        yield from _entry("sheet", Guess(main.sheet, "the sheet with the most rows"), 6)
    if not main.has_header:
        yield from _entry("header", Guess(False, "no row holds names, so columns go by number"), 6)
    for key, guess in (
        proposal.data | _missing_codes(proposal) | _without_totals(proposal)
    ).items():
        yield from _entry(key, guess, 6)
    if words := _words_among_numbers(proposal):
        yield from _comment("If these mean that there is no value, list them under `missing`.", 6)
        yield f"      # missing: {_flow(words)}"
    if gathered.joined:
        yield "      join: # tables that have one row for each value of the headers in `key`"
    for joined in gathered.joined:
        entry: Json = {"files": joined.table.paths, "key": joined.key}
        entry |= {"sheet": joined.table.sheet} if joined.table.sheet else {}
        if joined.lists_visits and "layout" in proposal.data:
            yield from _comment("Taken to list every visit, so that those with no fish count.", 8)
            entry["events"] = True
        yield f"        - {_flow(entry)}"
    for table in gathered.left_out:
        sheet = f", sheet {table.sheet}" if table.sheet else ""
        text = f"Not used: {first_few(table.paths)}{sheet}. No shared headers match its rows"
        yield from _comment(f"{text} to all of the data's. `join` and `where` can.", 6)
    if proposal.columns:
        yield "      columns:"
    for role, guess in proposal.columns.items():
        yield from _entry(role, guess, 8)
    if unread := [column.name for column in proposal.free]:
        yield from _comment(f"Not read: {first_few(unread, 30)}.", 6)
    if not proposal.score:
        text = (
            "Cannot tell which column is which. Name them as `columns: {ROLE: HEADER}`. They hold:"
        )
        yield from _comment(text, 6)
        for column in main.columns[:_MOST_DESCRIBED]:
            yield from _comment(f"  {column.name}: {_contents(column)}", 6)


def _contents(column: Column) -> str:
    distinct = f"{len(column.values):,} different"
    if column.is_number:
        return f"numbers from {column.numbers.min():g} to {column.numbers.max():g}, {distinct}"
    return f"{first_few(column.values, 3)} ({distinct})" if column.values else "nothing"


def _words_among_numbers(proposal: Proposal) -> list[str]:
    """Words such as `n/f` in numeric columns, which may be codes for no value.

    Cells with a digit are left out, since they are more likely slips.
    """
    odd = (c.cells[c.numbers.isna()].dropna() for c in proposal.taken if c.is_number)
    words = (text for cells in odd for text in cells if not re.search(r"\d|total", text, re.I))
    return list(dict.fromkeys(words))[:5]


def _missing_codes(proposal: Proposal) -> dict[str, Guess]:
    columns = proposal.taken if proposal.score else proposal.sketch.columns
    measured = [c for c in columns if c.is_number and not c.is_year]
    codes = {code: c.name for c in measured for code in likely_codes(c.numbers.dropna())}
    reason = f"far from the other values of {first_few(dict.fromkeys(codes.values()))}"
    numbers = [int(code) if code.is_integer() else code for code in codes]
    return {"missing": Guess(numbers, reason)} if codes else {}


def _without_totals(proposal: Proposal) -> dict[str, Guess]:
    kept = {}
    for column in proposal.taken:
        own = [value for value in column.values if value.casefold() not in ("total", "totals")]
        if 0 < len(own) < len(column.values) <= 12 and not column.is_number:
            kept[column.name] = own
    return {"where": Guess(kept, "leaves out the totals; list new values too")} if kept else {}


def _entry(key: str, guess: Guess, indent: int) -> list[str]:
    reason = guess.reason + (f"; or {first_few(guess.others)}" if guess.others else "")
    line = f"{' ' * indent}{key}: {_flow(guess.value)}"
    if len(line) + len(reason) > 97:
        return [*_comment(reason, indent), line]
    return [f"{line} # {' '.join(reason.split())}"]


def _comment(text: str, indent: int) -> list[str]:
    start = f"{' ' * indent}# "
    return textwrap.wrap(text, 100, initial_indent=start, subsequent_indent=start)


def _flow(value: Any) -> str:
    """YAML on one line. Text that YAML might take for something else is quoted."""
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_flow(key)}: {_flow(item)}' for key, item in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    is_plain = isinstance(value, str) and _PLAIN.fullmatch(value)
    return value if is_plain else json.dumps(value, ensure_ascii=False)
