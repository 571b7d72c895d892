"""The settings `status` and `escapement_goal`, and which part or river each entry is for."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field, field_validator

from fishcount.core.strict import Strict
from fishcount.study.totals.settings import TOTAL

Goal = float | tuple[float, float]
"""The least number of fish that is wanted, or the two ends of a range."""

T = TypeVar("T")


class Status(Strict):
    of: str = Field(description="A `quantity` of `estimates.csv`.")
    classes: dict[str, float] = Field(
        description="Each class to its lower limit, in the units of `estimates.csv`."
    )

    @field_validator("classes")
    @classmethod
    def _lowest_first(cls, classes: dict[str, float]) -> dict[str, float]:
        if not classes:
            raise ValueError("name the classes with their lower limits, as {poor: 0, good: 0.25}")
        if len(set(classes.values())) < len(classes):
            raise ValueError("two classes have the same lower limit")
        return dict(sorted(classes.items(), key=lambda item: item[1]))


def _checked_goal(given: Any) -> Goal:
    is_range = isinstance(given, list | tuple)
    try:
        ends = [math.nan if end is True else float(end) for end in (given if is_range else [given])]
    except (TypeError, ValueError):
        ends = []
    if len(ends) != (2 if is_range else 1) or not all(0 < end < math.inf for end in ends):
        raise ValueError(
            "give a number above 0, such as 6000, or a range, such as [6000, 12000], with no "
            f"commas inside a number (found {given!r:.60})"
        )
    if is_range and ends[0] >= ends[1]:
        raise ValueError(f"give the lower end of the range first (found {given!r:.60})")
    return (ends[0], ends[1]) if is_range else ends[0]


def _one_goal_or_many(given: Any) -> Any:
    if isinstance(given, Mapping):
        return {str(place): _checked_goal(goal) for place, goal in given.items()}
    return None if given is None else _checked_goal(given)


def _one_status_or_many(given: Any) -> Any:
    """Chosen here, since pydantic would report a mistake once for each of the forms."""
    if not isinstance(given, Mapping):
        return None if given is None else Status.model_validate(given)
    if given and "classes" not in given and all(_is_block(own) for own in given.values()):
        return {str(place): Status.model_validate(own) for place, own in given.items()}
    return Status.model_validate(given)


def _is_block(given: Any) -> bool:
    return isinstance(given, Mapping | Status)


Goals = Annotated[Goal | dict[str, Goal] | None, BeforeValidator(_one_goal_or_many)]
Statuses = Annotated[Status | dict[str, Status] | None, BeforeValidator(_one_status_or_many)]

EVERYWHERE = ""
"""Within a part, the key of the entry that names no river."""


def within_part(given: T | dict[str, T] | None, part: str) -> T | dict[str, T] | None:
    """A map's entries as one part sees them: `coho/Alder` is the river `Alder` of the part `coho`.

    `coho` also serves the part `coho/adult`, unless an entry names that part in full.
    """
    if not isinstance(given, dict) or not part:
        return given
    own, found = part.split("/"), {}
    for key in sorted(given, key=lambda key: key.count("/")):
        found["/".join(piece for piece in key.split("/") if piece not in own)] = given[key]
    return found


def without_totals(given: T | dict[str, T] | None) -> T | dict[str, T] | None:
    if not isinstance(given, dict):
        return given
    return {key: own for key, own in given.items() if TOTAL not in key.split("/")}


def only_naming(given: T | dict[str, T] | None, values: set[str]) -> dict[str, T] | None:
    """The entries of a map whose keys hold all of these values."""
    entries = given.items() if isinstance(given, dict) else ()
    return {key: own for key, own in entries if values <= set(key.split("/"))} or None


def ends_of(goal: Goal | dict[str, Goal] | None) -> tuple[float, ...]:
    """The one or two numbers of the goal that names no river. Empty if there is none."""
    own = goal.get(EVERYWHERE) if isinstance(goal, dict) else goal
    return () if own is None else own if isinstance(own, tuple) else (own,)
