"""When a file lacks a column: the key that would read it as it is."""

from collections.abc import Sequence

from fishcount.core.names import FIRST_YEAR, LAST_LIKELY_YEAR
from fishcount.tables.advice import vocabulary
from fishcount.tables.columns.matching import Slot
from fishcount.tables.files import decoding, wide
from fishcount.tables.files.table import Table
from fishcount.tables.record.ledger import Problem
from fishcount.tables.settings import DataSettings

_YEARS = range(FIRST_YEAR, LAST_LIKELY_YEAR + 1)


def with_hint(
    problems: Sequence[Problem], table: Table, slots: Sequence[Slot], settings: DataSettings
) -> list[Problem]:
    """The problems of a file's header; the first also says what the file's shape suggests."""
    lacking = next((problem for problem in problems if problem.kind == "no_column"), None)
    hint = _hint(table, slots, settings) if lacking else ""
    return [
        p.model_copy(update={"message": f"{p.message} {hint}"}) if hint and p is lacking else p
        for p in problems
    ]


def _hint(table: Table, slots: Sequence[Slot], settings: DataSettings) -> str:
    names = [name for name in table.header.names if name]
    absent = [slot.role for slot in slots if not table.header.find(slot.header)]
    amount = next((r.name for r in absent if r.takes_sum or r.name == "response"), "count")
    roles = {slot.role.name for slot in slots}
    if table.header.grid.encoding == decoding.WINDOWS and any(map(decoding.looks_garbled, names)):
        return "The headers look garbled; name the file's code page, as `encoding: cp1251`."
    if not settings.header:
        return "With `header: false`, give each column by its number from 1."
    if not settings.wide:
        years = [n for n in names if n.lstrip("X").isdigit() and int(n.lstrip("X")) in _YEARS]
        across = (
            "Dates"
            if sum(map(wide.is_date_header, names)) > 1
            else ("Years" if len(years) > 1 else "")
        )
        if across:
            wanted = ("date", "occasion") if across == "Dates" else ("year", "predictor")
            role = next((name for name in wanted if name in roles), wanted[0])
            return (
                f"{across} seem to run across the top; to read them so, write "
                f"`wide: {{headers: {role}, cells: {amount}}}` under `data`."
            )
    if not table.header.matches and any(_is_value(name) for name in names):
        return (
            "If the file has no header row, write `header: false` under `data`, and give each "
            "column by its number from 1."
        )
    has_lengths = any(vocabulary.says(n, vocabulary.FISH - vocabulary.KIND_OF_FISH) for n in names)
    lacks_count = any(role.name == "count" for role in absent)
    has_count = any(vocabulary.says(name, vocabulary.COUNT_HEADERS - {"number"}) for name in names)
    of_fish = has_lengths or any(vocabulary.says(name, vocabulary.SPECIES) for name in names)
    if settings.layout != "catch_list" and lacks_count and of_fish and not has_count:
        return "If each row is one fish, write `layout: catch_list` under `data`."
    return ""


def _is_value(name: str) -> bool:
    return name.lstrip("-").replace(".", "", 1).isdigit() or wide.is_date_header(name)
