"""When a cell equals a value that was written elsewhere: in the config, or in another table."""

from collections.abc import Iterable

from fishcount.tables.values.cells import label_key
from fishcount.tables.values.numerals import value_key


def numbers_with_spellings(cells: Iterable[str], mark: str) -> dict[float, list[str]]:
    """The numbers that one table writes in several ways, as reaches 1.1 and 1.10 or 7 and 007."""
    spellings: dict[float, dict[str, str]] = {}
    for text in cells:
        if not isinstance(number := value_key(text, mark), str):
            spellings.setdefault(number, {}).setdefault(spelling_key(text, mark), text)
    return {number: list(own.values()) for number, own in spellings.items() if len(own) > 1}


def spelling_key(text: str, mark: str) -> str:
    """A key that is equal for numbers with the same digits, whatever their decimal mark."""
    return label_key(text.replace(mark, "."))


class Matcher:
    """Matches a column's cells to values of the config.

    Case and spaces never matter. How a number is written matters only if the column writes it in
    more than one way.
    """

    def __init__(self, wanted: Iterable[str], cells: Iterable[str], mark: str) -> None:
        self._mark = mark
        self._by_label = {label_key(value): value for value in wanted}
        self._by_value = {value_key(value, "."): value for value in self._by_label.values()}
        alike = (text for text in cells if value_key(text, mark) in self._by_value)
        self.kept_apart = numbers_with_spellings(alike, mark)

    def match(self, text: str) -> str | None:
        """The wanted value that the cell equals, if any."""
        if label_key(text) in self._by_label:
            return self._by_label[label_key(text)]
        key = value_key(text, self._mark)
        if isinstance(key, str) or key not in self._by_value:
            return None
        usual = None if key in self.kept_apart else self._by_value[key]
        return self._by_label.get(spelling_key(text, self._mark), usual)
