"""Recognises daily counts at a weir, and a trap's catches with its releases of marked fish."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fishcount.study.asking import names, roles, shapes, times
from fishcount.study.asking.names import Match, Names
from fishcount.study.asking.parts import divide
from fishcount.study.asking.proposal import LIKELY, POSSIBLE, RIVAL, Guess, Proposal, Wanted
from fishcount.study.asking.questions import Choice
from fishcount.tables.files.sketch import Column

FIELD_WORK = {
    "": "Counted fish passing a weir, tower, counter or trap, day by day",
    "marked": "Caught some of the passing fish in a trap, and tested it with marked fish",
}

_COUNT = replace(
    names.COUNT,
    partial=f"daily passage escapement {names.COUNT.partial}",
)
_UNMARKED = Names("unmarked", f"u {names.COUNT.whole} {names.COUNT.partial}", names.NOT_FISH)
_PERIOD = Names("period week stratum strata", "jweek statweek wk")
_MARKED = Names("marked released marks", "release mark tagged n", names.RATES)
_RECAPTURED = Names("recaptured recaptures recaps recap", "recapture m r", names.RATES)
_OFF_SEASON = 60
"""Days."""
_STRAY_ZEROS = 0.05
"""A list of what was caught may still have a 0 for a day with no fish at all."""
_MINUTES = (10, 15, 20, 30)
_WHOLE_DAYS = {1: "", 24: "hours hrs", 100: "", 1440: "minutes mins"}
"""A whole day in each unit, with the words for that unit."""


def guess(found: Proposal) -> None:
    has_recaptures = bool(found.matching(_RECAPTURED, shapes.is_count, Match.WHOLE))
    is_sure = has_recaptures or sum(map(shapes.is_count, found.free)) < 3
    likeliest = "marked" if has_recaptures else ""
    is_trap = bool(found.kind_of_work("data.columns.marked", FIELD_WORK, likeliest, is_sure))

    is_wide = times.across(found, shapes.years_across(found.free), "year", "count")
    is_wide = is_wide or times.across(found, shapes.dates_across(found.free), "date", "count")
    when = times.day(found) or _period(found)
    if is_trap:
        _marks(found)
    count = None
    if not is_wide:
        question = f"Which column is the number of {'unmarked ' * is_trap}fish?"
        called = _UNMARKED if is_trap else _COUNT
        count = roles.count(found, when, called=called, question=question, fits=shapes.is_amount)
    sites = found.matching(names.SITE, shapes.is_label, Match.LAST_WORD)
    by = divide(found, when if count else (), waters_apart=True, also=sites)
    if count and when and not is_trap:
        _rows_of_a_day(found, when, count, by)
    elif count and when and "period" not in found.columns:
        _time_watched(found, [*when, *by], count)
    if "layout" in found.data or (count and when and _has_gaps_but_no_zeros(when[0], count)):
        _absent_days(found)
    if "layout" in found.data and when:
        _brood_years(found, when)

    if when and is_trap:
        is_by_period = found.named.get("period") == Match.WHOLE
        score = RIVAL + 1.5 * is_by_period if has_recaptures else POSSIBLE
        found.rate(score, "it has catches and marks by period")
    elif when and is_wide:
        found.rate(RIVAL, "it has days down the side and years across the top")
    elif when:
        is_daily = times.is_daily(found, when[0]) and not any(site.varies for site in sites)
        score = (LIKELY + 0.5 if count else LIKELY - 1) if is_daily else POSSIBLE
        found.rate(score, "it has fish by day")
    found.hint("escapement_goal: 40000", "The goal, if any, for the chance that it was missed.")


def _period(found: Proposal) -> list[Column]:
    def fits(column: Column) -> bool:
        return column.varies and shapes.within(column, 0, 366)

    question = "Which column numbers the weeks or other periods?"
    wanted = Wanted("period", question, _PERIOD, fits, "none does", shapes.runs_on, shapes.runs_on)
    period = found.pick(wanted)
    return [period, *filter(None, [times.year(found)])] if period else []


def _marks(found: Proposal) -> None:
    question = "Which column is the marked fish released above the trap?"
    found.pick(Wanted("marked", question, _MARKED, shapes.is_count))
    question = "Which column is their recaptures?"
    runs = [run for run in shapes.numbered_runs(found.free).values() if len(run) > 1]
    if not (runs and _take_lags(found, runs)):
        found.pick(Wanted("recaptured", question, _RECAPTURED, shapes.is_count))


def _take_lags(found: Proposal, runs: Sequence[list[Column]]) -> bool:
    text = "Which columns are the recaptures after 0, 1, 2, ... periods?"
    choices = [Choice(h := shapes.headers(run), ", ".join(h)) for run in runs]
    none = Choice(None, "None: one column holds them all")
    if lags := found.choose("data.columns.recaptured", text, *choices, none):
        found.give("recaptured", list(map(found.sketch.column, lags)), "by the periods they took")
    return bool(lags)


def _rows_of_a_day(
    found: Proposal, when: Sequence[Column], count: Column, by: Sequence[Column]
) -> None:
    """They may be fish and batches of fish, or the hours of a watch."""
    if roles.some_are_absent(found, when, by) and _absent_means_none(found, count):
        found.lists_the_catch("a kind of fish has a row only on the days when it came")
        return
    is_by_hour = found.sketch.repeats([*when, *by]) > 0.8 and count.numbers.min() <= 0
    if not _time_watched(found, [*when, *by], count) and is_by_hour:
        _share_counted(found)


def _absent_means_none(found: Proposal, count: Column) -> bool:
    zeros = (count.numbers <= 0).mean()
    choices = [Choice("catch_list", "None came"), Choice("table", "It was not counted that day")]
    choices = choices[:1] if zeros == 0 else choices[:: 1 if zeros < _STRAY_ZEROS else -1]
    text = "What of a kind of fish that has no row on a day when others have?"
    return bool(found.choose("data.layout", text, *choices) == "catch_list")


def _time_watched(found: Proposal, day: Sequence[Column], count: Column) -> bool:
    """Whether a column says how much of its day each row covers."""
    days = found.sketch.groups(day)
    wholes = {c.name: whole for c in found.free if (whole := _whole_day(c, days, count))}
    choices = [
        Choice(name, f"{shapes.described(found.sketch.column(name))} (a whole day is {whole})")
        for name, whole in wholes.items()
    ]
    none = Choice(None, "None: whole days were counted, or the counts are already expanded")
    text = "Which column says how long the fish were counted?"
    name = found.choose("data.columns.share_counted", text, *choices, none)
    if name is None:
        return False
    found.give("share_counted", found.sketch.column(name), "the part of the day that was counted")
    if wholes[name] != 1:
        share = f"{name} as a share"
        found.add("derive", {share: {"product": [name, 1 / wholes[name]]}}, "of a whole day")
        found.columns["share_counted"] = Guess(share, "made under `derive`")
    return True


def _whole_day(column: Column, days: np.ndarray, count: Column) -> int | None:
    """What a whole day is in the column's unit, if it could be the time that was watched."""
    if not column.is_number or ((column.numbers <= 0) & (count.numbers > 0)).any():
        return None
    totals = column.numbers.groupby(days).sum()
    is_partial = totals.between(0, totals.max(), inclusive="neither").any()
    for whole, words in _WHOLE_DAYS.items():
        is_often_whole = is_partial and (totals == whole).mean() > 0.3
        if totals.max() <= whole and (is_often_whole or names.says(column.name, words)):
            return whole if totals.min() < whole else None
    return None


