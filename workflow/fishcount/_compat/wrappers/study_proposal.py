"""The proposal that guessed by the words of headers alone, for programs that call its methods."""

import re
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module

from fishcount.study.ages import ages_in_headers
from fishcount.study.asking import proposal as live
from fishcount.study.asking.proposal import Guess, Hint
from fishcount.tables.files.sketch import Column, Sketch, looks_like_date
from fishcount.tables.values.cells import header_key

vocabulary = import_module("fishcount.tables.vocabulary")  # with the words that it had then
says, says_only, words_of = vocabulary.says, vocabulary.says_only, vocabulary.words_of

Test = Callable[[Column], bool]

COUNTS = "count catch caught number num n no qty quantity abundance nfish fish total freq"
NOT_AN_AMOUNT = "id code cv sd se tag pass year age length weight interp"
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
_MOST_PARTS = 200


Question = Hint


class Proposal(live.Proposal):
    def __init__(
        self,
        sketch: Sketch,
        score: float = 0,
        reason: str = "",
        columns: dict[str, Guess] | None = None,
        data: dict[str, Guess] | None = None,
        settings: dict[str, Guess] | None = None,
        questions: list[Hint] | None = None,
        taken: list[Column] | None = None,
    ) -> None:
        parts = columns or {}, data or {}, settings or {}
        super().__init__(sketch, score, reason, *parts, questions or [], taken or [])

    @property
    def questions(self) -> list[Hint]:
        return self.hints

    def ask(self, line: str, source: str) -> None:
        self.hint(line, source)

    def find(
        self, words: str | Iterable[str], test: Test | None = None, avoid: str = ""
    ) -> list[Column]:
        """The free columns whose header has one of the words, best first. Earlier words win."""
        wanted = words.split() if isinstance(words, str) else sorted(words)
        shunned = frozenset(avoid.split()) - set(wanted)

        def rank(column: Column) -> tuple[bool, int, int]:
            place = min(n for n, word in enumerate(wanted) if word in words_of(column.name))
            is_whole = header_key(column.name) in wanted
            return not is_whole, place, -column.cells.count()

        found = [c for c in self.free if says(c.name, frozenset(wanted)) and (not test or test(c))]
        return sorted((c for c in found if not says(c.name, shunned)), key=rank)

    def take(self, role: str, candidates: Sequence[Column], reason: str = "") -> Column | None:
        """Give the role to the first of the candidates."""
        if not candidates:
            return None
        best, *others = candidates
        reason = reason or f"its header, and values such as {', '.join(best.values[:2])}"
        self.columns[role] = Guess(best.name, reason, [other.name for other in others])
        self.taken.append(best)
        return best

    def take_all(self, role: str, columns: Sequence[Column], reason: str) -> None:
        self.columns[role] = Guess([column.name for column in columns], reason)
        self.taken += columns

    def amounts(self, words: str = COUNTS, avoid: str = "") -> list[Column]:
        aside = " ".join(vocabulary.ASIDE | vocabulary.SITE | vocabulary.EFFORT)
        found = self.find(words, lambda c: c.is_number, f"{NOT_AN_AMOUNT} {aside} {avoid}")
        return [column for column in found if not self._numbers_the_fish(column)]

    def _numbers_the_fish(self, column: Column) -> bool:
        """Whether a column is a serial number, running 1, 2, 3, ... down the rows."""
        steps = column.numbers.diff()
        return (
            len(steps) > 8
            and ((steps == 1) | (column.numbers == 1)).mean() > 0.7 > (steps == 0).mean()
        )

    def years(self) -> list[Column]:
        named = self.find("year yr season annee ano jahr", lambda c: c.is_year)
        return named or [c for c in self.free if c.is_year and c.varies and len(c.values) < 200]

    def brood_years(self) -> list[Column]:
        return [c for c in self.years() if says(c.name, frozenset({"brood", "by"}))]

    def efforts(self) -> list[Column]:
        return self.find(vocabulary.EFFORT, lambda c: c.is_number, " ".join(vocabulary.RATE))

    def take_ages(self) -> list[Column]:
        """The columns whose headers are ages, youngest first. They need no entry in `columns`."""
        by_name = {column.name: column for column in self.sketch.columns}
        ages = [by_name[name] for name in ages_in_headers(by_name)]
        self.taken += ages
        return ages

    def dates(self) -> list[Column]:
        def is_serial(column: Column) -> bool:
            return column.is_number and column.numbers.min() > 10_000

        written = [column for column in self.free if column.is_date]
        return written or self.find("date datum fecha", is_serial)

    def places(self, words: Iterable[str]) -> list[Column]:
        found = self.find(words, lambda c: not c.is_date and (c.is_count or not c.is_number))
        others = " ".join(vocabulary.YEAR | vocabulary.DAY | {"area", "width", "count", "type"})
        shunned = frozenset(others.split())
        wanted = frozenset(words.split() if isinstance(words, str) else words)
        return [c for c in found if says_only(c.name, wanted) and not says(c.name, shunned)]

    def numbered(self, test: Callable[[str], bool]) -> list[Column]:
        """The first run of numeric columns such as pass1, pass2 whose stem passes the test."""
        runs: dict[str, dict[int, Column]] = {}
        for column in self.sketch.columns:
            name = column.name.casefold()
            for number, word in enumerate(_ORDINALS, 1):
                name = re.sub(rf"{word}(?!s)", str(number), name)
            found = re.search(r"(\d+)(?:st|nd|rd|th)?", name)
            if found and column not in self.taken:
                stem = column.name if name == column.name.casefold() else name
                stem = re.sub(r"\d+(?:st|nd|rd|th)?", " ", stem, count=1)
                runs.setdefault(stem, {})[int(found[1])] = column
        for stem, run in runs.items():
            is_whole = len(run) > 1 and sorted(run) == list(range(1, len(run) + 1))
            if is_whole and run[1].is_number and test(stem):
                return [run[number] for number in sorted(run)]
        return []

    def across_the_top(self, role: str, cells: str) -> bool:
        """Whether three or more headers are dates or years, in which case the layout is set."""

        def fits(header: str) -> bool:
            is_year = re.fullmatch(r"(18|19|20)\d\d", header)
            return looks_like_date(header) if role == "date" else bool(is_year)

        across = [column for column in self.sketch.columns if fits(column.name)]
        if len(across) < 3:
            return False
        self.taken += across
        reason = f"headers such as {across[0].name} run across the top"
        self.data["wide"] = Guess({"headers": role, "cells": cells}, reason)
        return True

    def kinds_of_fish(self) -> list[Column]:
        words = vocabulary.SPECIES | {"stage", "lifestage", "stock", "ageclass"}
        return [column for column in self.places(words) if column.varies]

    def split(self, key: Sequence[Column | None], also: Sequence[Column] = ()) -> None:
        """Set `by`: species and stages, the columns of `also`, and what else separates repeats."""
        by: list[Column] = []
        for column in [*self.kinds_of_fish(), *also]:
            is_new = not by or not self.sketch.is_constant(column, by)
            if column.varies and is_new and len(column.values) <= _MOST_PARTS:
                by.append(column)
        if "layout" not in self.data and any(key):
            labels = [c for c in self.free if not (c.is_number or c.is_date) and c not in by]
            for column in sorted(labels, key=lambda c: len(c.values)):
                is_kind = len(column.values) <= 30 and not says(column.name, vocabulary.ASIDE)
                if (
                    is_kind
                    and self.sketch.repeats([*key, *by]) > 0.2
                    and not self.sketch.repeats([*key, *by, column])
                ):
                    by.append(column)
        if by:
            held = "; ".join(f"{c.name} has {len(c.values)} values" for c in by)
            self.settings["by"] = Guess([c.name for c in by], f"{held}, each estimated on its own")
            self.taken += by
