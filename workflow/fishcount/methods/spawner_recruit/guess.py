"""Recognises a stock's yearly escapement, with its recruits or with catch and ages."""

from dataclasses import replace

from fishcount.study.asking import ages, names, shapes, times
from fishcount.study.asking.names import Match, Names
from fishcount.study.asking.parts import divide
from fishcount.study.asking.proposal import Proposal, Wanted
from fishcount.tables.files.sketch import Column

FIELD_WORK = {"": "Recorded a stock's spawners and what came back from them, for many years"}

_NOT_FISH = f"{names.RATES} goal rps id"
_ESCAPEMENT = Wanted(
    "escapement",
    "Which column is the spawners?",
    Names(
        "escapement esc escp spawners spawner spawn totalescapement ssb", "total stock s", _NOT_FISH
    ),
    shapes.is_amount,
    is_amount=True,
)
_RECRUITS = Wanted(
    "recruits",
    "Which column is the recruits: all the fish that came from that year's spawners?",
    Names("recruits recruit recruitment totalrecruits", "rec r returns return", _NOT_FISH),
    shapes.is_amount,
    "a row has that year's run or catch instead",
    is_amount=True,
)
_HARVEST = Wanted(
    "catch",
    "Which column is the catch, or the harvest rate?",
    Names("catch harvest harvestrate", "exploitation er u", "cv sd se"),
    shapes.is_amount,
    is_amount=True,
)


def guess(found: Proposal) -> None:
    by_age = ages.by_age(found)
    broods = found.matching(names.BROOD_YEAR, lambda c: c.is_year, Match.WHOLE)
    year = times.year(found, called=names.BROOD_YEAR if broods else names.YEAR)
    found.pick(_ESCAPEMENT)
    has_harvest = bool(found.matching(_HARVEST.names, shapes.is_amount))
    if by_age and ages.is_brood_table(found, year, by_age, is_likely=not has_harvest):
        found.rate_by_names(["escapement"], "it has spawners by year, with returns by age")
    elif not by_age and found.pick(_recruits(has_harvest)):
        found.rate_by_names(["escapement", "recruits"], "it has spawners and recruits by year")
    else:
        _harvest(found, by_age)
    by = divide(found, [year], waters_apart=True)
    if year is None or not year.varies or found.sketch.repeats([year, *by]) > 0.5:
        found.rate(0, "")
    found.hint(
        "escapement_goal: 5000",
        "The goal in the stock's management plan, if any, for the chance of meeting it.",
    )


def _recruits(has_harvest: bool) -> Wanted:
    if has_harvest:
        return _RECRUITS
    return replace(_RECRUITS, suspect=shapes.anything, expected=shapes.anything)


def _harvest(found: Proposal, by_age: list[Column]) -> None:
    harvest = found.pick(_HARVEST)
    found.rate_by_names(["escapement", "catch"], "it has spawners and catch by year")
    if harvest and (0 < harvest.numbers.max() <= 1 or names.says(harvest.name, "rate")):
        found.columns["harvest_rate"] = found.columns.pop("catch")
    if not by_age:
        question = (
            "At what age do these fish return? All must do so at one, as pink salmon do at 2."
        )
        if found.number("age_at_return", question) is None:
            found.hint("age_at_return: 2", "The age at which all fish return.")
