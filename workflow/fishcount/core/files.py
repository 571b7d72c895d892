"""Writing files whole or not at all, and hashing them."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fishcount.errors import FishcountError

FORMAT_VERSION = 3
"""The version of everything under results/."""

Json = dict[str, Any]
"""A JSON or YAML object, before it is validated or after it is dumped."""


@contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` only once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        yield partial
        with partial.open("r+b") as written:  # Windows syncs only a handle that may write
            os.fsync(written.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    with atomically(path) as partial:
        partial.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def write_json(path: Path, value: Any, indent: int | None = None) -> None:
    write_text(path, to_json(value, indent) + "\n")


def update_json(path: Path, value: Any) -> None:
    """Write only if the content differs: most of a long study's plan is as it was last year."""
    content = (to_json(value) + "\n").encode()
    if not path.is_file() or path.read_bytes() != content:
        write_bytes(path, content)


def read_json(path: Path) -> Any:
    return json.loads(path.read_bytes())


def to_json(value: Any, indent: int | None = None) -> str:
    return json.dumps(value, indent=indent, default=_plain)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"cannot store {type(value).__name__} as JSON")


def digest(*values: Any) -> str:
    return hashlib.sha256(to_json(values).encode()).hexdigest()[:20]


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def refuse_newer_format(version: float, what: Path) -> None:
    if version > FORMAT_VERSION:
        raise FishcountError(
            f"{what} was written by a newer fishcount (format {version}; this one reads up to "
            f"{FORMAT_VERSION}). Upgrade fishcount to use this folder. Nothing was changed."
        )
