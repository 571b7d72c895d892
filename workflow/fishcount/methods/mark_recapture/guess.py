"""Recognises capture histories, tag lists and tables of marks and recaptures."""

from pathlib import Path

from fishcount.study.proposal import Guess, Proposal
from fishcount.tables.advice import vocabulary
from fishcount.tables.advice.vocabulary import says
from fishcount.tables.files.sketch import Column

_RECAPTURED = "recaptured recaptures recapture recaps recap r"
_OCCASION = "occasion sample period session t week day visit trip event time"
_OPEN_OR_CLOSED = (
    "Only you can know this: `closed` if no fish came, left or died during the study, as over a "
    "few days in a pond; `open`, the default, if they may have."
)


def guess(found: Proposal) -> None:
    if Path(found.sketch.paths[0]).suffix.lower() == ".inp":
        found.rate(9, "it is an input file of program MARK")
        found.ask("group: 1", "Which column of frequencies to read, if there are several.")
    elif not (_histories(found) or _table(found) or _fish_rows(found)):
        return
    if "population" not in found.settings:
        found.ask("population: closed", _OPEN_OR_CLOSED)
    found.split([], also=found.places(vocabulary.WATER))


def _is_history(column: Column) -> bool:
    texts = column.values
    is_named = says(column.name, frozenset({"history", "hist", "ch", "eh"}))
    if not all(set(text) <= {"0", "1"} for text in texts) or max(map(len, texts)) < 2:
        return False
    return is_named or any(text.startswith("0") and "1" in text for text in texts)


def _histories(found: Proposal) -> bool:
    flags = [c for c in found.free if set(c.values) <= {"0", "1"}]
    if found.take("history", [c for c in found.free if _is_history(c)], "strings of 0 and 1"):
        found.rate(6, "it has capture histories")
    elif len(flags) >= 3 and (found.sketch.rows[[c.name for c in flags]] == "1").any(axis=1).all():
        found.take_all("occasions", flags, "columns of 0 and 1, in order")
        found.rate(5.5, "each row is a fish that was caught at least once")
    else:
        return False
    found.take("frequency", found.amounts("freq frequency count n"))
    return True


def _table(found: Proposal) -> bool:
    by_source = found.numbered(lambda stem: any(w in stem.lower() for w in ("from", "recap")))
    recaptured = by_source or found.amounts(f"{_RECAPTURED} already previously", "per rate")[:1]
    caught = [
        c
        for c in found.amounts("caught catch captured examined netted c n total")
        if c not in recaptured
    ]
    if not (recaptured and caught):
        return False
    if by_source:
        found.take_all("recaptures", by_source, "recaptures, by the occasion of the last catch")
    else:
        found.take("recaptured", recaptured)
        reason = "the table does not say when a recapture was last seen, as an open model needs"
        found.settings["population"] = Guess("closed", reason)
    found.take("caught", caught)
    occasions = [c for c in [*found.find(_OCCASION), *found.dates()] if c.varies]
    marked = found.amounts("marked mark marks tagged m", "ret returned")
    if marked and not occasions:
        found.take("marked", marked)
        strata = found.find("stratum sex size class group", lambda c: c.varies)
        found.take("stratum", strata, "estimated apart, and added")
        found.split(
            [], also=[c for c in found.years() if c.varies] + found.places(vocabulary.WATER)
        )
    else:
        found.take("occasion", occasions)
        found.take("released", found.amounts("released release returned retmarks"))
    found.rate(6, "it has catches and recaptures")
    return True


def _is_flag(column: Column) -> bool:
    """Whether a column says yes or no. One with numbers above 1 counts fish instead."""
    return len(column.values) <= 3 and not (column.numbers > 1).any()


def _fish_rows(found: Proposal) -> bool:
    def comes_again(column: Column) -> bool:
        return (
            1 <= column.cells.count() / len(column.values) < 8
            and column.cells.dropna().duplicated().any()
        )

    tags = found.find("tag pit floy pittag", comes_again, "type colour color loss")
    flags = found.find(f"{_RECAPTURED} clip clipped", _is_flag)
    occasions = [c for c in found.find(_OCCASION) if c.varies and not c.is_date]
    if not (tags or flags) or not (occasions or found.dates() or found.years()):
        return False
    if not (found.take("occasion", occasions) or found.take("date", found.dates())):
        found.take("occasion", found.years())
    if found.take("tag", tags, "some tags recur; a row without one is an unmarked fish"):
        found.rate(4.8, "it lists tagged fish by occasion")
    else:
        found.take("recaptured", flags)
        found.lists_the_catch("a row is one fish")
        found.settings["population"] = Guess("closed", "the marks do not tell fish apart")
        found.rate(4.8, "it says of each fish whether it was a recapture")
    return True
