"""Which files are ours: those that we wrote at that very path, and that nobody has changed since.

A page or a figure ends with a seal of its path and content, so it is known even when results/ has
been deleted. A table has no room for one, so each study keeps a list of what it wrote. A copy is
never ours, because seal and list both name the original's path.
"""

import hashlib
import re
import shutil
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from fishcount.core.files import digest, file_sha256, read_json, update_json
from fishcount.pipeline.cache.receipts import read_receipt
from fishcount.pipeline.store.layout import KEPT, REPORTS, RESULTS, StudyPaths
from fishcount.pipeline.store.manifest import REPORT

_SEAL = re.compile(rb"\n<!-- fishcount ([0-9a-f]{20}) [0-9a-f]{64} -->\s*")


def sealed(file: Path, content: bytes, root: Path = Path()) -> bytes:
    """HTML or SVG, ending with the seal for this path."""
    seal = f"\n<!-- fishcount {_place(file, root)} {hashlib.sha256(content).hexdigest()} -->\n"
    return content + seal.encode()


def unsealed(content: bytes) -> bytes:
    return _SEAL.sub(b"", content)


def has_unbroken_seal(file: Path, root: Path = Path()) -> bool:
    content = file.read_bytes()
    return content == sealed(file, unsealed(content), root)


def _was_sealed_here(file: Path, root: Path) -> bool:
    with suppress(OSError):
        return _place(file, root).encode() in _SEAL.findall(file.read_bytes())
    return False


def _place(file: Path, root: Path) -> str:
    return digest(file.relative_to(root).as_posix())


class Written:
    """The report, tables and outdated results that we wrote for a study or a part."""

    def __init__(self, paths: StudyPaths) -> None:
        self._paths = paths
        receipt = read_receipt(paths, REPORT)
        self._reported = {paths.root / name for name in (receipt["files"] if receipt else ())}
        listed = {name: mark[1] for name, mark in receipt["files"].items()} if receipt else {}
        with suppress(OSError, ValueError, TypeError):  # earlier releases have only the receipt
            listed |= read_json(paths.written)
        own = [name for name in listed if paths.includes(str(name))]
        self._hashes = {paths.root / name: listed[name] for name in own}

    def __contains__(self, file: Path) -> bool:
        return file in self._hashes

    def published(self) -> set[Path]:
        """What we wrote for readers and have not withdrawn, whether or not it was changed."""
        paths = self._paths
        listed = {file for file in self._hashes if not file.is_relative_to(paths.outdated)}
        others = {paths.report, *paths.figures.glob("*.svg")} - listed
        return listed | {file for file in others if _was_sealed_here(file, paths.root)}

    def left_over(self) -> list[Path]:
        """The files of an earlier report, which could not be replaced."""
        stray = self._hashes.keys() - self._reported
        return sorted(file for file in stray if not file.is_relative_to(self._paths.outdated))

    def is_unchanged(self, file: Path) -> bool:
        if self._hashes.get(file) == file_sha256(file):
            return True
        return has_unbroken_seal(file, self._paths.root)

    def record(self, hashes: Mapping[Path, str | None]) -> None:
        """Note files before writing them, so that a kill in between disowns none. None forgets."""
        merged = {**self._hashes, **hashes}
        self._hashes = {file: sha256 for file, sha256 in merged.items() if sha256 is not None}
        root = self._paths.root
        listed = {file.relative_to(root).as_posix(): v for file, v in sorted(self._hashes.items())}
        update_json(self._paths.written, listed)


def keep(file: Path, within: Path) -> None:
    """Move a user's file out of our way, to `within`/kept/, where nothing is ever replaced."""
    first = within / KEPT / file.relative_to(within)
    later = (first.with_stem(f"{first.stem}-{number}") for number in count(2))
    kept = next(path for path in later if not path.exists()) if first.exists() else first
    move(file, kept)


def move(file: Path, to: Path) -> None:
    to.parent.mkdir(parents=True, exist_ok=True)
    if file.parent.stat().st_dev == to.parent.stat().st_dev:
        file.replace(to)  # shutil.move would answer a locked file by copying it
    else:
        shutil.move(file, to)


def kept_files() -> list[Path]:
    folders = [REPORTS / KEPT, *RESULTS.glob(f"*/{KEPT}"), *RESULTS.glob(f"*/parts/*/{KEPT}")]
    files = (file for folder in folders for file in folder.rglob("*") if file.is_file())
    # A study may itself be called kept.
    return sorted(file for file in files if not file.is_relative_to(REPORTS / KEPT / "parts"))
