"""The answer in words: the headline, its key figures, and what it rests on."""

import re

from fishcount.inference.summaries import Estimate
from fishcount.methods.regression.compare.details import Chances
from fishcount.methods.regression.fit.planning import is_too_few
from fishcount.methods.regression.report.view import View, shown
from fishcount.report.blocks import KeyFigure, Summary
from fishcount.report.change import change_words, sureness, trend_span, yearly_percent
from fishcount.report.numbers import (
    MISSING,
    capitalised,
    chance,
    counted,
    with_interval,
)
from fishcount.report.sections import key_figure

STATED = 0.975
"""A trend is stated only when its 95% interval leaves out zero."""
_RECENT_STATED = 0.99
"""Higher, because it is a second look at the same data."""
_WORTH_A_WORD = 0.9
_FIRST_CALENDAR_YEAR = 1000
_PLURAL = re.compile(r"([aeiouy]\w*[^siu]s|fish|fry|parr|salmon|trout)$")
_TAKE_THE = ("count", "catch", "number", "share", "proportion", "response")


def headline(view: View) -> str:
    if is_too_few(view.rows, view.best.family):
        total, rows = view.rows["response"].sum(), counted(len(view.rows), "row")
        return f"Too few were counted to show a trend: {total:.0f} in {rows}."
    subject, is_plural = _subject(view.response)
    if not view.has_slope:
        level = with_interval(*_level(view, view.last))
        return f"{subject} average{'s' * (not is_plural)} {level}. No trend was fitted."
    if not view.yearly:
        return f"{subject} {'are' if is_plural else 'is'} {_along_the_predictor(view)}"
    when = f"from {_year(view.first)} to {_year(view.last)}"
    if words := _change(view, _overall(view)):
        text = (
            f"{subject} {'have' if is_plural else 'has'} {words} {when}, by "
            f"{_size(view, 'risen' in words)}. {_course(view)}"
        )
    else:
        text = f"{subject} show{'s' * (not is_plural)} no clear trend {when}: {_amount(view)}."
        text += _leaning(view)
        if "through" in (course := _course(view)):
            text += f" {course}"
    if lately := _turn(view):
        rate = _rate(view.results.estimate("recent_trend"), "risen" in lately)
        text += (
            f" In the last ten years {'they have' if is_plural else 'it has'} {lately}, by {rate}."
        )
    return text


def _along_the_predictor(view: View) -> str:
    how = sureness(_one_chance(_overall(view)), view.is_trusted, likely=STATED)
    side = "lower" if view.decline() > view.details["rise"] else "higher"
    before, after = (_level(view, group)[0] for group in (view.first, view.last))
    return (
        f"{f'{how} {side}' if how else 'neither clearly higher nor lower'} at high "
        f"{view.predictor} than at low: about {after} where {view.predictor} is "
        f"{_place(view, view.last)}, against {before} where it is {_place(view, view.first)}, "
        f"{_difference(view, 'difference')}."
    )


def _place(view: View, group: str) -> str:
    """A value of the predictor, to a thousandth of its range."""
    width = float(view.last) - float(view.first)
    return shown(str(round(float(group), 3 - len(str(int(width))) if width >= 1 else 9)), 5)


def _level(view: View, group: str, quantity: str = "fitted") -> tuple[str, str]:
    return view.level(view.results.estimate(quantity, group))


def _course(view: View) -> str:
    """From end to end, and by way of a peak or a dip that stands clear of both."""
    rows = [row for row in view.series("fitted") if row]
    ends, way = (rows[0], rows[-1]), ""
    peak, dip = (pick(rows, key=lambda row: row["median"]) for pick in (max, min))
    if all(peak["q2.5"] > end["q97.5"] for end in ends):
        way = f", through a peak of {view.level(peak)[0]} in {_year(peak['group'])},"
    elif all(dip["q97.5"] < end["q2.5"] for end in ends):
        way = f", through a low of {view.level(dip)[0]} in {_year(dip['group'])},"
    before, after = (view.level(end)[0] for end in ends)
    return f"The trend line runs from about {before}{view.per_site}{way} to {after}."


def _in_units(view: View, change: Estimate | None) -> tuple[str, str]:
    size, reach = view.change(change)
    points = "percentage point" if size.lstrip("-") == "1" else "percentage points"
    return f"{size} {points}" if view.is_share else size, reach


def _overall(view: View) -> Chances:
    return {"falling": view.decline(), "rising": view.details["rise"]}


def _one_chance(chances: Chances) -> float:
    """A chance of decline for `report.change`. A model with no trend counts for neither side."""
    if chances["falling"] > chances["rising"]:
        return max(chances["falling"], 0.5)
    return min(1 - chances["rising"], 0.5)


def _change(view: View, chances: Chances, stated: float = STATED) -> str:
    return change_words(_one_chance(chances), view.is_trusted, likely=stated)


def _turn(view: View) -> str:
    """The last ten years' change, if it is clear and the whole series does not say the same."""
    recent = view.details.get("recent")
    lately = _change(view, recent, _RECENT_STATED) if recent else ""
    return lately if lately != _change(view, _overall(view)) else ""


def _leaning(view: View) -> str:
    odds = chance(view.decline())
    return f" The chance that the trend is downward is {odds}." * (view.decline() >= _WORTH_A_WORD)


