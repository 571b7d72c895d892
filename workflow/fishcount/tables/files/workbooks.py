"""One sheet of an xlsx, xls or ods workbook as numbered rows of text cells."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Protocol

from fishcount.tables.files import limits
from fishcount.tables.files.ods import OdsBook
from fishcount.tables.files.sparse_sheet import SparseRows
from fishcount.tables.files.xlsx import SheetRows, XlsxBook
from fishcount.tables.record.problems import UnreadableError, first_few, quoted
from fishcount.tables.values.cells import label_key, nearest

ErrorCells = dict[int, dict[int, str]]
"""Row to column to the error shown there, both counted from zero."""

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_LOCKED_XLSX = "EncryptedPackage".encode("utf-16-le")
_PASSWORD = "the workbook has a password. Save a copy without one."
_DAMAGED = (
    "this is not a workbook that can be read; it may be damaged or another kind of file. Save it "
    "again as xlsx or CSV."
)


class _Book(Protocol):
    names: list[str]
    visible: list[str]

    def sheet(self, name: str) -> SheetRows | SparseRows: ...


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def visible_sheets(content: bytes) -> list[str]:
    with _naming_faults():
        return _open(content).visible


def open_sheet(content: bytes, wanted: str | None) -> tuple[str, SheetRows | SparseRows]:
    """The sheet's name, and its rows."""
    with _naming_faults():
        book = _open(content)
        load = cache(book.sheet)
        if wanted:
            name = _named_sheet(book, wanted)
        else:
            name = _only_sheet(book, lambda name: load(name).is_filled)
        return name, load(name)


@contextmanager
def _naming_faults() -> Iterator[None]:
    """A damaged file can break a parser anywhere and with any error, even a panic in Rust."""
    try:
        yield
    except (UnreadableError, ImportError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        is_locked = any(word in str(error).lower() for word in ("password", "encrypted"))
        raise UnreadableError(_PASSWORD if is_locked else _DAMAGED) from error


def _open(content: bytes) -> _Book:
    if content.startswith(_OLD_EXCEL):
        if _LOCKED_XLSX in content:
            raise UnreadableError(_PASSWORD)
        from fishcount.tables.files.xls import XlsBook  # few studies need to wait for xlrd

        return XlsBook(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
        raise UnreadableError(
            "the workbook unpacks to more than the limit of "
            f"{limits.MAX_UNPACKED_BYTES / limits.MEGABYTE:,.0f} MB. Save the sheet as CSV."
        )
    members = archive.namelist()
    manifest = archive.read("META-INF/manifest.xml") if "META-INF/manifest.xml" in members else b""
    if b"encryption-data" in manifest:
        raise UnreadableError(_PASSWORD)
    if "content.xml" in members:
        return OdsBook(archive.read("content.xml"))
    return XlsxBook(content, archive)


def _named_sheet(book: _Book, wanted: str) -> str:
    alike = [name for name in book.names if label_key(name) == label_key(wanted)]
    if not alike:
        hint = nearest(wanted, book.names, "its sheets are")
        raise UnreadableError(f"the workbook has no sheet {quoted(wanted)}; {hint}")
    return wanted if wanted in alike else alike[0]


def _only_sheet(book: _Book, is_filled: Callable[[str], object]) -> str:
    filled = [name for name in book.visible if is_filled(name)]
    if not filled:
        raise UnreadableError("the workbook is empty.")
    if len(filled) > 1:
        raise UnreadableError(
            f"the workbook has several sheets: {first_few(map(quoted, filled), 25)}. "
            "Name one with `sheet` under `data`."
        )
    return filled[0]
