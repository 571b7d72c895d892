"""Recognises capture histories, tag lists and tables of marks and recaptures."""

from itertools import pairwise
from pathlib import Path

from fishcount.study.asking import marks, names, roles, shapes, times
from fishcount.study.asking.names import Match, Names
from fishcount.study.asking.parts import divide
from fishcount.study.asking.proposal import LIKELY, POSSIBLE, PROVEN, RIVAL, Guess, Proposal, Wanted
from fishcount.study.asking.questions import Choice
from fishcount.tables.files.sketch import Column

FIELD_WORK = {
    "closed": "Marked fish and caught them again soon, with none coming, leaving or dying",
    "open": "Marked fish and caught them again, while some may have come, left or died",
}

_RECAPTURED = Names(
    "recaptured recaptures recapture recaps recap", "r already previously clip clipped", names.RATES
)
_CAUGHT = Names("caught catch captured examined", "netted c n total", names.NOT_FISH)
_MARKED = Names("marked mark marks tagged", "m", "ret returned")
_RELEASED = Names("released release returned retmarks", "r")
_TAG = Names("tag pit pittag floy floytag", "id band", "type colour color loss", is_label=True)
_OCCASION = Names("occasion", "event period session t week visit trip sample pass day time")
_STRATUM = Names("stratum strata sex size sizeclass", "class group")
_FREQUENCY = Names("frequency freq count", "n")
_ROWS = {
    "table": "A sample or a group, with its numbers caught and recaptured",
    "tags": "A capture of a fish, with its tag",
    "flags": "A fish, and whether it had a mark",
    "occasions": "A fish, with a 0 or 1 for each occasion",
}


def guess(found: Proposal) -> None:
    if Path(found.sketch.paths[0]).suffix.lower() == ".inp":
        found.rate(PROVEN + 1, "it is an input file of program MARK")
        found.hint("group: 1", "Which column of frequencies to read, if there are several.")
        _population(found, must_be_closed=False)
    elif histories := [column for column in found.free if marks.is_history(column)]:
        found.give("history", histories[0], "strings of 0 and 1")
        found.rate(PROVEN + 1, "it has capture histories")
        _frequency(found)
        _population(found, must_be_closed=False)
        divide(found, waters_apart=True)
    elif row := _what_a_row_is(found):
        {"table": _table, "tags": _tags, "flags": _flags, "occasions": _occasions}[row](found)


def _what_a_row_is(found: Proposal) -> str | None:
    is_table = sum(map(marks.is_tally, found.free)) > 1
    tags = [
        column for column in found.matching(_TAG, marks.recurs) if not names.SITE.match(column.name)
    ]
    hinted = {
        "occasions": marks.zero_or_one(found),
        "table": (_by_source(found) or found.matching(_RECAPTURED, marks.is_tally))
        if is_table
        else [],
        "tags": tags,
        "flags": found.matching(_RECAPTURED, marks.is_flag),
    }
    likely = [row for row, columns in hinted.items() if columns]
    says_recaptures = _by_source(found) or found.matching(_RECAPTURED, shapes.anything, Match.WHOLE)
    says_tags = any(_TAG.match(column.name) > Match.PARTIAL for column in tags)
    # A tag says all that a flag does. Any other mixture, or no sign at all, is the owner's to tell.
    if (
        likely == ["occasions"]
        or (likely in (["tags"], ["tags", "flags"]) and says_tags)
        or (likely in (["table"], ["flags"]) and says_recaptures)
    ):
        return likely[0]
    allowed = {
        "table": is_table,
        "tags": len(found.sketch.rows) > 30 and any(map(marks.recurs, found.free)),
        "flags": any(map(marks.is_flag, found.free)),
    }
    rows = [*likely, *(row for row in allowed if allowed[row] and row not in likely)]
    choices = [Choice(row, _ROWS[row]) for row in rows]
    return found.choose("data.layout", "What is a row?", *choices) if rows else None


def _population(found: Proposal, must_be_closed: bool, likeliest: str = "open") -> str:
    likeliest = "closed" if must_be_closed else likeliest
    population = found.kind_of_work("population", FIELD_WORK, likeliest, sure=must_be_closed)
    reason = "these data allow no open model" if must_be_closed else "how the study was done"
    found.settings["population"] = Guess(population, reason)
    return population


def _frequency(found: Proposal) -> None:
    question = "Which column is the number of fish with this history?"
    found.pick(Wanted("frequency", question, _FREQUENCY, lambda c: c.is_count, roles.ONE_FISH))


def _occasions(found: Proposal) -> None:
    flags = marks.occasions(found)
    found.give("occasions", flags, "columns of 0 and 1, in order")
    are_all_caught = (found.sketch.rows[shapes.headers(flags)] == "1").any(axis=1).all()
    score = LIKELY if not are_all_caught else PROVEN if len(flags) > 2 else RIVAL
    found.rate(score, "each row is a fish, with a 1 where it was caught")
    _frequency(found)
    _population(found, must_be_closed=len(flags) == 2)
    divide(found, waters_apart=True)


def _by_source(found: Proposal) -> list[Column]:
    runs = shapes.numbered_runs(found.free)
    return next((run for stem, run in runs.items() if names.says(stem, "from recap recaps")), [])


