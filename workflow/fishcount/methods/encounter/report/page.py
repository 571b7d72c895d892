"""The encounter report: how many fish, where and when, and whether the number is falling."""

from fishcount.inference.summaries import Estimate
from fishcount.methods.encounter.compare.details import Details
from fishcount.methods.encounter.report import figures, sections
from fishcount.methods.encounter.report.view import View
from fishcount.methods.encounter.settings import TOTAL, Model, Settings, baseline_name
from fishcount.report.blocks import Block, Figure, KeyFigure, Page, Summary
from fishcount.report.changes import (
    CATCH_RATE_CHANGE,
    NO_CHANGE,
    NONE_FOUND,
    TOO_FEW,
    Change,
    by_how_much,
    ratio_span,
    too_few,
)
from fishcount.report.numbers import (
    capitalised,
    chance,
    counted,
    listed,
    number,
    point,
    with_interval,
)
from fishcount.report.sections import key_figure
from fishcount.study.results import Results


def build(results: Results[Settings, Details]) -> Page:
    study = View(results)
    return Page(
        headline=headline(study),
        key_figures=_key_figures(study),
        answer=_answer(study),
        sections=[
            sections.where_and_when(study),
            sections.estimates(study),
            sections.handoff(study),
            sections.fit(study),
        ],
        left_out="sampling event",
        comparison_notes=_comparison_notes(study),
        model_descriptions=_descriptions(study),
        assumption=_assumption(study),
        summary=_summary(study),
    )


def headline(study: View) -> str:
    return f"{_level(study)} {_change(study)}".strip()


def _level(study: View) -> str:
    row, latest = study.now(*study.answer), study.latest
    when = study.when + (" taken together" if len(latest["years"]) > 1 else "")
    unit = study.unit
    if study.answer[0] == "abundance":
        unit = f"fish in these {float(f'{study.length:.3g}'):,.10g} km"
    if not latest["caught"]:
        return (
            f"In {when} no fish were caught in {counted(latest['events'], 'sampling event')}. "
            f"That suggests fewer than {number(study.ceiling(latest), 2)} {unit}, unless they "
            "school."
        )
    subject = "the catch-rate index was" if study.is_index else "there were"
    return f"In {when} {subject} about {with_interval(*study.amount(row), unit)}."


def _judged(study: View, decline: float) -> Change:
    return Change.of(decline, CATCH_RATE_CHANGE, study.results.is_trusted)


def _change(study: View) -> str:
    if "not_comparable_with" in study.latest:
        return (
            f"It cannot be compared with {study.latest['not_comparable_with']}, when other "
            "segments or seasons were fished."
        )
    if not (change := study.latest.get("change")):
        return ""
    since, decline = change["since"], change["decline"]
    if change.get("too_few_fish"):
        return too_few(since)
    scope = ""
    if change.get("left_out"):
        scope = "in the segments fished in both years, "
    elif change.get("seasons_moved"):
        scope = "season for season, "
    if judged := _judged(study, decline):
        subject = "the index has" if study.is_index else "numbers have"
        text = f"{subject} {judged.done} since {since}{judged.odds}"
        text += f", {by_how_much(change['median'])}." if study.latest["caught"] else "."
    else:
        text = f"there is no clear change since {since} ({chance(decline)} chance of a fall)."
    return capitalised(scope + text)


def _summary(study: View) -> Summary:
    caught = [period for period in study.years or study.periods if period["caught"]]
    rows = [study.results.estimate(*study.answer, period["year"]) for period in caught]
    change, state, judged = study.latest.get("change"), "", NO_CHANGE
    known = [row for row in rows if row]
    empty = [year["years"][0] for year in study.years if not year["caught"]]
    if not study.latest["caught"]:
        state = f"none caught in {study.when}"
        return Summary(study.measure, [], state, "", NONE_FOUND, none_caught=empty, earlier=known)
    if change and change.get("too_few_fish"):
        state = TOO_FEW
    elif change:
        judged = _judged(study, change["decline"])
        state = f"{judged.done or 'no clear change'} since {change['since']}"
    return Summary(study.measure, known, state, change=judged, none_caught=empty)


def _assumption(study: View) -> str:
    if detection := study.results.settings.detection:
        return (
            f"sampling catching about {detection.mean:.0%} of the fish in its path, in every year, "
            "as the `detection` setting says. These data cannot confirm that: if the true share "
            "is half as large, there are twice as many fish."
        )
    return (
        "a fish being as easy to catch in every year and segment. Better gear or fishing where "
        "fish are expected raises the index with no more fish, and can hide a fall."
    )


def _key_figures(study: View) -> list[KeyFigure]:
    label, latest = f"{study.measure} in {study.when}", study.latest
    keys = [key_figure(label, *study.amount(study.now(*study.answer)))]
    if not latest["caught"]:
        keys = [KeyFigure(label, f"under {number(study.ceiling(latest), 2)}", "none were caught")]
    for change in (latest.get("change"), latest.get("long_change")):
        if change and not change.get("too_few_fish"):
            size, reach = ratio_span(change["low"], change["median"], change["high"])
            reach += (
                ", like for like" if change.get("seasons_moved") or change.get("left_out") else ""
            )
            keys.append(key_figure(f"Change since {change['since']}", size, reach))
    if not latest["caught"]:
        return keys
    segments, seasons = (sorted(set(names)) for names in zip(*latest["sampled"], strict=True))
    ranked = study.by_density(segments)
    if len(ranked) > 1 and ranked[0][1]["median"] > ranked[-1][1]["median"]:
        keys.append(_highest("segment", ranked[0], ranked[1], study.unit))
    if (model := study.best("season")) and len(ranked := study.by_density(seasons, model)) > 1:
        keys.append(_highest("season", ranked[0], ranked[1], study.unit))
    return keys


