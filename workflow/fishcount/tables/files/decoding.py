"""From a file's bytes to its lines."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path

from fishcount.tables.files import limits
from fishcount.tables.record.problems import UnreadableError

WINDOWS = "Windows-1252"

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_GARBLED = re.compile(r"[^\x00-\x7f]{3}|[ÂÃ][^\x00-\x7f]")
_PROBE = 4096
_SAVE_AS = "Save it as CSV UTF-8 or as xlsx."


def file_bytes(path: Path) -> bytes:
    try:
        size = path.stat().st_size
        if size > limits.MAX_FILE_BYTES:
            raise UnreadableError(
                f"the file has {size / limits.MEGABYTE:,.0f} MB, and the limit is "
                f"{limits.MAX_FILE_BYTES / limits.MEGABYTE:,.0f} MB. Remove the columns or rows "
                "that the study does not use."
            )
        return path.read_bytes()
    except OSError as error:
        raise UnreadableError(f"the file cannot be opened: {error.strerror}.") from error


def find_encoding(content: bytes, declared: str | None = None) -> str:
    """A file's encoding. `declared` applies only if it is not plainly Unicode."""
    candidates = _candidates(content)
    if declared and WINDOWS in candidates:
        candidates = [declared] if content.isascii() else ["UTF-8", declared]
    for encoding in candidates:
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        start = text[:_PROBE]
        if "\0" in text or len(_CONTROL.findall(start)) > 2 + len(start) / 100:
            break
        return encoding
    if declared:
        raise UnreadableError(f"this is not text in {declared}. Correct `encoding`. {_SAVE_AS}")
    raise UnreadableError(
        f"this is not a workbook, nor text in UTF-8, UTF-16 or {WINDOWS}. {_SAVE_AS} For text in "
        "another code page, name it under `data`, as `encoding: shift_jis`."
    )


def _candidates(content: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return [encoding]
    even, odd = (content[start:_PROBE:2].count(0) for start in (0, 1))
    if max(even, odd) > len(content[:_PROBE]) / 8:
        return ["UTF-16-LE" if odd > even else "UTF-16-BE"]
    return ["UTF-8", WINDOWS]


def looks_garbled(text: str) -> bool:
    """Whether text read as Windows-1252 was more likely written in another encoding."""
    return _GARBLED.search(text) is not None


def text_lines(content: bytes, encoding: str) -> Iterator[str]:
    """Physical lines, each ending in a plain newline whatever the file uses."""
    stream = io.TextIOWrapper(io.BytesIO(content), encoding=encoding)
    for number, line in enumerate(stream, start=1):
        if len(line) > limits.MAX_LINE_CHARACTERS:
            raise UnreadableError(
                f"the line is longer than the limit of {limits.MAX_LINE_CHARACTERS:,} "
                f"characters, so this is hardly a table. {_SAVE_AS}",
                number,
            )
        if number > limits.MAX_LINES:
            raise UnreadableError(
                f"the file has more than the limit of {limits.MAX_LINES:,} lines."
            )
        # Joined files carry a byte-order mark at each seam; DOS ends a file with Ctrl-Z.
        yield line.strip("\ufeff\x1a")
