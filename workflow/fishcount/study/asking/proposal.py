"""A method's reading of a file: what the file proves, and its owner's answers to the rest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fishcount.study.asking.names import Match, Names, is_aside, is_known, is_no_amount
from fishcount.study.asking.questions import Choice, Further, Interview, Question
from fishcount.study.asking.shapes import described, headers, is_a_code, is_sum_of, least_like_fish
from fishcount.tables.files.sketch import Column, Sketch

Test = Callable[[Column], bool]

WHAT_WAS_DONE = "What was done in the field?"
POSSIBLE, LIKELY, RIVAL, PROVEN = 1, 3, 4, 5
"""How well a method fits. One that is proven is taken unasked, unless another is its rival."""
_FOREIGN = 0.35
"""Other languages share a few of our words, such as `Datum` and `Station`."""
_LABEL_ROLES = (
    *("site", "segment", "river", "reach", "stratum", "tag", "history", "pass", "occasion"),
    *("date", "year", "predictor", "month", "day_of_year", "period", "covariates"),
)


@dataclass(frozen=True)
class Guess:
    """A line of the config, with the reason that its comment gives."""

    value: Any
    reason: str
    others: Sequence[str] = ()


@dataclass(frozen=True)
class Hint:
    """An optional line to uncomment, and where its value comes from."""

    line: str
    source: str


@dataclass(frozen=True)
class Wanted:
    """A role, and how to know its column."""

    role: str
    question: str
    names: Names
    fits: Test
    """Whether the values have the role's shape. Every such column is offered."""
    none: str = ""
    """The choice that no column has the role. Empty if one must."""
    suspect: Test | None = None
    """Whether the values alone are reason to ask, where the role is optional and unnamed."""
    expected: Test | None = None
    """Whether a suspect is likelier than none."""
    only_by_name: bool = False
    """Whether it moves the answer too little to be asked for blindly, in a foreign file."""
    is_amount: bool = False
    """Its choices show their sums, and several may be added up."""