def _table(found: Proposal) -> None:
    if by_source := _by_source(found):
        found.give("recaptures", by_source, "recaptures, by the occasion of the last catch")
        found.named["recaptures"] = Match.WHOLE
    else:
        question = "Which column is the number of recaptures?"
        found.pick(Wanted("recaptured", question, _RECAPTURED, shapes.is_count))
    question = "Which column is the number caught, recaptures included?"
    found.pick(Wanted("caught", question, _CAUGHT, shapes.is_count))
    recaptures = "recaptures" if by_source else "recaptured"
    found.rate_by_names([recaptures, "caught"], "it has catches and recaptures")
    _population(found, must_be_closed=not by_source)
    has_marks = bool(found.matching(_MARKED, shapes.is_count))
    if occasion := _occasion(found, "each row is a marking and its one recapture", not has_marks):
        question = "Which column is the marked fish put back, old and new?"
        if not found.pick(Wanted("released", question, _RELEASED, shapes.is_count, "all were")):
            question = "Which column is the number marked?"
            found.pick(Wanted("marked", question, _MARKED, shapes.is_count, "every fish was"))
        divide(found, [occasion], waters_apart=True)
        return
    found.pick(Wanted("marked", "Which column is the number marked?", _MARKED, shapes.is_count))
    question = "Which column holds parts of one population, such as sizes, to be added up?"
    stratum = found.pick(Wanted("stratum", question, _STRATUM, _is_stratum, "none does"))
    years = [column for column in found.free if column.is_year and column.varies]
    divide(found, [stratum], waters_apart=True, also=years, one_row_each=True)


def _is_stratum(column: Column) -> bool:
    return column.varies and not column.is_year and not names.WATER.match(column.name)


def _occasion(found: Proposal, none: str, is_expected: bool) -> Column | None:
    """The column that tells the samples apart: their numbers or names, or else their dates."""

    def fits(column: Column) -> bool:
        is_whole = column.is_count or not column.is_number
        return column.varies and is_whole and len(column.values) <= (400 if column.is_date else 200)

    def could_be(column: Column) -> bool:
        is_in_order = column.is_count and (column.numbers.diff().dropna() >= 0).mean() > 0.95
        return column.is_date or is_in_order or (shapes.is_text(column) and bool(not none))

    dated = [column for column in found.free if column.is_date and column.varies]
    rivals = found.matching(_OCCASION, fits) or [c for c in found.free if c.is_year and c.varies]
    is_by_row = bool(dated) and found.sketch.repeats(dated[:1]) == 0
    if dated and not rivals and not found.sketch.origin and (is_expected or is_by_row):
        return _as_its_role(found, times.date(found))
    wanted = Wanted(
        "occasion",
        "Which column tells the occasions apart, such as marking from recapture?",
        _OCCASION,
        fits,
        none,
        suspect=could_be,
        expected=shapes.anything if is_expected else None,
    )
    return _as_its_role(found, found.pick(wanted))


def _as_its_role(found: Proposal, column: Column | None) -> Column | None:
    """Full dates are a `date`. Days with no year are only names of occasions."""
    if column:
        guess = found.columns.pop("occasion", None) or found.columns.pop("date")
        found.columns["date" if column.is_date and column.has_years else "occasion"] = guess
    return column


def _tags(found: Proposal) -> None:
    tag = found.pick(Wanted("tag", "Which column is the tag?", _TAG, marks.recurs))
    _fish_rows(found, must_be_closed=False)
    if tag and found.columns_of("occasion", "date"):
        scores = {Match.NONE: POSSIBLE + 0.4, Match.PARTIAL: LIKELY - 0.5}
        found.rate(scores.get(found.named["tag"], RIVAL + 0.5), "it lists tagged fish by occasion")


def _flags(found: Proposal) -> None:
    question = "Which column says whether a fish already had a mark?"
    flag = found.pick(Wanted("recaptured", question, _RECAPTURED, marks.is_flag))
    found.lists_the_catch("a row is one fish")
    _fish_rows(found, must_be_closed=True)
    if flag and found.columns_of("occasion", "date"):
        score = {Match.NONE: POSSIBLE, Match.PARTIAL: LIKELY - 1}.get(found.named["recaptured"])
        found.rate(score or RIVAL + 0.5, "it says of each fish whether it was a recapture")


def _fish_rows(found: Proposal, must_be_closed: bool) -> None:
    occasion = _occasion(found, "", is_expected=True)
    has_two = occasion is not None and len(occasion.values) == 2
    population = _population(found, must_be_closed or has_two)
    if occasion and "date" in found.columns:
        _pooled_dates(found, occasion)
    question = "Which column is the number of fish in a row?"
    wanted = Wanted("count", question, names.COUNT, shapes.is_count, roles.ONE_FISH)
    found.pick(wanted, doubted=shapes.runs_on)
    years = [c for c in found.free if c.is_year and c.varies and population == "closed"]
    divide(found, waters_apart=True, also=years)


def _pooled_dates(found: Proposal, dated: Column) -> None:
    """Field work on days in a row is seldom meant as an occasion a day."""
    days = shapes.days_in(dated)
    if len(days) < 4 or min((later - day).days for day, later in pairwise(days)) > 3:
        return
    spans = {
        "day": len(days),
        "week": len({day.isocalendar()[:2] for day in days}),
        "month": len({(day.year, day.month) for day in days}),
        "year": len({day.year for day in days}),
    }
    choices = [Choice(s, f"Each {s} ({n:,} occasions)") for s, n in spans.items() if 1 < n <= 200]
    if spans["year"] > 2:
        choices.reverse()
    if choices and (span := found.choose("occasion", "What is one occasion?", *choices)) != "day":
        found.settings["occasion"] = Guess(span, "the dates that make one occasion")
