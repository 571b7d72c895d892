"""Recognises returns by year and age."""

from dataclasses import replace

import pandas as pd

from fishcount.study.ages import read_age
from fishcount.study.asking import ages, names, roles, shapes, times
from fishcount.study.asking.names import Match, Names
from fishcount.study.asking.parts import divide
from fishcount.study.asking.proposal import LIKELY, POSSIBLE, RIVAL, Proposal, Wanted
from fishcount.tables.files.sketch import Column

FIELD_WORK = {"": "Recorded each year's run, perhaps by age, to forecast the next"}

_RIVER = replace(names.WATER, whole=f"{names.WATER.whole} stock", partial="district population")
_RETURN_YEAR = Names("year yr returnyear retyr runyear", "return run", "brood", is_label=True)
_FRESHWATER = Names("fwage freshwaterage", "fw freshwater fresh")
_OCEAN = Names("oage oceanage seaage", "ocean o sw saltwater salt marine sea")
_AGE = Names("age ageclass totalage")
_RETURNS = Wanted(
    "returns",
    "Which column is the run: all the fish that came back, caught or not?",
    Names("returns return ret run runsize totalrun", "abundance total", f"{names.RATES} year"),
    shapes.is_amount,
    is_amount=True,
)


def guess(found: Proposal) -> None:
    by_age = ages.by_age(found)
    year = times.year(found, called=_RETURN_YEAR)
    river = roles.place(found, "river", "river", _RIVER)
    age = [] if by_age else _age_in_rows(found)
    forecast = Names("forecast publishedforecast")
    question = "Which column is an earlier forecast, to be scored beside ours?"
    found.pick(
        Wanted(
            "published_forecast", question, forecast, shapes.is_amount, "none is", only_by_name=True
        )
    )
    if not by_age or _are_shares(by_age):
        found.pick(_RETURNS)
    if by_age or age:
        ages.is_brood_table(found, year, by_age)
    divide(found, [year, river, *age])
    if year is None or not year.varies:
        return
    if len(by_age) > 1 or (age and found.named.get("returns")):
        found.rate(RIVAL, "it has returns by year and age")
    elif "returns" in found.columns and found.sketch.repeats([year, river, *age]) < 0.5:
        is_named = found.named.get("returns") == Match.WHOLE
        found.rate(LIKELY - 1 if is_named else POSSIBLE, "it has a run for each year")


def _age_in_rows(found: Proposal) -> list[Column]:
    def is_winters(column: Column) -> bool:
        return shapes.within(column, 0, 8)

    def is_age(column: Column) -> bool:
        return column.varies and len(column.values) <= 30 and all(map(read_age, column.values))

    if not (found.matching(_FRESHWATER, is_winters) and found.matching(_OCEAN, is_winters)):
        question = "Which column is the whole age, such as 4 or 1.3?"
        if age := found.pick(Wanted("age", question, _AGE, is_age, "none is", shapes.anything)):
            return [age]
    if sum(map(is_winters, found.free)) < 2:
        return []
    question = "Which column is the years in fresh water?"
    fresh = found.pick(Wanted("freshwater_age", question, _FRESHWATER, is_winters, "none is"))
    question = "Which column is the years at sea?"
    ocean = fresh and found.pick(Wanted("ocean_age", question, _OCEAN, is_winters))
    return list(filter(None, [fresh, ocean]))


def _are_shares(by_age: list[Column]) -> bool:
    """Whether each row's ages add up to 1 or to 100, so that the run must be another column."""
    sums = pd.concat([column.numbers for column in by_age], axis=1).sum(axis=1)
    filled = sums[sums > 0]
    return any(((filled / whole - 1).abs() < 0.05).mean() > 0.8 for whole in (1, 100))
