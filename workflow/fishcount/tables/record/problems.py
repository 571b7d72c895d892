"""How problems with the data are raised and put into words."""

import unicodedata
from collections.abc import Iterable, Sequence

from fishcount.errors import FishcountError
from fishcount.tables.record.ledger import Problem

SHOWN_OF_A_KIND = 10
SHOWN_CHARACTERS = 60
MISSING_KEY = "`missing: "
"""A message that offers this key has a better cure than skipping the row."""


class DataError(FishcountError):
    """Everything found wrong with a study's data."""

    def __init__(self, problems: Sequence[Problem], unlisted: int = 0, advice: str = "") -> None:
        super().__init__(problems, unlisted, advice)
        self.problems = list(problems)
        self.unlisted = unlisted
        self.advice = advice

    def __str__(self) -> str:
        lines = [f"The data have {counted(len(self.problems) + self.unlisted, 'problem')}:"]
        lines += [f"  {line}" for line in problem_lines(self.problems, self.unlisted)]
        return "\n".join([*lines, self.advice]).rstrip()


class UnreadableError(Exception):
    """A file or a whole column cannot be read, so skipping rows would not help."""

    def __init__(self, message: str, line: int | None = None, value: str = "") -> None:
        super().__init__(message)
        self.line = line
        self.value = value

    def problem(self, file: str, column: str = "") -> Problem:
        return Problem(
            file=file, line=self.line, column=column, value=self.value, message=str(self)
        )


def problem_lines(problems: Sequence[Problem], unlisted: int = 0) -> list[str]:
    """The first few of each kind, so that one repeated mistake does not bury the others."""
    seen: dict[tuple[str, str, str], int] = {}
    lines = []
    for problem in problems:
        kind = (problem.file, problem.column, problem.message)
        seen[kind] = seen.get(kind, 0) + 1
        if seen[kind] <= SHOWN_OF_A_KIND:
            lines.append(problem_line(problem))
    hidden = len(problems) - len(lines) + unlisted
    return [*lines, f"and {hidden:,} more like these"] if hidden else lines


def problem_line(problem: Problem) -> str:
    place = [
        problem.file,
        f"line {problem.line}" if problem.line else "",
        f"column {quoted(problem.column)}" if problem.column else "",
        f"value {quoted(problem.value)}" if problem.value else "",
    ]
    where = ", ".join(filter(None, place))
    return printable(f"{where}: {problem.message}" if where else problem.message)


def places_of(problems: Sequence[Problem]) -> list[str]:
    """Each one's file, line and cell, without what the one before has said."""
    places, before = [], Problem(file="", message="")
    for now in problems:
        file = f"{now.file}, " if now.file != before.file else ""
        cell = f"{now.column} " * (now.column != before.column) + quoted(now.value)
        is_new = now.value and (now.column, now.value) != (before.column, before.value)
        places.append(f"{file}line {now.line}" + (f" ({cell})" if is_new else ""))
        before = now
    return places


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that it cannot steer a terminal."""
    return "".join(
        ascii(character)[1:-1]
        if unicodedata.category(character) in ("Cc", "Cf", "Cs", "Zl", "Zp")
        else character
        for character in text
    )


def quoted(text: str) -> str:
    return f"'{text}'" if len(text) <= SHOWN_CHARACTERS else f"'{text[:SHOWN_CHARACTERS]}...'"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def first_few(items: Iterable[str], most: int = 5, total: int | None = None) -> str:
    listed = list(items)
    rest = (len(listed) if total is None else total) - len(listed[:most])
    return ", ".join(listed[:most]) + (f" and {rest:,} more" if rest else "")
