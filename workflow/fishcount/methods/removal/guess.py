"""Recognises a sheet of passes."""

from fishcount.study.proposal import Guess, Proposal
from fishcount.tables.advice import vocabulary
from fishcount.tables.advice.vocabulary import says
from fishcount.tables.files.sketch import Column

_PASS = "pass run passage removal fishing depletion"
_PASS_STEMS = frozenset(f"{_PASS} catch c p r n fish ef sweep".split())
_OTHER_UNITS = "ft feet sqft ha acres km"


def guess(found: Proposal) -> None:
    efforts = found.numbered(lambda stem: says(stem, vocabulary.EFFORT | {"time"}))
    if efforts:
        found.take_all("efforts", efforts, "an effort for each pass; 0 is a pass not fished")
    passes = found.numbered(lambda stem: says(stem, _PASS_STEMS) or not stem.strip())
    number = None
    if passes and found.sketch.has_header:
        found.take_all("passes", passes, "numbered catches, in order")
        found.rate(
            5 if says(passes[0].name, frozenset(_PASS.split())) else 3.5,
            "it has a catch for each pass",
        )
    elif number := found.take("pass", found.find(_PASS, _counts_passes)):
        found.rate(5, f"{number.name} numbers the passes")

    when = found.take("year", found.years()) or found.take("date", found.dates())
    site = _site(found)
    visit = [*site, when]
    _size(found, visit)
    found.take("index", found.find("index", lambda c: c.is_count), "a rapid index of abundance")
    if number:
        count = found.take("count", found.amounts())
        if not efforts:
            found.take(
                "effort", found.find(vocabulary.EFFORT - {"distance"}, lambda c: c.is_number)
            )
        if not count or found.sketch.repeats([*visit, number, *found.kinds_of_fish()]) > 0.3:
            found.lists_the_catch("a row is one fish, or a few, and their rows are added")
            if not efforts:
                found.ask(
                    f"passes_fished: {number.numbers.max():.0f}",
                    "The passes at every visit, from the field protocol. Without it, a last pass "
                    "that caught nothing at all is taken as not fished.",
                )
    found.split([*visit, number])


def _counts_passes(column: Column) -> bool:
    return column.is_count and column.numbers.min() == 1 and 1 < column.numbers.max() <= 12


def _site(found: Proposal) -> list[Column]:
    sites = found.places("site station stn reach section location locality plot place unit")
    waters = found.places(vocabulary.WATER)
    if sites and waters and not found.sketch.is_constant(waters[0], sites[:1]):
        reason = f"names in {sites[0].name} recur in several of {waters[0].name}"
        found.columns["site"] = Guess([waters[0].name, sites[0].name], reason)
        found.taken += [waters[0], sites[0]]
        return [waters[0], sites[0]]
    site = found.take("site", [*sites, *waters])
    return [site] if site else []


def _size(found: Proposal, visit: list[Column | None]) -> None:
    def of_the_site(column: Column) -> bool:
        return column.is_number and found.sketch.is_constant(column, visit)

    fish = f"fork total fish standard mean mm cm {_OTHER_UNITS}"
    areas = found.find("area surface", lambda c: c.is_number, f"catchment basin {_OTHER_UNITS}")
    if found.take("area_m2", areas, "taken to be in square metres"):
        return
    if found.take(
        "length_m", found.find("length", of_the_site, fish), "the site's; taken to be in metres"
    ):
        widths = found.find("width", of_the_site, f"cm {_OTHER_UNITS}")
        found.take("width_m", widths, "taken to be in metres")
