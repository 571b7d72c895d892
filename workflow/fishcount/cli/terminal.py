"""The questions of `init` on a terminal: one at a time, with a way back."""

import math
from collections.abc import Callable
from enum import Enum
from typing import Any

import questionary
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent, merge_key_bindings
from questionary.prompts.common import InquirerControl

from fishcount.cli.drafting import Draft, Drafter
from fishcount.errors import printable
from fishcount.study.asking.questions import UNSURE, Question

_KEYS = "Arrows choose and Enter takes. The left arrow goes back, and Ctrl-C leaves."
_LATER = "Not sure: keep the guess, and ask me later"


class _Move(Enum):
    BACK = "back"


def interview(
    drafter: Drafter,
    is_settled: Callable[[Question], bool] = lambda question: False,
) -> Draft:
    """Ask until no question is left. Ctrl-C raises KeyboardInterrupt."""
    answers: dict[tuple[str, str], Any] = {}
    is_first = True
    while True:
        draft, left = drafter.next_questions(answers, is_settled)
        if not left:
            return draft
        if is_first:
            print(f"The files leave some things open.\n{_KEYS}\n")
        question, guess = left[0]
        answer, is_first = _ask(question, guess, can_go_back=bool(answers)), False
        if answer is _Move.BACK:
            answers.popitem()
            print("  Back to the question before:")
        else:
            answers[question.id] = answer


def _ask(question: Question, guess: Any, can_go_back: bool) -> Any:
    prompt, answer_from = _PROMPTS[question.kind](question, guess)

    def go_back(event: KeyPressEvent) -> None:
        if event.current_buffer.text and question.kind == "number":
            event.current_buffer.cursor_left()
        elif can_go_back:
            event.app.erase_when_done = True
            event.app.exit(result=_Move.BACK)

    _bind(prompt, "left", go_back)
    given = prompt.unsafe_ask()
    return given if given is _Move.BACK else answer_from(given)


def _bind(prompt: questionary.Question, key: str, action: Callable[[KeyPressEvent], None]) -> None:
    keys, own = KeyBindings(), prompt.application.key_bindings
    keys.add(key, eager=True)(action)
    prompt.application.key_bindings = merge_key_bindings([*filter(None, [own]), keys])


Prompt = tuple[questionary.Question, Callable[[Any], Any]]
"""What to show, and how to turn what it returns into an answer."""


def _one(question: Question, guess: Any) -> Prompt:
    values = [*(choice.value for choice in question.choices), UNSURE]
    labels = [*(printable(choice.label) for choice in question.choices), _LATER]
    choices = [questionary.Choice(label, place) for place, label in enumerate(labels)]
    default = choices[values.index(guess)]
    prompt = questionary.select(printable(question.text), choices, default, instruction=" ")
    return prompt, values.__getitem__


def _several(question: Question, guess: Any) -> Prompt:
    choices = [
        questionary.Choice(printable(choice.label), place, checked=choice.value in guess)
        for place, choice in enumerate(question.choices)
    ]
    later = len(choices)

    choices.append(questionary.Choice(_LATER, later))
    instruction = "(Space ticks; Enter goes on)"
    prompt = questionary.checkbox(printable(question.text), choices, instruction=instruction)
    controls = prompt.application.layout.find_all_controls()
    boxes = next(control for control in controls if isinstance(control, InquirerControl))
    at_first = list(boxes.selected_options)

    def tick_or_go_on(event: KeyPressEvent) -> None:
        """Whoever moves to a line and presses Enter, as for the other questions, means it."""
        pointed = boxes.get_pointed_at().value
        if pointed and boxes.selected_options == at_first and pointed not in at_first:
            boxes.selected_options.append(pointed)
        else:
            boxes.is_answered = True
            event.app.exit(result=sorted(boxes.selected_options))

    def answer_from(places: list[int]) -> Any:
        return UNSURE if later in places else [question.choices[place].value for place in places]

    _bind(prompt, "enter", tick_or_go_on)
    return prompt, answer_from


def _number(question: Question, guess: Any) -> Prompt:
    def is_valid(text: str) -> bool | str:
        try:
            return not text.strip() or 0 < _as_number(text) < math.inf or "Type a number above 0."
        except ValueError:
            return "Type a number, or nothing."

    prompt = questionary.text(question.text, "" if guess is None else str(guess), is_valid)
    return prompt, lambda text: _as_number(text) if text.strip() else None


def _as_number(text: str) -> float:
    number = float(text.replace(",", "."))
    return int(number) if number.is_integer() else number


_PROMPTS = {"one": _one, "several": _several, "number": _number}
