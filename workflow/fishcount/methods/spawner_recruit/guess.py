"""Recognises a stock's yearly escapement, with its recruits or with catch and ages."""

from fishcount.study.proposal import Guess, Proposal
from fishcount.tables.advice import vocabulary
from fishcount.tables.files.sketch import Column

_NOT_FISH = "per log ln goal rate rps"


def guess(found: Proposal) -> None:
    years, brood_years = found.years(), found.brood_years()
    spawners = found.amounts("escapement esc escp spawners spawner spawn ssb stock s", _NOT_FISH)
    escapement = found.take("escapement", spawners)
    ages = found.take_ages()
    recruits = found.amounts("recruits recruit recruitment rec r", _NOT_FISH)
    harvests = found.find("catch harvest exploitation er u", lambda c: c.is_number, "cv sd se")
    if ages and (brood_years or not harvests):
        reason = (
            "the ages are the returns from each year's spawners; if by year of return, remove this"
        )
        found.settings["ages_by"] = Guess("brood_year", reason)
        what = "returns by age"
    elif harvests and (ages or not recruits):
        _harvest(found, harvests)
        what = "catch" + (" and ages" if ages else "")
        if not ages:
            found.ask("age_at_return: 2", "The age at which all fish return, as 2 for pink salmon.")
    else:
        returns = found.amounts("returns return", _NOT_FISH) if brood_years else []
        what = "recruits" if found.take("recruits", [*recruits, *returns]) else ""
    year = found.take("year", list(dict.fromkeys([*brood_years, *years])))
    found.split([year], also=found.places(vocabulary.WATER))
    if escapement and year and what:
        found.rate(5, f"it has spawners by year, with {what}")
    found.ask(
        "escapement_goal: 5000",
        "The goal in the stock's management plan, if any, for the chance of meeting it.",
    )


def _harvest(found: Proposal, candidates: list[Column]) -> None:
    if candidates[0].numbers.max() <= 1 and candidates[0].numbers.max() > 0:
        found.take("harvest_rate", candidates, "its values lie between 0 and 1")
    else:
        found.take("catch", candidates)
