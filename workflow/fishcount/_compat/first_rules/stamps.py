"""The stamp files by which the first release's rules know what is done."""

from pathlib import Path

from fishcount.core.files import file_sha256, write_text
from fishcount.pipeline.store.layout import INDEX, SHARED


def stamp_token(stamp: Path, fingerprint: str, intact: bool) -> str:
    """The token of the stamp file to ask Snakemake for: a missing one if there is work to do."""
    if intact or not stamp.exists():
        return fingerprint
    return f"{fingerprint}-{stamp.stat().st_mtime_ns}"


def fingerprint_of(token: str) -> str:
    return token.split("-")[0]


def index_stamp(token: str) -> Path:
    return SHARED / f"index-{token}"


def index_is_intact(token: str) -> bool:
    try:
        return index_stamp(token).read_text() == file_sha256(INDEX)
    except OSError:
        return False


def stamp_index(token: str) -> None:
    for stamp in SHARED.glob(index_stamp("*").name):
        stamp.unlink()
    for name in {token, fingerprint_of(token)}:
        write_text(index_stamp(name), file_sha256(INDEX))
