"""Recognises a measurement that is repeated over the years."""

from collections.abc import Sequence
from dataclasses import replace

from fishcount.study.asking import names, roles, shapes
from fishcount.study.asking.names import Match, Names
from fishcount.study.asking.parts import divide
from fishcount.study.asking.proposal import LIKELY, POSSIBLE, Guess, Proposal, Wanted
from fishcount.study.asking.questions import Choice
from fishcount.tables.files.sketch import Column

FIELD_WORK = {"": "Counted or measured the same thing year after year, to see its trend"}

_RESPONSE = replace(
    names.COUNT,
    whole=f"{names.COUNT.whole} response",
    partial=f"cpue density biomass redds pairs escapement {names.COUNT.partial}",
)
_GEAR = Names("gear method vessel boat")
_MOST_LEVELS = 30


def guess(found: Proposal) -> None:
    is_wide = roles.across(found, shapes.years_across(found.free), "predictor", "response")
    year = None if is_wide else _predictor(found)
    site = roles.place(found, "site", "site", names.SITE)
    dated = [column for column in found.sketch.columns if column.is_date][:1]
    event, response = [year, site, *dated], None
    if not is_wide:
        response = roles.count(
            found,
            event,
            "response",
            called=_RESPONSE,
            question="Of which column do you want the trend?",
            fits=lambda column: column.is_number,
        )
        if not (response and names.says(response.name, f"{names.RATES} cpue density")):
            roles.effort(found, event, response)
    waters = found.matching(names.WATER, shapes.is_label, Match.LAST_WORD)
    waters += [c for c in roles.other_places(found) if not found.sketch.is_constant(c, [site])]
    is_table = is_wide or response is not None
    by = divide(found, event if is_table else (), also=waters, one_row_each=is_wide)
    if not is_wide:
        roles.rows_of_events(found, event, response, by)
        _covariates(found, year)
    if is_wide or (year and year.varies and (year.is_year or year.is_date)):
        once_a_year = is_wide or (not dated and found.sketch.repeats([year, site, *by]) < 0.1)
        found.rate(LIKELY - 0.7 if once_a_year else POSSIBLE + 0.5, "it has a number by year")


def _predictor(found: Proposal) -> Column | None:
    if year := roles.year(found, "predictor"):
        return year
    if dated := next((c for c in found.free if c.is_date and c.has_years), None):
        found.add("derive", {"Year of date": {"year_of": dated.name}}, "from the date")
        found.columns["predictor"] = Guess("Year of date", "made under `derive`")
        found.taken.append(dated)
        return dated
    question = "Against which column is the trend wanted?"
    return found.pick(Wanted("predictor", question, names.YEAR, lambda c: c.is_number and c.varies))


def _covariates(found: Proposal, year: Column | None) -> None:
    """A change of month or gear over the years would pass for a change in the fish."""
    months = found.matching(names.MONTH, lambda c: c.varies and len(c.values) <= 12)
    gears = found.matching(_GEAR, _has_levels)
    suspects = [column for column in [*months, *gears] if not column.cells.hasnans]
    others = [c for c in found.free if c not in suspects and _could_explain(c)]
    if year is None or not (suspects or (others and found.is_foreign)):
        found.declined.clear()  # they may still explain the catches, and a run tells
        return
    choices = [Choice(c.name, shapes.described(c), c in suspects) for c in [*suspects, *others]]
    text = "Which of these could change the catch, with no change in the number of fish?"
    chosen = list(map(found.sketch.column, found.tick("data.columns.covariates", text, choices)))
    _allow_for(found, chosen)


def _has_levels(column: Column) -> bool:
    return 1 < len(column.values) <= _MOST_LEVELS


def _could_explain(column: Column) -> bool:
    is_usable = column.is_number or (_has_levels(column) and not column.is_date)
    return column.varies and is_usable and not column.cells.hasnans


def _allow_for(found: Proposal, chosen: Sequence[Column]) -> None:
    if chosen:
        found.give("covariates", chosen, "the trend is for fixed values of these")
    codes = [c for c in chosen if shapes.within(c, 1, 12) or (c.is_number and _GEAR.match(c.name))]
    if codes:
        found.settings["covariates"] = Guess(
            {c.name: "factor" for c in codes}, "labels, not amounts"
        )
