"""Sizes past which input is refused, all well above real use."""

MEGABYTE = 1_000_000

MAX_FILE_BYTES = 250 * MEGABYTE
MAX_UNPACKED_BYTES = 500 * MEGABYTE
"""Of a workbook, which is a zip archive."""
MAX_SHEET_CELLS = 20_000_000
MAX_LINE_CHARACTERS = 100_000
MAX_LINES = 5_000_000
"""In one file, empty lines included."""
MAX_ROWS = 2_000_000
"""In all the files of a study."""
MAX_GROUPS = 5_000
MAX_PARTS = 500
"""Into which `by` may split a study."""
MAX_UNREAD_VALUES = 50_000
"""An unread column with more distinct values holds IDs or remarks, and is not looked at."""
MAX_LISTED = 1_000
"""Bad rows of one kind that are kept for listing; the rest are only counted."""
