"""Recognises a measurement that is repeated over the years."""

from fishcount.study.proposal import COUNTS, Proposal
from fishcount.tables.advice import vocabulary
from fishcount.tables.advice.vocabulary import says

_NOT_A_RESPONSE = vocabulary.ASIDE | vocabulary.EVENT | vocabulary.EFFORT | {"id", "code"}
_SIZES = frozenset({"length", "len", "fl", "tl", "weight", "wt"})


def guess(found: Proposal) -> None:
    is_wide = found.across_the_top("predictor", "response")
    year = None if is_wide else found.take("predictor", found.years(), "the years")
    site = found.take("site", [c for c in found.places(vocabulary.SITE) if c.varies])
    efforts = found.efforts()
    effort = found.take("effort", efforts, "the trend is then per unit of effort")
    named = found.amounts(
        f"{COUNTS} redds pairs biomass density cpue index", ("per" if effort else "")
    )
    numbers = [
        column
        for column in found.free
        if column.is_number and column.varies and not says(column.name, _NOT_A_RESPONSE)
    ]
    of_one_fish = [c for c in numbers if says(c.name, _SIZES)]
    response = None
    if not named and of_one_fish and found.sketch.repeats([year, site]) > 0.7:
        found.lists_the_catch("a row is one fish, and the trend is that of their number")
    elif not is_wide:
        reason = "" if named else "the first column of numbers; check that it is the one you want"
        response = found.take("response", list(dict.fromkeys([*named, *numbers])), reason)
    found.split([year, site], also=found.places(vocabulary.WATER))
    if is_wide or (year and (response or "layout" in found.data)):
        labels = [column for column in found.taken if not column.is_number]
        once_a_year = is_wide or found.sketch.repeats([year, site, *labels]) < 0.1
        found.rate(2.2 if once_a_year else 1, "it has a number by year")
