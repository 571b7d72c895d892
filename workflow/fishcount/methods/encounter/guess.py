"""Recognises a list of sampling events along a river."""

from fishcount.study.proposal import Proposal
from fishcount.tables.advice import vocabulary


def guess(found: Proposal) -> None:
    months = found.find("month", lambda c: c.is_count and c.numbers.max() <= 12)
    if months and found.years():
        when = [found.take("year", found.years()), found.take("month", months)]
    else:
        when = [found.take("date", found.dates()) or found.take("year", found.years())]
    places = found.places("segment reach section zone stratum site station location")
    segment = found.take("segment", places or found.places(vocabulary.WATER))
    metres = found.find("distance dist metres meters", lambda c: c.is_number, "km miles mi ft")
    efforts = found.efforts()
    size = found.take("distance_m", metres, "taken to be in metres") or found.take(
        "effort", efforts
    )
    count = found.take("count", found.amounts())
    species = found.kinds_of_fish()
    if species and (not count or count.numbers.min() > 0):
        found.lists_the_catch("a species has a row only where it was caught, so zeros are added")
    elif not count and found.find("length weight fl tl", lambda c: c.is_number):
        found.lists_the_catch("a row is one fish")
    found.split([], also=found.places(vocabulary.WATER))

    years = found.sketch.repeats([when[0], segment, *species])
    has_events = "date" in found.columns or years > 0.5
    if segment and when[0] and has_events and (count or "layout" in found.data):
        is_rare = bool(count and (count.numbers == 0).mean() > 0.4)
        found.rate(2 + bool(size) + is_rare, "it has the catches of many events, by place and date")
    names = ", ".join(f'"{name}": KM' for name in (segment.values[:8] if segment else ["NAME"]))
    found.ask(
        f"segments: {{{names}}}",
        "Each segment's length in km, from a map. Without it there is a density but no total.",
    )
    found.ask(
        "detection: {a: 20, b: 20}",
        "The chance of catching a fish that is there, as about a caught of a + b, from tagged "
        "fish or a gear trial. Without it the answer is a catch-rate index.",
    )
