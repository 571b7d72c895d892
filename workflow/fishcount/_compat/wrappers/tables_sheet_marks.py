"""The marks of an ods sheet, which are now read along with its cells."""

from fishcount.tables.files.ods import read_sheet
from fishcount.tables.files.sheet_marks import Marks


def ods_marks(xml: bytes, name: str) -> Marks:
    return read_sheet(xml, name)[1]
