"""A regression's answer in words: the headline, its key figures, and what it rests on."""

from fishcount.methods.regression.compare.details import Chances
from fishcount.methods.regression.fit.planning import caught
from fishcount.methods.regression.report import phrases
from fishcount.methods.regression.report.phrases import Subject
from fishcount.methods.regression.report.standardising import held_fixed
from fishcount.methods.regression.report.view import View
from fishcount.report.blocks import KeyFigure, Summary
from fishcount.report.changes import NO_CHANGE, RECENT_TREND, TREND, Bar, Change, trend_span
from fishcount.report.numbers import chance, counted, listed, with_interval
from fishcount.report.sections import key_figure


def overall_change(view: View) -> Change:
    """From the first fitted value to the last."""
    return _judged(view, {"falling": view.decline(), "rising": view.details["rise"]}, TREND)


def recent_turn(view: View) -> Change:
    """The last ten years' change, if it is clear and the whole series does not say the same."""
    recent = view.details.get("recent")
    lately = _judged(view, recent, RECENT_TREND) if recent else NO_CHANGE
    return NO_CHANGE if lately == overall_change(view) else lately


def _judged(view: View, chances: Chances, bar: Bar) -> Change:
    """The two chances need not add up to 1, since a model with no trend counts for neither."""
    if chances["falling"] > chances["rising"]:
        decline = max(chances["falling"], 0.5)
    else:
        decline = min(1 - chances["rising"], 0.5)
    return Change.of(decline, bar, view.is_trusted)


def headline(view: View) -> str:
    if view.too_few_fish:
        total, rows = view.rows["response"].sum(), counted(len(view.rows), "row")
        if view.best.family == "tweedie":
            return (
                f"Too little was caught to show a trend: {caught(view.rows, 'tweedie')} in {rows}."
            )
        return f"Too few were counted to show a trend: {total:.0f} in {rows}."
    subject = Subject.of(view.response)
    if not view.has_slope:
        level = with_interval(*phrases.level(view, view.last))
        return f"{subject.then('averages', 'average')} {level}. No trend was fitted."
    if not view.yearly:
        return " ".join([_along_the_predictor(view, subject), *_allowed_for(view)])
    over_the_years = _clear_trend if overall_change(view) else _no_clear_trend
    sentences = [*over_the_years(view, subject), *_last_ten_years(view, subject)]
    return " ".join(sentences + _allowed_for(view))


def _allowed_for(view: View) -> list[str]:
    if not (found := view.details.get("standardising")):
        return []
    if found["confounded"]:
        return [f"A change in the fish cannot be told from that in {listed(found['confounded'])}."]
    return [f"This allows for {held_fixed(found)}."]


def _along_the_predictor(view: View, subject: Subject) -> str:
    change = overall_change(view)
    how = change.worded("lower", "higher") or "neither clearly higher nor lower"
    low, high = (phrases.predictor_value(view, group) for group in (view.first, view.last))
    at_low, at_high = (phrases.level(view, group)[0] for group in (view.first, view.last))
    return (
        f"{subject.then('is', 'are')} {how} at high {view.predictor} than at low{change.odds}: "
        f"about {at_high} where {view.predictor} is {high}, against {at_low} where it is {low}, a "
        f"difference of {phrases.signed_change(view)}."
    )


def _clear_trend(view: View, subject: Subject) -> list[str]:
    change = overall_change(view)
    if trend := view.row("trend"):
        size = phrases.unsigned_rate(trend, change.is_fall)
    else:
        size = phrases.unsigned_change(view, change.is_fall)
    stated = f"{subject.then('has', 'have')} {change.done} {_years(view)}{change.odds}, by {size}."
    return [stated, _course(view)]


def _no_clear_trend(view: View, subject: Subject) -> list[str]:
    if trend := view.row("trend"):
        size = with_interval(*trend_span(trend), "a year")
    else:
        size = f"a change of {phrases.signed_change(view)}"
    sentences = [f"{subject.then('shows', 'show')} no clear trend {_years(view)}: {size}."]
    if _turning_point(view):
        sentences.append(_course(view))
    return sentences


def _last_ten_years(view: View, subject: Subject) -> list[str]:
    if not (turn := recent_turn(view)):
        return []
    rate = phrases.unsigned_rate(view.row("recent_trend"), turn.is_fall)
    pronoun = "they have" if subject.is_plural else "it has"
    return [f"In the last ten years {pronoun} {turn.done}{turn.odds}, by {rate}."]