def _subject(label: str) -> tuple[str, bool]:
    """The label as the start of a sentence, and whether it is plural."""
    noun = re.split(r" (?:of|per|in|at) | ?\(", label.replace("_", " "))[0].casefold().strip()
    is_plural = bool(_PLURAL.search(noun)) and "/" not in noun
    first_word = label.split(" ")[0]
    if " / " in label:
        return f"The ratio {label}", False
    if first_word.casefold() in _TAKE_THE:
        return f"The {first_word.casefold()}{label[len(first_word) :]}", is_plural
    return _opening(label), is_plural


def _opening(label: str) -> str:
    """With a capital, unless it starts with a symbol such as `y` or `pH`."""
    word = label.split(" ")[0]
    return capitalised(label) if word.isalpha() and word.islower() and len(word) > 1 else label


def _year(group: str) -> str:
    return shown(group) if float(group) >= _FIRST_CALENDAR_YEAR else f"year {shown(group)}"


def _size(view: View, is_rise: bool) -> str:
    if trend := view.results.estimate("trend"):
        return _rate(trend, is_rise)
    change = view.results.estimate("change")
    if change and not is_rise:
        low, high = -change["q97.5"], -change["q2.5"]
        change = change | {"median": -change["median"], "q2.5": low, "q97.5": high}
    return with_interval(*_in_units(view, change))


def _amount(view: View) -> str:
    trend = view.results.estimate("trend")
    if not trend:
        return _difference(view, "change")
    return with_interval(yearly_percent(trend["median"]), per_cent_span(trend), "a year")


def _difference(view: View, noun: str) -> str:
    return f"a {noun} of {with_interval(*_in_units(view, view.results.estimate('change')))}"


def _rate(trend: Estimate | None, is_rise: bool) -> str:
    """A rate whose direction the sentence has already given."""
    if trend is None:
        return MISSING
    slopes = [trend["median"], trend["q2.5"], trend["q97.5"]]
    middle, low, high = (yearly_percent(slope).lstrip("+-") for slope in slopes)
    return (
        f"{middle} a year (95% interval {low if is_rise else high} to {high if is_rise else low})"
    )


per_cent = yearly_percent  # its earlier name


def per_cent_span(trend: Estimate) -> str:
    return trend_span(trend)[1]


def key_figures(view: View) -> list[KeyFigure]:
    results, first, last = view.results, _year(view.first), _year(view.last)
    if is_too_few(view.rows, view.best.family):
        return []
    if not view.yearly:
        first, last = f"{view.predictor} {_place(view, view.first)}", _place(view, view.last)
    keys = []
    trends = {
        f"Yearly change since {first}": "trend",
        "Yearly change, last ten years": "recent_trend",
    }
    for label, quantity in trends.items():
        if view.yearly and view.has_slope and (row := results.estimate(quantity)):
            keys.append(key_figure(label, *trend_span(row)))
    if not keys:
        size, reach = _in_units(view, results.estimate("change"))
        keys.append(
            key_figure(f"Change from {first} to {last}", size.replace("percentage ", ""), reach)
        )
    when = f"in {last}" if view.yearly else f"at {view.predictor} {last}"
    label = f"{_opening(view.response)}{view.per_site} {when}"
    if view.has_index:
        keys.append(key_figure(label, *_level(view, view.last, "index")))
    else:
        keys.append(key_figure(f"{label}, on the curve", *_level(view, view.last)))
    if view.has_slope:
        keys.append(
            KeyFigure("Chance of a fall", chance(view.decline()), f"from {first} to {last}")
        )
    return keys


def assumption(view: View) -> str:
    if not view.yearly:
        return (
            f"independent rows, and nothing else changing along with {view.predictor}. If rows are "
            "related the interval is too narrow, and any other cause is credited to the predictor."
        )
    if view.best.family in ("poisson", "negative_binomial"):
        steady = "a unit of effort finding" if "effort" in view.rows else "the survey finding"
        text = (
            f"{steady} the same share of the population every year. "
            f"{'Better gear or crews' if 'effort' in view.rows else 'More effort or better gear'} "
            "would look like a rise and hide a decline."
        )
    else:
        text = (
            "the same way of sampling and measuring every year. A change in it looks like a trend."
        )
    if view.has_slope and _change(view, _overall(view)):
        text += (
            " The data cannot tell a lasting trend from a population that wanders at random, so "
            "the change need not go on."
        )
    if not view.best.year_deviations:
        text += " The best model also takes years as independent, and is too sure if they are not."
    return text


def summary(view: View) -> Summary:
    if is_too_few(view.rows, view.best.family):
        return Summary(view.response, [], "too few to show a trend")
    measure = view.response + view.per_site
    words = _change(view, _overall(view))
    if not view.yearly:
        last = view.results.estimate("fitted", view.last)
        state = words.replace("fallen", "falls").replace("risen", "rises") or "no clear change"
        return Summary(measure, [last] if last else [], f"{state} with {view.predictor}")
    state = words.replace("fallen", "falling").replace("risen", "rising") or "no clear trend"
    if lately := _turn(view):
        state = f"{lately} in the last ten years"
    series = view.series("index" if view.has_index else "fitted")
    estimates = [row | {"year": int(row["group"])} for row in series if row]
    return Summary(measure, estimates, state if view.has_slope else "no trend fitted")
