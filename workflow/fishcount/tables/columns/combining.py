"""Several files as one table: stacked or joined, with one spelling for each label."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.tables.advice import lookalikes
from fishcount.tables.columns.matching import Slot
from fishcount.tables.columns.typed_file import FINGERPRINT
from fishcount.tables.record.findings import BAD_ROW, Findings
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import counted, first_few, quoted
from fishcount.tables.values.cells import cell_text, label_key
from fishcount.tables.values.parsing import DATE_TYPE

_TYPES = {"label": "str", "text": "str", "date": DATE_TYPE}


def stack(parts: Mapping[str, pd.DataFrame], slots: Sequence[Slot]) -> pd.DataFrame:
    types = {slot.name: _TYPES.get(slot.role.kind, "float64") for slot in slots}
    types |= {"_file": "str", "_line": "int64"}
    marks = (name for part in parts.values() for name in part if name.startswith("_"))
    types |= {name: "float64" for name in marks if name not in (*types, FINGERPRINT)}
    frames = [
        part.assign(_file=path).reindex(columns=list(types)).astype(types)
        for path, part in parts.items()
    ]
    return pd.concat(frames, ignore_index=True)


def unify_labels(frame: pd.DataFrame, slots: Sequence[Slot], findings: Findings) -> None:
    """Give each label its first spelling, so that rows added later change no earlier result."""
    for slot in slots:
        if slot.role.kind != "label":
            continue
        first: dict[str, str] = {}
        changes = {}
        for spelling in frame[slot.name].dropna().unique():
            if first.setdefault(key := label_key(spelling), spelling) != spelling:
                changes[spelling] = first[key]
        is_free = slot.role.choices is None and not slot.name.startswith("_")
        if is_free and (warning := lookalikes.warning(first.values(), slot.header)):
            findings.warn(Caution("lookalike_labels", warning))
        if changes:
            respelled = frame[slot.name].map(changes).astype("str")
            examples = first_few(f"{quoted(old)} as {quoted(new)}" for old, new in changes.items())
            rows = counted(int(respelled.notna().sum()), "row")
            findings.note(
                f"In {rows}, {quoted(slot.header)} had another spelling: read {examples}."
            )
            frame[slot.name] = respelled.fillna(frame[slot.name])


def warn_of_copies(parts: Mapping[str, pd.DataFrame], findings: Findings) -> None:
    """Warn of rows typed alike in two files, or of a file whose values are all in earlier files."""
    parts = {
        path: part[part["_rows"] > 0] if "_rows" in part else part for path, part in parts.items()
    }
    paths = [path for path, part in parts.items() if len(part)]
    if len(paths) < 2:
        return
    frames = [parts[path] for path in paths]
    owners = np.repeat(np.arange(len(paths)), [len(frame) for frame in frames])
    as_typed = _first_owners([frame[FINGERPRINT] for frame in frames], owners)
    values = (frame.drop(columns=["_line", FINGERPRINT]) for frame in frames)
    as_read = _first_owners([pd.util.hash_pandas_object(v, index=False) for v in values], owners)
    start = 0
    for number, (path, frame) in enumerate(zip(paths, frames, strict=True)):
        rows = slice(start, start := start + len(frame))
        sources = as_read[rows] if (as_read[rows] != number).all() else as_typed[rows]
        repeated = sources != number
        if repeated.any():
            others = first_few(paths[other] for other in np.unique(sources[repeated]))
            findings.warn_of_lines(
                path,
                frame["_line"][repeated].tolist(),
                Caution(
                    "copied_rows",
                    f"the same as rows of {others}, so they count twice. If one file is a copy, "
                    "leave it out of `files`.",
                ),
            )


def _first_owners(hashes: Sequence[pd.Series], owners: np.ndarray) -> np.ndarray:
    return pd.Series(owners).groupby(np.concatenate(hashes)).transform("min").to_numpy()


def join(
    stacked: pd.DataFrame, on: str, findings: Findings, why_repeated: str = ""
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row for each value of `on`, and the stacked rows that went into them."""
    stacked = _without(stacked, stacked[on].isna(), on, findings, "a value is needed here.")
    stacked = _without(
        stacked,
        stacked.duplicated(["_file", on]),
        on,
        findings,
        f"an earlier row of the file has this {on}. {why_repeated or 'Keep one row for each.'}",
        skippable=not why_repeated,
    )
    for name in stacked.columns.drop([on, "_file", "_line"]):
        filled = stacked[stacked[name].notna()]
        first = filled.groupby(on)[[name, "_file", "_line"]].transform("first")
        clashes = first[filled[name] != first[name]]
        messages = {
            row: f"{path}, line {line} has {quoted(cell_text(value))} for the same {on}. "
            "Make the files agree."
            for row, value, path, line in clashes.itertuples(name=None)
        }
        stacked = _without(stacked, stacked.index.isin(list(messages)), name, findings, messages)
    return stacked.groupby(on, as_index=False).first()[stacked.columns], stacked


def row_problem(
    path: str, line: int, name: str, value: object, message: str, findings: Findings
) -> Problem:
    """A problem with the value that column `name` of a typed frame holds."""
    header = findings.record(path).roles.get(name, name)
    shown = "" if pd.isna(value) else str(cell_text(value))
    return Problem(file=path, line=line, column=header, value=shown, message=message)


def remove_rows(rows: pd.DataFrame, reason: str, findings: Findings) -> None:
    for path, own in rows.groupby("_file"):
        # A line of a wide table is several rows, and a row of an added-up list several lines.
        numbers = own["_line"] if findings.row_per_line else own.index
        sizes = own["_rows"].tolist() if "_rows" in own else [1] * len(own)
        findings.remove_records(str(path), dict(zip(numbers.tolist(), sizes, strict=True)), reason)


def _without(
    frame: pd.DataFrame,
    mask: pd.Series | np.ndarray,
    name: str,
    findings: Findings,
    message: str | dict[int, str],
    skippable: bool = True,
) -> pd.DataFrame:
    def problem(row: int) -> Problem:
        path, line, value = (frame.at[row, column] for column in ("_file", "_line", name))
        text = message if isinstance(message, str) else message[row]
        return row_problem(path, int(line), name, value, text, findings)

    add = findings.add_bad_rows if skippable else findings.add_shape_faults
    add(frame.index[mask].tolist(), problem)
    remove_rows(frame[mask], BAD_ROW, findings)
    return frame[~mask]
