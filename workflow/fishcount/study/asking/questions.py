"""Questions as data. A method makes them, and any front end may show them.

Nothing here waits for a person. A guess runs to its end with the answers so far, taking the
likeliest choice wherever there is none. A front end asks the first open question, and runs the
guess again. To go back, it forgets an answer.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Literal


@dataclass(frozen=True)
class Choice:
    value: Any
    """What the config would hold; None for none."""
    label: str
    ticked: bool = False
    """Whether it is part of the likeliest answer, where several may be chosen."""
    listed: Sequence[Any] | None = None
    """What stands for it under `unconfirmed`, if not its value."""


class Further(Enum):
    """Choices that only lead to a further question."""

    SUM = "sum"
    SPECIES = "species"
    KEEP = "keep"


@dataclass(frozen=True)
class Question:
    key: str
    """The key of the study's config that the answer decides, such as `data.columns.count`."""
    text: str
    choices: Sequence[Choice] = ()
    """The likeliest first."""
    kind: Literal["one", "several", "number"] = "one"
    """The answer is one choice's value, a list of them, or a positive number or None."""

    @property
    def id(self) -> tuple[str, str]:
        return self.key, self.text

    @property
    def likeliest(self) -> Any:
        if self.kind == "several":
            return [choice.value for choice in self.choices if choice.ticked]
        return self.choices[0].value if self.choices else None

    def others(self, answer: Any) -> list[Any]:
        """The choices that this answer passes over, as `unconfirmed` lists them."""
        if self.kind == "number":
            return ["a number"]
        chosen = answer if self.kind == "several" else [answer]
        taken = [v for choice in self.choices if choice.value in chosen for v in _listed(choice)]
        others = [v for choice in self.choices for v in _listed(choice) if v not in taken]
        return others + ["none"] * (self.kind == "several" and bool(answer))


def _listed(choice: Choice) -> Sequence[Any]:
    if choice.listed is not None:
        return choice.listed
    if isinstance(choice.value, Further):
        return []
    return ["none" if choice.value is None else choice.value]


class Unsure(Enum):
    UNSURE = "unsure"


UNSURE = Unsure.UNSURE
"""The answer that keeps the guess, and leaves the question under `unconfirmed`."""

Answers = Mapping[tuple[str, str], Any]
"""By the question's id."""


@dataclass
class Interview:
    """One run through the questions."""

    answers: Answers = field(default_factory=dict)
    assume: Callable[[Question], Any] = lambda question: question.likeliest
    """What stands in for an answer that was not given."""
    met: list[tuple[Question, Any]] = field(default_factory=list)
    """Each question so far, with the answer that was used."""

    def ask(self, question: Question) -> Any:
        if question.kind == "one" and len(question.choices) == 1:
            return question.likeliest
        answer = self.answers[question.id] if self.is_answered(question) else self.assume(question)
        self.met.append((question, answer))
        return answer

    def is_answered(self, question: Question) -> bool:
        return self.answers.get(question.id, UNSURE) is not UNSURE

    def unconfirmed(self) -> dict[str, list[Any]]:
        """The other choices of the questions with no answer, by key."""
        lines: dict[str, list[Any]] = {}
        for question, guess in self.met:
            if not self.is_answered(question):
                line = lines.setdefault(question.key, [])
                for other in question.others(guess):
                    line += [other] * (other not in line)
        return lines