def _years(view: View) -> str:
    return f"from {phrases.year(view.first)} to {phrases.year(view.last)}"


def _course(view: View) -> str:
    """Where the trend line starts and ends."""
    start, end = (phrases.level(view, group)[0] for group in (view.first, view.last))
    by_way_of = f", through {point}," if (point := _turning_point(view)) else ""
    return f"The trend line runs from about {start}{view.per_site}{by_way_of} to {end}."


def _turning_point(view: View) -> str:
    """A peak or a low whose interval is clear of those of both ends. Empty if there is none."""
    rows = [row for row in view.series("fitted") if row]
    ends = rows[0], rows[-1]
    peak = max(rows, key=lambda row: row["median"])
    low = min(rows, key=lambda row: row["median"])
    if all(peak["q2.5"] > end["q97.5"] for end in ends):
        return f"a peak of {view.level(peak)[0]} in {phrases.year(peak['group'])}"
    if all(low["q97.5"] < end["q2.5"] for end in ends):
        return f"a low of {view.level(low)[0]} in {phrases.year(low['group'])}"
    return ""


def key_figures(view: View) -> list[KeyFigure]:
    """The size of the change, the last level, and the chance of a fall."""
    if view.too_few_fish:
        return []
    if view.yearly:
        first, last = phrases.year(view.first), phrases.year(view.last)
    else:
        first = f"{view.predictor} {phrases.predictor_value(view, view.first)}"
        last = phrases.predictor_value(view, view.last)
    keys = _yearly_rates(view, first) or [_whole_change(view, first, last)]
    keys.append(_last_level(view, last))
    if view.has_slope:
        keys.append(
            KeyFigure("Chance of a fall", chance(view.decline()), f"from {first} to {last}")
        )
    return keys


def _yearly_rates(view: View, first: str) -> list[KeyFigure]:
    if not (view.yearly and view.has_slope):
        return []
    rates = {
        f"Yearly change since {first}": view.row("trend"),
        "Yearly change, last ten years": view.row("recent_trend"),
    }
    return [key_figure(label, *trend_span(row)) for label, row in rates.items() if row]


def _whole_change(view: View, first: str, last: str) -> KeyFigure:
    size, interval = phrases.change_in_units(view, view.row("change"))
    return key_figure(f"Change from {first} to {last}", size.replace("percentage ", ""), interval)


def _last_level(view: View, last: str) -> KeyFigure:
    when = f"in {last}" if view.yearly else f"at {view.predictor} {last}"
    label = f"{phrases.opening(view.response)}{view.per_site} {when}"
    if view.has_index:
        return key_figure(label, *phrases.level(view, view.last, "index"))
    return key_figure(f"{label}, on the curve", *phrases.level(view, view.last))


def assumption(view: View) -> str:
    """What the answer rests on most, and how it errs if that fails."""
    if not view.yearly:
        return (
            f"independent rows, and nothing else changing along with {view.predictor}. If rows are "
            "related the interval is too narrow, and any other cause is credited to the predictor."
        )
    if view.best.family in ("poisson", "negative_binomial", "tweedie"):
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
    if "standardising" in view.details:
        text += " Only the covariates named are allowed for, each with one effect in all years."
    if view.has_random_sites:
        text += " Each year's sites are taken as a random sample of the same water."
    if view.has_slope and overall_change(view):
        text += (
            " The data cannot tell a lasting trend from a population that wanders at random, so "
            "the change need not go on."
        )
    if not view.best.year_deviations:
        text += " The best model also takes years as independent, and is too sure if they are not."
    return text


def summary(view: View) -> Summary:
    if view.too_few_fish:
        return Summary(view.response, [], "too few to show a trend")
    measure, change = view.response + view.per_site, overall_change(view)
    if not view.yearly:
        last = view.row("fitted", view.last)
        state = f"{change.worded('falls', 'rises') or 'no clear change'} with {view.predictor}"
        return Summary(measure, [last] if last else [], state, change=change)
    series = view.series("index" if view.has_index else "fitted")
    estimates = [row | {"year": int(row["group"])} for row in series if row]
    if not view.has_slope:
        return Summary(measure, estimates, "no trend fitted")
    if turn := recent_turn(view):
        return Summary(measure, estimates, f"{turn.done} in the last ten years", change=turn)
    return Summary(measure, estimates, change.ongoing or "no clear trend", change=change)