@dataclass
class Proposal:
    sketch: Sketch
    score: float = 0
    reason: str = ""
    columns: dict[str, Guess] = field(default_factory=dict)
    data: dict[str, Guess] = field(default_factory=dict)
    settings: dict[str, Guess] = field(default_factory=dict)
    hints: list[Hint] = field(default_factory=list)
    taken: list[Column] = field(default_factory=list)
    interview: Interview = field(default_factory=Interview)
    counts: list[Column] = field(default_factory=list)
    """The columns of fish in which an empty cell might mean none."""
    declined: list[Column] = field(default_factory=list)
    """The columns of which the owner said that they do not matter."""
    constants: dict[str, Any] = field(default_factory=dict)
    """Columns that the files lack, each with the value that the owner gave for all rows."""
    takes_covariates: bool = False
    work: str | None = None
    """Which of the method's kinds of field work it was, once that is known or guessed."""
    named: dict[str, Match] = field(default_factory=dict)
    """How well the header of each role's column names it."""

    @property
    def free(self) -> list[Column]:
        return [c for c in self.sketch.columns if c not in self.taken and c.values]

    @cached_property
    def is_foreign(self) -> bool:
        """Whether most headers mean nothing to us, so that the lack of a name proves nothing."""
        known = sum(is_known(column.name) for column in self.sketch.columns)
        return known <= _FOREIGN * len(self.sketch.columns)

    @property
    def measured(self) -> list[Column]:
        """The columns that are read as quantities, and not as labels or times."""
        labels = self.columns_of(*_LABEL_ROLES)
        by = self.settings["by"].value if "by" in self.settings else []
        return [c for c in self.taken if c.is_number and c not in labels and c.name not in by]

    def rate(self, score: float, reason: str) -> None:
        self.score, self.reason = score, reason

    def rate_by_names(self, roles: Sequence[str], reason: str, most: float = PROVEN) -> None:
        """Rate the method by how well the headers name the roles that mark it out."""
        if all(role in self.columns for role in roles):
            worst = min(self.named.get(role, Match.NONE) for role in roles)
            score = {Match.NONE: POSSIBLE, Match.PARTIAL: RIVAL}.get(worst, PROVEN)
            self.rate(min(score, most), reason)

    def hint(self, line: str, source: str) -> None:
        self.hints.append(Hint(line, source))

    def choose(self, key: str, text: str, *choices: Choice) -> Any:
        return self.interview.ask(Question(key, text, choices))

    def kind_of_work(self, key: str, works: Mapping[str, str], likeliest: str, sure: bool) -> str:
        """Which of a method's `FIELD_WORK` was done. Asking for the method may have settled it.

        A kind is a value of the setting `key`. If `key` is a role, one kind has that role's name,
        and the other is "".
        """
        if self.work is None:
            kinds = [likeliest] + [kind for kind in works if kind != likeliest and not sure]
            listed = {"": "none", key.removeprefix("data.columns."): "a header"}
            choices = [Choice(k, works[k], listed=[listed.get(k, k)]) for k in kinds]
            self.work = self.choose(key, WHAT_WAS_DONE, *choices)
        return str(self.work)

    def tick(self, key: str, text: str, choices: Sequence[Choice]) -> list[Any]:
        return self.interview.ask(Question(key, text, choices, "several"))

    def decline(self, columns: Sequence[Column]) -> None:
        """Note that these columns do not matter, if the owner said so in the last answer."""
        question, _ = self.interview.met[-1]
        if self.interview.is_answered(question):
            self.declined += columns

    def number(self, key: str, text: str) -> float | None:
        """Ask for a setting that only the protocol tells."""
        answer = self.interview.ask(Question(key, text, kind="number"))
        if answer is not None:
            self.settings[key] = Guess(answer, "from you")
        return answer

    def matching(self, names: Names, fits: Test, least: Match = Match.PARTIAL) -> list[Column]:
        """The free columns with such a name and shape, likeliest first."""
        found = [c for c in self.free if names.match(c.name) >= least and fits(c)]
        return sorted(found, key=lambda c: (names.rank(c.name), c.is_number, -c.cells.count()))

    def give(self, role: str, columns: Column | Sequence[Column], reason: str) -> None:
        several = [columns] if isinstance(columns, Column) else list(columns)
        value = columns.name if isinstance(columns, Column) else headers(columns)
        self.columns[role] = Guess(value, reason)
        self.taken += several

    def add(self, key: str, entries: dict[str, Any], reason: str) -> None:
        """Add to a map under `data`, such as `where` or `derive`."""
        before = self.data[key].value if key in self.data else {}
        self.data[key] = Guess(before | entries, reason)

    def lists_the_catch(self, reason: str) -> None:
        self.data["layout"] = Guess("catch_list", reason)

    def pick(self, wanted: Wanted, doubted: Test | None = None) -> Column | None:
        """Give the role its column: unasked if one whole name proves it, and else by asking.

        A `doubted` column has a shape that speaks against it, so its name proves nothing.
        """
        named = self.matching(wanted.names, wanted.fits)
        likely = [column for column in named if not (doubted and doubted(column))]
        if proven := self._proven(wanted, likely):
            self.give(wanted.role, proven, f"its header, and values such as {proven.values[0]}")
            self.named[wanted.role] = Match.WHOLE
            return proven
        rest = [column for column in self.free if column not in named and wanted.fits(column)]
        # To take rows for fish unasked, every number must plainly be something else.
        is_other = is_no_amount if wanted.is_amount else is_aside
        unknown = [c for c in rest if c.is_date or not is_other(c.name)]
        suspects = list(filter(wanted.suspect, unknown)) if wanted.suspect else []
        is_blind = not wanted.none or (self.is_foreign and not wanted.only_by_name)
        if not (named or suspects or (rest and is_blind)):
            return None
        rest.sort(key=lambda column: (column not in suspects, is_aside(column.name)))
        if wanted.is_amount:
            rest.sort(key=least_like_fish)
            suspects = [column for column in suspects if not is_a_code(column)] or suspects
            suspects.sort(key=least_like_fish)
            likely.sort(key=lambda column: not is_sum_of(column, likely))
        likely += filter(wanted.expected, suspects) if wanted.expected else []
        unlikely = [column for column in [*named, *rest] if column not in likely]
        return self._ask(wanted, likely, unlikely)

    def _proven(self, wanted: Wanted, named: Sequence[Column]) -> Column | None:
        best = wanted.names.match(named[0].name) if named else Match.NONE
        if best < Match.LAST_WORD:
            return None
        rivals = [column for column in named if wanted.names.match(column.name) == best]
        if len(rivals) == 1 or not wanted.names.is_label:
            return rivals[0] if len(rivals) == 1 else None
        # A site's name has no rival in its code, nor in the stretch of river that holds it.
        finest = (one for one in rivals if all(self.sketch.decides(one, c) for c in rivals))
        best_one = next(finest, None)
        # But a `Station` that no later year returns to may only number the hauls.
        years = [c for c in self.sketch.columns if c.is_year and c.varies and c not in rivals]
        if best_one and years and self.sketch.decides(best_one, years[0]):
            return best_one if all(self.sketch.decides(c, years[0]) for c in rivals) else None
        return best_one

    def _ask(self, wanted: Wanted, likely: list[Column], unlikely: list[Column]) -> Column | None:
        def offer(columns: list[Column]) -> list[Choice]:
            return [Choice(c.name, described(c, with_sum=wanted.is_amount)) for c in columns]

        key, everything = f"data.columns.{wanted.role}", offer(likely + unlikely)
        none = [Choice(None, f"None: {wanted.none}")] if wanted.none else []
        choices = [*offer(likely), *none, *offer(unlikely)]
        if wanted.is_amount and len(everything) > 1:
            choices.append(Choice(Further.SUM, "Several of these, added up"))
            choices.append(Choice(Further.SPECIES, "Several of these, each a species or river"))
        if not wanted.none and (len(everything) > 1 or not likely):
            choices.append(Choice(None, "None of these", listed=[]))
        answer = self.choose(key, wanted.question, *choices)
        if isinstance(answer, Further):
            return self._several(wanted.role, answer, everything)
        if answer is None:
            return None
        column = self.sketch.column(answer)
        self.give(wanted.role, column, f"values such as {', '.join(column.values[:3])}")
        self.named[wanted.role] = min(wanted.names.match(column.name), Match.PARTIAL)
        return column

    def _several(self, role: str, how: Further, choices: Sequence[Choice]) -> Column | None:
        text = "Which are added up?" if how is Further.SUM else "Which are the species or rivers?"
        columns = list(map(self.sketch.column, self.tick(f"data.columns.{role}", text, choices)))
        if not columns:
            return None
        if how is Further.SUM or "wide" in self.data:
            self.give(role, columns, "added up")
        else:
            wide = {"headers": "kind", "cells": role, "columns": headers(columns)}
            self.data["wide"] = Guess(wide, "a column for each")
            self.settings["by"] = Guess(["kind"], "each is estimated on its own")
            self.taken += columns
        return columns[0]

    def columns_of(self, *roles: str) -> list[Column]:
        """The file's columns that fill these roles. A derived column is none of them."""
        values = [self.columns[role].value for role in roles if role in self.columns]
        names = [
            name for value in values for name in (value if isinstance(value, list) else [value])
        ]
        return [column for column in self.sketch.columns if column.name in names]
