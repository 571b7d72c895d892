"""Recognises repeated counts of a spawning run."""

from fishcount.study.proposal import COUNTS, Proposal
from fishcount.tables.advice import vocabulary
from fishcount.tables.files.sketch import Column

_SPAWNERS = "live alive spawners spawner spawning adults kokanee sockeye coho chinook chum pink"


def guess(found: Proposal) -> None:
    is_wide = found.across_the_top("date", "count")
    days = found.find("doy julian yday dayofyear", lambda c: c.is_count and c.numbers.max() <= 366)
    written = [column for column in found.dates() if column.is_date]
    day = None if is_wide else found.take("date", written)
    day = day or found.take("day_of_year", days) or found.take("date", found.dates())
    year = found.take("year", found.years())
    rivers = found.places("river stream creek tributary system waterbody")
    river = found.take("river", rivers or found.places("site location lake"))
    reaches = [c for c in found.places("reach section") if c.varies]
    if reaches and found.sketch.repeats([river, year, day, *found.kinds_of_fish()]) > 0.05:
        found.take("reach", reaches, "a day's reaches are added")
    live = found.amounts(_SPAWNERS, "dead carcass")
    count = None if is_wide else found.take("count", [*live, *found.amounts(COUNTS, "dead")])
    found.split([river, year, day])

    has_effort = found.find(vocabulary.EFFORT, lambda c: c.is_number)
    if is_wide:
        found.rate(2.8, "it has counts under dates")
    elif day and count and live:
        found.rate(4.5, f"it has {count.name} fish by date")
    elif day and count and not has_effort:
        is_run = _rises_and_falls(count, river, year)
        found.rate(
            3.2 if is_run else 1.5,
            "it has counts by date" + (" that rise and fall" if is_run else ""),
        )
    found.ask(
        "residence_days: {mean: 10, sd: 2}",
        "The days that a fish stays in the surveyed water, from tagged fish, a fence, or studies "
        "of like streams. Without it the answer is in fish-days, not spawners.",
    )
    found.ask(
        "observer_efficiency: {mean: 0.8, sd: 0.1}",
        "The share of the fish present that a survey sees, from counts above a fence. Without it "
        "every fish is taken to be seen.",
    )


def _rises_and_falls(count: Column, *season: Column | None) -> bool:
    """Whether a count is like the one before, as it is within a run and not between catches."""
    keys = [column.cells for column in season if column]
    numbers = count.numbers**0.5
    centred = numbers - (numbers.groupby(keys).transform("mean") if keys else numbers.mean())
    return bool(len(centred) > 3 and centred.std() > 0 and centred.autocorr() > 0.25)