def _highest(
    kind: str, first: tuple[str, Estimate], second: tuple[str, Estimate], unit: str
) -> KeyFigure:
    clear = first[1]["q2.5"] > second[1]["median"] and first[1]["median"] > second[1]["q97.5"]
    doubt = "" if clear else f", but not clearly above {second[0]}"
    return KeyFigure(f"Densest {kind}", first[0], f"{point(first[1])} {unit}{doubt}")


def _answer(study: View) -> list[Block]:
    blocks: list[Block] = []
    if any(year["caught"] for year in study.years):
        label = "Fish in all segments" if study.answer[0] == "abundance" else study.axis
        caption = (
            "The estimate for each year, averaged over the sampled seasons and over the models. "
            "Bars are 95% intervals."
        )
        if not study.is_index and "change" in study.latest:
            caption += (
                " Part of each bar is doubt about detection, which moves all years alike, so "
                "bars can overlap where a change is clear."
            )
        if figures.needs_like_for_like(study.years):
            caption += (
                " The dashed line works back from the last year by the like-for-like changes."
            )
        ceilings = {p["years"][0]: study.ceiling(p) for p in study.years if not p["caught"]}
        panel = figures.trend(study.results, study.years, *study.answer, label, ceilings)
        blocks.append(Figure("trend", caption, [panel]))
    basis = (
        f"The figure for {study.when} comes from {counted(study.latest['caught'], 'fish', 'fish')} "
        f"caught in {counted(study.latest['events'], 'sampling event')}."
    )
    row = study.now("abundance", TOTAL)
    if row and not study.is_index and study.latest["caught"] > row["median"] / 2:
        basis += (
            " It is the number present on an average day, which a whole season's catch can "
            "exceed: the same water is fished many times, and fish move in."
        )
    if study.is_index:
        basis += (
            " No `detection` was given, so every figure is a catch-rate index: it shows where and "
            "when catches are higher, not how many fish there are."
        )
    if "change" in study.latest and (left_out := study.latest["change"].get("left_out")):
        basis += (
            f" The change leaves out {listed(left_out)}, for want of like sampling in both years."
        )
    return [*blocks, basis, *_lag_caution(study)]


def _lag_caution(study: View) -> list[str]:
    """A sentence for a fall of two years under a prior that forgets little, which then lags.

    benchmarks/handoff.py measures the lag.
    """
    settings = study.results.settings
    falls = ["change" in year and year["change"]["decline"] >= 0.8 for year in study.years[-2:]]
    slow_weight = sum(
        study.latest["weights"].get(name, 0)
        for name, model in settings.models.items()
        if model.handoff != "none" and settings.retained(model) > 0.5
    )
    if falls != [True, True] or slow_weight < 0.5:
        return []
    return [
        "After falls in successive years this estimate tends to lean high, because it still "
        "draws on the earlier, higher years. `retain: 0.2` removes most of that lag."
    ]


def _comparison_notes(study: View) -> list[str]:
    notes = []
    if study.latest["on_captures"]:
        notes.append("One model uses only whether an event caught fish, so all are scored on that.")
    if any(period["scored_events"] < period["events"] for period in study.periods):
        most = max(period["scored_events"] for period in study.periods)
        notes.append(
            f"Every event is fitted, but scores and checks use a random {most:,} events of a year."
        )
    return notes


def _descriptions(study: View) -> dict[str, str]:
    """What each fitted model assumes, by its name."""
    settings, described = study.results.settings, {}
    fitted = {name for period in study.periods for name in period["weights"]}
    for name, model in settings.models.items():
        start = _describe(Model(likelihood=model.likelihood))
        described[baseline_name(model.likelihood)] = f"The first fit, with no earlier year. {start}"
        described[name] = _describe(model)
        if len(study.periods) > 1:
            described[name] += _inheritance(model, settings.retained(model))
    return {name: text for name, text in described.items() if name in fitted}


def _describe(model: Model) -> str:
    structure = {
        "segment": "Density differs between segments",
        "season": "Density differs between seasons",
        "nested": "Density differs between segments, and between seasons within each",
    }[model.structure]
    likelihood = {
        "binary": "only catch or no catch is used",
        "poisson": "fish are scattered at random",
        "negative_binomial": "fish may school",
    }[model.likelihood]
    return f"{structure}; {likelihood}."


def _inheritance(model: Model, kept: float) -> str:
    if model.handoff == "none":
        return " Each year stands alone."
    pooled = " Its prior is made from last year's segments." if model.handoff == "pooled" else ""
    return pooled + (f" It keeps {kept:.0%} of the past each year." if kept < 1 else "")
