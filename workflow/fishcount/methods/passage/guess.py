"""Recognises daily counts of passing fish."""

from fishcount.study.proposal import Proposal


def guess(found: Proposal) -> None:
    is_wide = found.across_the_top("year", "count")
    date = found.take("date", found.dates())
    count = is_wide or found.take("count", found.amounts())
    found.split([date])
    if date and count:
        found.rate(0.5, "it has counts by date")
