"""Recognises a list of sampling events along a river."""

from fishcount.study.asking import names, roles, shapes, times
from fishcount.study.asking.names import Match, Names
from fishcount.study.asking.parts import divide
from fishcount.study.asking.proposal import LIKELY, POSSIBLE, Proposal, Wanted

FIELD_WORK = {"": "Searched many times for a rare species, mostly catching none"}

_DISTANCE = Names("distance distancem", "dist metres meters", unless="km miles mi ft")


def guess(found: Proposal) -> None:
    months = found.matching(names.MONTH, lambda c: shapes.within(c, 1, 12), Match.WHOLE)
    if months and (year := times.year(found)):
        found.give("month", months[0], "its header")
        when = [year, months[0], *(column for column in found.free if column.is_date)]
    else:
        when = list(filter(None, [times.date(found) or times.year(found)]))
    segment = roles.place(found, "segment", "stretch of river", names.SITE, names.WATER)
    event = [*when, segment]
    count = roles.count(found, event)
    question = "Which column is the distance fished?"
    size = found.pick(
        Wanted("distance_m", question, _DISTANCE, shapes.is_size, "none is", only_by_name=True)
    )
    roles.in_unit(found, "distance_m", roles.METRES)
    size = size or roles.effort(found, event, count)
    by = divide(found, waters_apart=True)
    roles.rows_of_events(found, event, count, by)
    found.declined.clear()  # a gear or a crew may still explain the catches, and a run tells

    has_events = "date" in found.columns or found.sketch.repeats([*when[:1], segment, *by]) > 0.5
    if segment and when and has_events:
        is_rare = bool(count and (count.numbers == 0).mean() > 0.4)
        score = LIKELY - 1.2 + 0.7 * bool(size) + 0.8 * is_rare
        if not is_rare and any(c.is_year and len(c.values) > 2 for c in found.sketch.columns):
            score = POSSIBLE + 0.3  # of common fish over the years, a trend is likelier wanted
        found.rate(score, "it has the catches of many events, by place and date")
    lengths = ", ".join(f'"{name}": KM' for name in (segment.values[:8] if segment else ["NAME"]))
    found.hint(
        f"segments: {{{lengths}}}",
        "Each segment's length in km, from a map. Without it there is a density but no total.",
    )
    found.hint(
        "detection: {a: 20, b: 20}",
        "The chance of catching a fish that is there, as about a caught of a + b, from tagged "
        "fish or a gear trial. Without it the answer is a catch-rate index.",
    )
