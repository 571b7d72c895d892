"""Signs that a column's values were not read as they were meant."""

import math

from fishcount.core.caution import Caution
from fishcount.tables.columns.parsed_cells import ParsedCells
from fishcount.tables.record.problems import quoted
from fishcount.tables.values import date_order, numerals, units

_FAR_LONGER = 3


def warn_of_year_first(cells: ParsedCells) -> None:
    """Dates such as 23/06/10. With slashes the year is seldom first, so the run goes on."""
    for slot in cells.parsed:
        if slot.role.kind == "date" and not cells.settings.date_order:
            column = cells.body.columns[cells.match.used[slot]]
            if example := date_order.seems_year_first(column):
                text = f"read with the year last, but {date_order.YEAR_FIRST}"
                caution = Caution("year_may_be_first", text, lowers_trust=True)
                path = cells.origin(slot).path
                cells.findings.warn_of_lines(path, [column.first_line(example)], caution)


def point_out_durations(cells: ParsedCells) -> None:
    """Say that 2:15 was read in hours, and warn if 45 beside it is more likely minutes."""
    for slot in cells.parsed:
        if units.kind_of(slot.role) != units.HOURS:
            continue
        typed = cells.body.columns[cells.match.used[slot]].values
        read = dict(zip(typed, units.as_plain_numbers(typed, units.HOURS), strict=True))
        if not (hours := {text: float(own) for text, own in read.items() if own != text}):
            continue
        where, example = (
            f"{cells.origin(slot).path}, column {quoted(cells.header(slot))}",
            min(hours),
        )
        cells.findings.note(f"{where}: {quoted(example)} and the like were read as hours.")
        plain = (numerals.parse_number(text, ".") for text in typed)
        longest = max((number for number in plain if not math.isnan(number)), default=0)
        if longest > _FAR_LONGER * max(hours.values()):
            text = (
                f"{where} has durations such as {quoted(example)}, and plain numbers up to "
                f"{longest:g}. All were read as hours. If the numbers are minutes, those rows "
                "have far too much effort: write the column one way."
            )
            cells.findings.warn(Caution("mixed_durations", text, lowers_trust=True))
