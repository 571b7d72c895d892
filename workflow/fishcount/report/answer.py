"""A study's answer in brief, as the console, the index and a page of parts show it."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

from fishcount.report.blocks import Tone
from fishcount.report.changes import Change, Direction, Sureness


class StatusInBrief(TypedDict):
    title: str
    """Such as `Status in 2024`."""
    words: str
    chance: float | None
    """None where the words count several rivers."""
    tone: Tone
    classes: dict[str, float]
    """Where each class but the lowest begins, if they judge the answer's `estimates`."""
    goal: list[float]


class Answer(TypedDict):
    headline: str
    warnings: list[str]
    trusted: bool
    parts: dict[str, str]
    """For a study with `by`: each part's headline, or why it has none."""
    measure: str
    estimates: list[Any]
    state: str
    when: NotRequired[str]
    change: NotRequired[tuple[Direction, Sureness]]
    none_caught: NotRequired[list[int]]
    earlier: NotRequired[list[Any]]
    """These seven are the page's `Summary`."""
    status: NotRequired[StatusInBrief]
    agreement: NotRequired[str]
    """How the estimates compare with the study's `published` figures."""


def no_answer() -> Answer:
    return Answer(
        headline="", warnings=[], trusted=False, parts={}, measure="", estimates=[], state=""
    )


def when_of(answer: Answer) -> str:
    latest = answer["estimates"][-1] if answer["estimates"] else {}
    return answer.get("when") or str(latest.get("year") or "")


def change_of(answer: Answer) -> Change:
    return Change(*answer.get("change", ("", "")))


def measures_of(answers: Mapping[str, Answer]) -> list[str]:
    return list(dict.fromkeys(a["measure"] for a in answers.values() if a["estimates"]))
