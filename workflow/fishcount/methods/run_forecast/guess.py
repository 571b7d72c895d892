"""Recognises returns by year and age."""

from fishcount.study.proposal import Proposal
from fishcount.tables.advice import vocabulary


def guess(found: Proposal) -> None:
    broods = [column.name for column in found.brood_years()]
    years = [column for column in found.years() if column.name not in broods]
    year = found.take("year", years, "the year of return")
    river = found.take("river", found.places(vocabulary.WATER | {"stock", "district"}))
    names = found.take_ages()
    fresh = found.find("fw freshwater fresh fwage", lambda c: c.is_count and c.numbers.max() < 9)
    ocean = found.find(
        "ocean o sw saltwater salt marine sea oage", lambda c: c.is_count and c.numbers.max() < 9
    )
    if fresh and ocean:
        ages = [found.take("freshwater_age", fresh), found.take("ocean_age", ocean)]
    else:
        ages = [] if names else [found.take("age", found.find("age ageclass"))]
    found.take("published_forecast", found.amounts("forecast predicted"), "scored, never fitted")
    runs = found.amounts("returns return ret run runsize", "per")
    returns = None if names else found.take("returns", runs or found.amounts() * any(ages))
    found.split([year, river, *ages])
    if year and (len(names) > 1 or (runs and any(ages))):
        found.rate(4, "it has returns by year and age")
    elif year and returns:
        found.rate(1.8, "it has a run for each year")
