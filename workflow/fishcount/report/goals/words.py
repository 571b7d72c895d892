"""Status in words: the headline's sentence, the key figure, and the overview's entry."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from fishcount.report.answer import StatusInBrief
from fishcount.report.blocks import TONES, Badge, KeyFigure, Page
from fishcount.report.goals.standing import Standing, leading, page_factor, standings
from fishcount.report.numbers import capitalised, chance, exact, listed
from fishcount.study.goals.status import WHOLE
from fishcount.study.results import Results

_WORTH_NAMING = 0.1
"""A headline gives the chance of another class from this one up."""
_CLEAR = 0.6
_MOST_NAMED = 3


@dataclass(frozen=True)
class Status:
    """A study's status, in the unit and with the names of its page."""

    results: Results
    page: Page

    @cached_property
    def found(self) -> list[Standing]:
        return standings(self.results, self.page.summary)

    @cached_property
    def lead(self) -> list[Standing]:
        return leading(self.found, self.page.summary)

    @cached_property
    def is_of_the_answer(self) -> bool:
        """Whether the quantity is the page's own, and so has its name and unit."""
        summary, quantity = self.page.summary, self.lead[0].target.cell.quantity
        return bool(summary and summary.estimates[-1]["quantity"] == quantity)

    @cached_property
    def factor(self) -> float:
        rows = self.page.summary.estimates if self.page.summary and self.is_of_the_answer else []
        return next(filter(None, (page_factor(self.results, row) for row in rows)), 1)

    @property
    def measure(self) -> str:
        if self.page.summary and self.is_of_the_answer:
            return self.page.summary.measure
        return capitalised(self.lead[0].target.cell.quantity.replace("_", " "))

    @property
    def when(self) -> str:
        target, summary = self.lead[0].target, self.page.summary
        if target.year is None:
            return summary.when if summary and len(self.lead) == 1 and target.place else ""
        return str(target.year)

    @property
    def title(self) -> str:
        target = self.lead[0].target
        subject = "Status" if self.is_of_the_answer else f"Status of {self.measure.lower()}"
        if self.page.summary and self.page.summary.is_projected:
            subject = f"Projected {subject[0].lower()}{subject[1:]}"
        when = f" {'in' if target.year else 'at'} {self.when}" if self.when else ""
        return subject + when + (", before harvest" if target.cell.quantity == "run" else "")

    def place(self, own: Standing) -> str:
        return self.results.labels.within(self.results.part).name(own.target.place)

    def words(self, own: Standing) -> str:
        """The likeliest class, as sure as the study may be of it."""
        name = f"{own.likeliest} the goal" if own.target.scale.goal else own.likeliest
        return name if self._is_sure(own) else f"possibly {name}"

    def sentence(self) -> str:
        if len(self.lead) > _MOST_NAMED:
            return f"{self.title}: {self._tally()}."
        if self.lead[1:] or self.is_one_place():
            each = [
                f"{self.place(own)} {self.words(own)} ({chance(own.chance)} chance)"
                for own in self.lead
            ]
            return f"{self.title}: {listed(each)}."
        (own,) = self.lead
        goal = f" of {self.limits(own)}" if own.target.scale.goal else ""
        others = [
            f"; {name} {chance(share)}"
            for name, share in own.chances.items()
            if name != own.likeliest and share >= _WORTH_NAMING
        ]
        sure = f"{chance(own.chance)} chance{'' if self._is_sure(own) else ' at face value'}"
        is_close = own.chance < _CLEAR and self._is_sure(own)
        words = f"unclear, but most likely {self.words(own)}" if is_close else self.words(own)
        stated = f"{self.title}: {words}{goal} ({sure}{''.join(others)})."
        return stated + self._missing_rivers(own) + self._lowest_places()

    def _is_sure(self, own: Standing) -> bool:
        return self.results.is_trusted and not self._missing_rivers(own)

    def _lowest_places(self) -> str:
        """The rivers in the lowest class, which a total that does well would hide."""
        (whole,) = self.lead
        latest = [own for own in self.found if own.target.year == whole.target.year]
        low = [own for own in latest if own.tone == "low" and own is not whole]
        if not low or whole.target.cell.group not in WHOLE:
            return ""
        return f" {capitalised(self.words(low[0]))}: {listed([*map(self.place, low)], 4)}."

    def is_one_place(self) -> bool:
        """Whether the lead is one river among several, and not the whole or the latest occasion."""
        target = self.lead[0].target
        return target.place not in WHOLE and (target.year is not None or not self.when)

    def _tally(self) -> str:
        order = list(dict.fromkeys(name for own in self.lead for name in own.chances))
        ranked = sorted(self.lead, key=lambda own: order.index(own.likeliest))
        counts = Counter(map(self.words, ranked))
        return listed([f"{count:,} of {len(ranked):,} {name}" for name, count in counts.items()])

    def _missing_rivers(self, own: Standing) -> str:
        cell = own.target.cell
        if not own.target.scale.goal or cell.group not in WHOLE:
            return ""
        years = [
            (row["group"], row["year"])
            for row in self.results.rows["estimates"]
            if row["quantity"] == cell.quantity and row["group"] not in WHOLE
        ]
        ever, now = {g for g, _ in years}, {g for g, year in years if year == cell.year}
        if now == ever:
            return ""
        return f" That counts only {len(now):,} of the {len(ever):,} rivers, so it may be too low."

    def limits(self, own: Standing) -> str:
        """The goal, or the span of the likeliest class."""
        scale = own.target.scale
        if scale.goal:
            return " to ".join(map(exact, scale.goal))
        starts = [*(self.factor * limit for limit in scale.classes.values()), math.inf]
        place = list(scale.classes).index(own.likeliest)
        low, high = starts[place : place + 2]
        if high == math.inf:
            return f"{exact(low)} or more"
        return f"{exact(low)} to {exact(high)}" if -math.inf < low != 0 else f"under {exact(high)}"

    def key_figure(self) -> list[KeyFigure]:
        if self.lead[1:] or self.is_one_place():
            return []
        (own,) = self.lead
        what = "The goal" if own.target.scale.goal else self.measure
        detail = f"{chance(own.chance)} chance. {what}: {self.limits(own)}"
        return [KeyFigure(self.title, Badge(capitalised(self.words(own)), own.tone), detail)]

    def in_brief(self) -> StatusInBrief:
        own, is_one = self.lead[0], not self.lead[1:]
        tone = min((own.tone for own in self.lead), key=TONES.index)
        place = f"{self.place(own)} " if self.is_one_place() else ""
        is_charted = is_one and self.is_of_the_answer and not place
        classes = list(own.target.scale.classes.items())[1:] if is_charted else []
        return {
            "title": self.title,
            "words": place + self.words(own) if is_one else self._tally(),
            "chance": own.chance if is_one else None,
            "tone": tone,
            "classes": {name: self.factor * limit for name, limit in classes},
            "goal": list(own.target.scale.goal) if is_one else [],
        }
