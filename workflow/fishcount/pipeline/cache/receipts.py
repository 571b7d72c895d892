"""Proof that a result is whole and was made from today's inputs.

A step ends by writing a receipt: its key, the content of the results that it read, and the hash
of each file that it wrote. A step that fails leaves the reason in the receipt's place, until it is
tried again. Results whose receipts no longer hold are set aside, and Snakemake then rebuilds what
is missing. So nothing rests on the .snakemake folder.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypedDict

from fishcount.core.files import digest, file_sha256, read_json, write_json
from fishcount.pipeline.cache import keys
from fishcount.pipeline.store.layout import StudyPaths
from fishcount.pipeline.store.manifest import REPORT, Manifest, fitted_parts, read_manifest

# Every run checks every receipt, so a larger file is hashed again only if its time has changed.
_ALWAYS_HASHED = 1_000_000


class Receipt(TypedDict):
    key: str
    read: str
    """The digest of the files of the steps that this one read."""
    files: dict[str, tuple[int, str, int]]
    """Path to size, SHA-256 and time."""
    versions: dict[str, str]


def read_receipt(paths: StudyPaths, step: str) -> Receipt | None:
    """None if the step left none, failed, or its receipt is damaged or a copy of another's."""
    receipt = _read(paths, step)
    try:
        if "versions" not in receipt:
            receipt = _from_format_1(receipt)
        files = {name: (size, sha, time) for name, (size, sha, time) in receipt["files"].items()}
        is_sound = isinstance(receipt["key"], str) and isinstance(receipt["versions"], dict)
    except (AttributeError, KeyError, TypeError, ValueError):
        return None
    is_own = files and all(map(paths.includes, files))
    return receipt if is_sound and is_own else None


def _from_format_1(receipt: Any) -> Receipt:
    """It can vouch for no step, but still shows which files we wrote."""
    files = {name: (size, sha256, 0) for name, (size, sha256) in receipt["files"].items()}
    return {"key": "", "read": "", "files": files, "versions": {}}


def _read(paths: StudyPaths, step: str) -> Any:
    with suppress(OSError, ValueError):
        return read_json(paths.receipt(step))


def steps_ever_run(paths: StudyPaths) -> set[str]:
    """The steps of this or an earlier manifest that have left a receipt."""
    kinds = ("hand_off", "fit", "compare", REPORT)
    return {step for step in _steps_with_receipts(paths) if step.partition("/")[0] in kinds}


def _steps_with_receipts(paths: StudyPaths) -> list[str]:
    folder = paths.receipt(REPORT).parent
    files = sorted(folder.rglob("[!.]*.json"))
    return [file.relative_to(folder).with_suffix("").as_posix() for file in files]


def write_failure(paths: StudyPaths, step: str, reason: str) -> None:
    write_json(paths.receipt(step), {"failed": reason})


def failure_of(paths: StudyPaths, step: str) -> str:
    receipt = _read(paths, step)
    return str(receipt.get("failed", "")) if isinstance(receipt, dict) else ""


def failed_steps(paths: StudyPaths) -> dict[str, str]:
    """Each step whose last attempt failed, with the reason."""
    steps = _steps_with_receipts(paths)
    return {step: reason for step in steps if (reason := failure_of(paths, step))}


def failures_of(paths: StudyPaths) -> str:
    return "\n".join(dict.fromkeys(failed_steps(paths).values()))


def write_receipt(
    paths: StudyPaths,
    step: str,
    key: str,
    files: Iterable[Path],
    read: str = "",
    versions: Mapping[str, str] | None = None,
) -> None:
    receipt: Receipt = {"key": key, "read": read, "files": {}, "versions": dict(versions or {})}
    for file in files:
        stat, name = file.stat(), file.relative_to(paths.root).as_posix()
        receipt["files"][name] = (stat.st_size, file_sha256(file), stat.st_mtime_ns)
    write_json(paths.receipt(step), receipt)


@contextmanager
def with_receipt(paths: StudyPaths, step: str) -> Iterator[list[Path]]:
    """Goes around a step of the manifest, which adds to the list any file but its main one."""
    manifest, written = read_manifest(paths), [paths.output(step)]
    read = content_read(paths, manifest, step)
    yield written
    write_receipt(paths, step, manifest["steps"][step]["key"], written, read, keys.software())


def content_read(paths: StudyPaths, manifest: Manifest, step: str) -> str:
    """The digest of the results that a step reads, as they are now."""
    receipts = [read_receipt(paths, name) for name in manifest["steps"][step]["reads"]]
    receipts += [read_receipt(part, REPORT) for part in fitted_parts(paths, manifest).values()]
    return digest([r and [mark[1] for mark in r["files"].values()] for r in receipts])


def is_done(paths: StudyPaths, step: str, key: str, read: str | None = None) -> bool:
    """Whether the step ran with this key, and on this content if given, and its files are whole."""
    receipt = read_receipt(paths, step)
    if receipt is None or receipt.get("key") != key or read not in (None, receipt.get("read")):
        return False
    try:
        return all(_is_whole(paths.root / name, *mark) for name, mark in receipt["files"].items())
    except (OSError, TypeError):
        return False


def _is_whole(file: Path, size: int, sha256: str, time: int) -> bool:
    stat = file.stat()
    untouched = size > _ALWAYS_HASHED and stat.st_mtime_ns == time
    return stat.st_size == size and (untouched or file_sha256(file) == sha256)


def done_steps(paths: StudyPaths, manifest: Manifest) -> set[str]:
    """The steps that hold, and all of whose sources do."""
    done: set[str] = set()
    for name, step in manifest["steps"].items():
        if done.issuperset(step["reads"]) and is_done(
            paths, name, step["key"], content_read(paths, manifest, name)
        ):
            done.add(name)
    return done


def progress(
    paths: StudyPaths, fingerprint: str, known: dict[StudyPaths, tuple[bool, bool]] | None = None
) -> tuple[bool, bool]:
    """Whether the plan holds with each step done or not begun, and whether all of them are done.

    `known` collects the answers, so that no part's files are hashed twice.
    """
    known = {} if known is None else known
    if paths in known or not is_done(paths, "clean", fingerprint):
        return known.setdefault(paths, (False, False))
    manifest = read_manifest(paths)
    parts = [progress(part, fingerprint, known) for part in fitted_parts(paths, manifest).values()]
    parts_complete = all(complete for _, complete in parts)
    left = manifest["steps"].keys() - (done_steps(paths, manifest) if parts_complete else ())
    untouched = all(is_untouched(paths, step) for step in left)
    return known.setdefault(paths, (untouched and all(intact for intact, _ in parts), not left))


def is_intact(paths: StudyPaths, fingerprint: str) -> bool:
    return progress(paths, fingerprint)[0]


def is_untouched(paths: StudyPaths, step: str, output: str = "") -> bool:
    """Whether the step has left neither a receipt nor its main file, which `output` may name."""
    file = paths.root / output if output else paths.output(step)
    return not paths.receipt(step).exists() and not file.exists()
