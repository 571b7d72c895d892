"""Recognises a measurement that is repeated over the years."""

from dataclasses import replace

from fishcount.study.asking import names, roles, shapes, times
from fishcount.study.asking.names import Match
from fishcount.study.asking.parts import divide
from fishcount.study.asking.proposal import LIKELY, POSSIBLE, Guess, Proposal, Wanted
from fishcount.tables.files.sketch import Column

FIELD_WORK = {"": "Counted or measured the same thing year after year, to see its trend"}

_RESPONSE = replace(
    names.COUNT,
    whole=f"{names.COUNT.whole} response",
    partial=f"cpue density biomass redds pairs escapement {names.COUNT.partial}",
)


def guess(found: Proposal) -> None:
    is_wide = times.across(found, shapes.years_across(found.free), "predictor", "response")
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
    waters += [c for c in roles.other_places(found) if _crosses(found, c, site)]
    is_table = is_wide or response is not None
    by = divide(found, event if is_table else (), also=waters, one_row_each=is_wide)
    if not is_wide:
        roles.rows_of_events(found, event, response, by)
        found.takes_covariates = True
    if is_wide or (year and year.varies and (year.is_year or year.is_date)):
        once_a_year = is_wide or (not dated and found.sketch.repeats([year, site, *by]) < 0.1)
        found.rate(LIKELY - 0.7 if once_a_year else POSSIBLE + 0.5, "it has a number by year")


def _crosses(found: Proposal, place: Column, site: Column | None) -> bool:
    """Whether sites recur from one place to the next. A haul's number lies within its site."""
    is_finer = site is not None and found.sketch.is_constant(site, [place])
    return not is_finer and not found.sketch.is_constant(place, [site])


def _predictor(found: Proposal) -> Column | None:
    if year := times.year(found, "predictor"):
        return year
    if dated := next((c for c in found.free if c.is_date and c.has_years), None):
        found.add("derive", {"Year of date": {"year_of": dated.name}}, "from the date")
        found.columns["predictor"] = Guess("Year of date", "made under `derive`")
        found.taken.append(dated)
        return dated
    question = "Against which column is the trend wanted?"
    return found.pick(Wanted("predictor", question, names.YEAR, lambda c: c.is_number and c.varies))