def _has_gaps_but_no_zeros(when: Column, count: Column) -> bool:
    if not when.is_date or count.numbers.min() <= 0 or (count.numbers <= 2).mean() < 0.1:
        return False
    days = shapes.days_in(when)
    return any(1 < (later - day).days < _OFF_SEASON for day, later in pairwise(days))


def _absent_days(found: Proposal) -> None:
    answer = found.choose(
        "absent_days",
        "What of a day that has no row at all?",
        Choice("zero", "It was watched, and no fish passed"),
        Choice("missed", "It was not watched, so its fish should be estimated"),
    )
    found.settings["absent_days"] = Guess(answer, "what a day with no row is")


def _brood_years(found: Proposal, when: Sequence[Column]) -> None:
    """A year that differs among the fish of one day is theirs, and not the day's."""
    if years := [c for c in found.free if c.is_year and not found.sketch.is_constant(c, when)]:
        found.data["fish_columns"] = Guess(shapes.headers(years), "of the fish, not of the day")


def _share_counted(found: Proposal) -> None:
    """A day of many rows may be a tower's, which counts a few minutes of each hour."""
    samples = [Choice(round(m / 60, 6), f"Only {m} minutes of each hour") for m in _MINUTES]
    text = "How much of the day do its rows cover?"
    whole = Choice(None, "All of it, or the counts are already expanded")
    if share := found.choose("share_counted", text, whole, *samples):
        found.settings["share_counted"] = Guess(share, "the share of each day that was counted")
