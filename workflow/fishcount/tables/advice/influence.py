"""Unread columns that explain the catches, and are uneven over what the study compares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fishcount.core.caution import Caution
from fishcount.tables.advice import vocabulary
from fishcount.tables.advice.catches import Sample
from fishcount.tables.advice.conditions import Condition, conditions_among
from fishcount.tables.advice.effects import Effect, effect_of, effect_within_runs
from fishcount.tables.advice.eras import IN_PROPORTION, is_change_of_method, is_followed
from fishcount.tables.advice.expected import Expected, Found
from fishcount.tables.advice.mending import mending
from fishcount.tables.advice.unread import Unread, cure
from fishcount.tables.files.body import group_codes
from fishcount.tables.record.problems import first_few, quoted

FALSE_ALARMS = 0.03
"""How often any of a study's columns may seem to explain the catches by chance."""
_MATTERS = np.log(1.15)
_MATTERS_IN_ONE_STEP = np.log(1.25)
"""Single years and places differ by more than trends do, so it takes more to mislead."""
_STEP_IN_EFFORT = 0.2
_OFTEN = 0.25


@dataclass(frozen=True)
class _Suspect:
    condition: Condition
    effect: Effect
    is_like_effort: bool
    moves: str
    """How far it could move the answer, in words. Empty if not enough to matter."""


def explaining(sample: Sample, columns: Sequence[Unread], expected: Expected) -> Found:
    """One warning, about the column that explains most."""
    conditions = conditions_among(columns, sample)
    if sample.catches.day is not None:
        yield from _within_runs(sample, conditions, expected)
        return
    tried = [suspect for condition in conditions for suspect in _tried(sample, condition)]
    suspects = [s for s in tried if s.moves and s.effect.chance < _bar(s, len(tried))]
    if suspects:
        first = min(suspects, key=lambda suspect: suspect.effect.chance)
        own = [s for s in suspects if s.condition is first.condition]
        name, is_effort = first.condition.column.name, any(s.is_like_effort for s in own)
        text = (
            f"{quoted(name)} was not read, but catches differ with it, and it differs between "
            f"{'years' if sample.has_years else 'places'}. That alone could make {first.moves}. "
            + mending(first.condition, is_effort, sample, expected)
        )
        yield [first.condition.column], Caution("unread_influence", text, lowers_trust=True)
    named = {suspect.condition.column.name for suspect in suspects}
    yearly = {s.condition.column.name: s.condition for s in tried if s.effect.is_set_by_year}
    for name, condition in yearly.items():
        has_own_check = expected.effort and vocabulary.names_effort(name)
        if name not in named and not has_own_check and is_change_of_method(condition, sample):
            text = (
                f"{quoted(name)} ({first_few(condition.column.labels, 3)}) was not read, but "
                "changes between years, which can pass for a rise or a fall in the fish. "
                + mending(condition, is_followed(condition, sample), sample, expected)
            )
            yield [condition.column], Caution("unread_change", text, lowers_trust=True)


def _bar(suspect: _Suspect, tried: int) -> float:
    """A step that the catch follows in proportion is far less often chance than any other."""
    is_halved_tow = suspect.is_like_effort and suspect.effect.is_set_by_year
    has_steps = suspect.condition.codes.max() <= 2
    return _STEP_IN_EFFORT if is_halved_tow and has_steps else FALSE_ALARMS / tried


def _tried(sample: Sample, condition: Condition) -> Iterator[_Suspect]:
    survey = sample.survey.take(condition.given)
    for terms in condition.forms() if survey.group.max() else ():
        effect = effect_of(survey, terms, condition.codes)
        power = effect.slopes[0] / sample.share_with_fish
        in_proportion = IN_PROPORTION[0] < power < IN_PROPORTION[1]
        is_like_effort = condition.is_size and len(effect.slopes) == 1 and in_proportion
        moves = ""
        if effect.by_group is not None:
            moves = _in_words(effect.by_group / sample.share_with_fish, survey.years)
        yield _Suspect(condition, effect, is_like_effort, moves)


def _in_words(added: np.ndarray, years: np.ndarray | None) -> str:
    if years is None:
        gap = np.ptp(added)
        return f"one place seem {_size(gap)} richer" if gap > _MATTERS_IN_ONE_STEP else ""
    overall, last = np.polyfit(years, added, 1)[0] * np.ptp(years), added[-1] - added[-2]
    if abs(overall) > _MATTERS:
        change, start = overall, years[0]
    elif abs(last) > _MATTERS_IN_ONE_STEP:
        change, start = last, years[-2]
    else:
        return ""
    way = "rise" if change > 0 else "fall"
    return f"a {way} of {_size(change)} from {start:g} to {years[-1]:g}"


def _size(log_ratio: float) -> str:
    """To the nearest 5%, as it is rough."""
    share = abs(np.expm1(np.clip(log_ratio, -3, 10)))
    return f"about {5 * round(20 * share):,}%"


def _within_runs(sample: Sample, conditions: Sequence[Condition], expected: Expected) -> Found:
    """Labels that alternate through a run, as two streams counted on different days do.

    Numbers such as the flow, and labels that last for weeks, follow the season as the run does.
    """
    assert sample.catches.day is not None
    seen = sample.fish > 0
    day = sample.catches.day.to_numpy(float)[sample.rows][seen]
    run = group_codes([sample.place, sample.year.astype(int)], len(seen))[seen]
    order = np.lexsort((day, run))
    labelled = [c for c in conditions if c.given.all() and c.codes.max() < 6]
    for condition in labelled:
        codes = condition.codes[seen]
        if np.mean(np.diff(codes[order]) != 0) < _OFTEN:
            continue
        terms = np.eye(codes.max() + 1)[codes]
        effect = effect_within_runs(np.log(sample.fish[seen]), run, day, terms[:, 1:])
        levels = np.append(0, effect.slopes)
        common = levels[terms.sum(axis=0) >= 3]
        if effect.chance < FALSE_ALARMS / len(labelled) and np.ptp([0, *common]) > np.log(1.5):
            column = condition.column
            text = (
                f"{quoted(column.name)} ({first_few(column.labels, 3)}) was not read, but counts "
                f"differ up to {np.exp(np.ptp(levels)):,.1f}-fold with it. They were taken as one "
                f"run, so the total is probably too low. {cure([column], {})}"
            )
            yield [column], Caution("unread_influence", text, lowers_trust=True)
