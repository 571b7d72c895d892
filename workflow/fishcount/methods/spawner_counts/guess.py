"""Recognises repeated counts of a spawning run, or of its redds."""

from dataclasses import replace

import pandas as pd

from fishcount.study.asking import names, roles, shapes, times
from fishcount.study.asking.names import Match, Names
from fishcount.study.asking.parts import divide
from fishcount.study.asking.proposal import LIKELY, POSSIBLE, PROVEN, RIVAL, Guess, Proposal, Wanted
from fishcount.tables.files.sketch import Column

FIELD_WORK = {
    "": "Counted live spawners in a stream, several times in a season",
    "new_redds": "Counted new redds, each of them once",
}

_LIVE = Names(
    "live alive livecount count",
    f"spawners adults kokanee sockeye coho chinook chum pink {names.COUNT.partial} catch",
    unless=f"{names.NOT_FISH} dead carcass carcasses",
)
_REDDS = Names("newredds newredd", "new redds redd count total", names.NOT_FISH)
_STOCK = Names("stock population", is_label=True)
_REACH = Names("reach section", "site", unless="length", is_label=True)


def guess(found: Proposal) -> None:
    has_redds = any(names.says(c.name, "redd redds") for c in found.free if c.is_number)
    live = [c for c in found.free if c.is_number and names.says(c.name, "live alive spawners")]
    likeliest = "new_redds" if has_redds and not live else ""
    is_sure = has_redds != bool(live)
    is_redds = bool(found.kind_of_work("data.columns.new_redds", FIELD_WORK, likeliest, is_sure))
    role = "new_redds" if is_redds else "count"

    is_wide = times.across(found, shapes.dates_across(found.free), "date", role)
    when = [] if is_wide else times.day(found) or list(filter(None, [times.year(found)]))
    river = roles.place(found, "river", "river", names.WATER, names.SITE, _STOCK)
    reach = None
    if found.sketch.repeats([river, *when]) > 0.05 or (is_redds and not found.is_foreign):
        question = "Which column names the reach? A day's reaches are added."
        reach = found.pick(Wanted("reach", question, _REACH, _varies, "there are no reaches"))
    event, count = [river, reach, *when], None
    if not is_wide:
        count = _redds(found) if is_redds else _live_fish(found, event)
    divide(found, () if found.constants else event)
    if is_wide:
        found.rate(LIKELY - 0.2, "it has counts under dates")
    elif count and when:
        _rate(found, count, when, is_sure)
    (_ask_of_redds if is_redds else _ask_of_spawners)(found)


def _live_fish(found: Proposal, event: list[Column | None]) -> Column | None:
    question = "Which column is the number of live fish?"
    return roles.count(
        found, event, called=_LIVE, question=question, fits=shapes.is_amount, may_be_rows=False
    )


def _redds(found: Proposal) -> Column | None:
    question, none = "Which column is the number of new redds?", "each row is one redd"
    wanted = Wanted("new_redds", question, _REDDS, shapes.is_count, none, shapes.anything)
    redds = found.pick(replace(wanted, expected=shapes.looks_like_a_catch, is_amount=True))
    if not (redds or "wide" in found.data):
        found.constants["One redd"] = 1
        found.columns["new_redds"] = Guess("One redd", "each row is one")
    found.counts += found.columns_of("new_redds")
    return redds


def _varies(column: Column) -> bool:
    return column.varies and shapes.is_label(column) and len(column.values) < len(column.cells) / 2


def _rate(found: Proposal, count: Column, when: list[Column], is_named: bool) -> None:
    if is_named and not when[0].is_year:
        is_whole = Match.WHOLE in (found.named.get("count"), found.named.get("new_redds"))
        found.rate(PROVEN if is_whole else RIVAL + 0.5, f"it has {count.name} by date")
    elif is_named:
        found.rate(LIKELY - 1, f"it has {count.name} by year")
    elif not when[0].is_year:
        has_effort = bool(found.matching(names.EFFORT, shapes.is_size))
        is_run = _is_revisited(found, when) and not (has_effort or times.is_daily(found, when[0]))
        found.rate(LIKELY - 0.6 if is_run else POSSIBLE + 0.2, "it has counts by date")


def _is_revisited(found: Proposal, when: list[Column]) -> bool:
    """Whether a river mostly has three counts or more in a year, as the curve of a run needs."""
    years = [column for column in found.sketch.columns if column.is_year][:1]
    seasons = found.sketch.groups([*found.columns_of("river"), *years])
    days = pd.Series(found.sketch.groups(when)).groupby(seasons).nunique()
    return bool(days.median() >= 3)


def _ask_of_redds(found: Proposal) -> None:
    found.hint(
        "fish_per_redd: {mean: 2, sd: 0.3}",
        "Spawners for each redd, from counts above a weir. Without it the answer is in redds.",
    )


def _ask_of_spawners(found: Proposal) -> None:
    question = "How many days does a fish stay in the surveyed water? With none, you get fish-days."
    if found.number("residence_days", question) is None:
        found.hint(
            "residence_days: {mean: 10, sd: 2}",
            "The days that a fish stays in the surveyed water, from tagged fish, a fence, or "
            "studies of like streams. Without it the answer is in fish-days, not spawners.",
        )
    found.hint(
        "observer_efficiency: {mean: 0.8, sd: 0.1}",
        "The share of the fish present that a survey sees, from counts above a fence. Without it "
        "every fish is taken to be seen.",
    )
