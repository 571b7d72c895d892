"""The report of an open population: how many fish, how many survive, and the sums behind it."""

import re

from fishcount.inference.summaries import Estimate
from fishcount.methods.mark_recapture.clean.open.table import RecaptureTable, intervals_of
from fishcount.methods.mark_recapture.compare.details import Details
from fishcount.methods.mark_recapture.compare.open.quantities import UNIDENTIFIED
from fishcount.methods.mark_recapture.report import figures
from fishcount.methods.mark_recapture.report.open import sections
from fishcount.methods.mark_recapture.settings import Model, Settings
from fishcount.report.blocks import Block, Figure, KeyFigure, Page, Summary
from fishcount.report.numbers import capitalised, counted, in_fish, in_percent, whole, with_interval
from fishcount.report.sections import key_figure
from fishcount.study.results import Results

Study = Results[Settings, Details]

_ASSUMPTION = (
    "all fish, marked or not, being equally easy to catch. Abundance is too low if some are easier "
    "to catch, and too high if marked fish avoid the gear; lost marks make survival too low."
)
_TAGS_ONLY_ASSUMPTION = (
    "tags being kept and read, and fish staying where they can be found. A lost tag or a fish "
    "that leaves counts as a death, so true survival may be higher."
)


def build(results: Study) -> Page:
    table = RecaptureTable.from_tables(results.data)
    latest = _latest_identified(results, table, "abundance")
    if table.is_tags_only:
        headline, summary = _survival_answer(results, table)
    else:
        row = results.estimate("abundance", latest) if latest else None
        headline = _headline(results, table, latest)
        summary = Summary(sections.TITLES["abundance"], [], "too few recaptures")
        if row and latest:
            summary = Summary(summary.measure, [row], when=_when(results, latest).partition(" ")[2])
    return Page(
        headline=headline,
        assumption=_TAGS_ONLY_ASSUMPTION if table.is_tags_only else _ASSUMPTION,
        summary=summary,
        key_figures=_key_figures(results, table, latest),
        answer=_answer(results, table),
        sections=[
            part(results, table) for part in (sections.estimates, sections.working, sections.fit)
        ],
        left_out="random batch of released fish",
        comparison_notes=[
            "Models are scored on the recaptures alone. The unmarked catches cannot judge them, as "
            "every occasion has its own recruitment to explain its catch."
        ],
        model_descriptions={
            name: _describe(model) for name, model in results.settings.models.items()
        },
    )


def _latest_identified(results: Study, table: RecaptureTable, quantity: str) -> str | None:
    rows = (results.estimate(quantity, name) for name in reversed(table.occasions))
    return next((row["group"] for row in rows if row and UNIDENTIFIED not in row["note"]), None)


def _headline(results: Study, table: RecaptureTable, latest: str | None) -> str:
    if latest is None:
        known = (table.caught + table.missed).max()
        return (
            "There are too few recaptures to estimate the population. It held at least "
            f"{counted(known, 'fish', 'fish')} at one time."
        )
    fish = with_interval(*in_fish(results.estimate("abundance", latest)), "fish")
    text = f"{capitalised(_when(results, latest))} there were about {fish}."
    return text + (" The data cannot give a later figure." if latest != table.occasions[-1] else "")


def _when(results: Study, occasion: str) -> str:
    """A phrase such as `in 2021` or `at occasion 5`, to suit how the occasion is named."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", occasion):
        return f"{'in the week of' if results.settings.occasion == 'week' else 'on'} {occasion}"
    return f"in {occasion}" if re.match(r"(19|20)\d\d\b", occasion) else f"at occasion {occasion}"


def _survival_answer(results: Study, table: RecaptureTable) -> tuple[str, Summary]:
    row, when = results.estimate("mean_survival"), "from one occasion to the next"
    if row and intervals_of(results.settings, results.data):
        unit = results.data["intervals"]["unit"].iloc[0] if "intervals" in results.data else ""
        when = f"each {unit or 'unit of time'}"
    if row is None and (start := _latest_identified(results, table, "survival")):
        row, when = results.estimate("survival", start), f"from occasion {start} to the next"
    why = "Only tagged fish were recorded, so the size of the population is not known."
    if row is None:
        summary = Summary(sections.TITLES["survival"], [], "too few recaptures")
        return f"There are too few recaptures to estimate survival. {why}", summary
    middle, reach = in_percent(row)
    headline = f"About {middle} of the tagged fish survived {when} (95% interval {reach})."
    return f"{headline} {why}", Summary(f"Share of tagged fish surviving {when}", [row])


def _key_figures(results: Study, table: RecaptureTable, latest: str | None) -> list[KeyFigure]:
    keys = []
    if latest is not None:
        row = results.estimate("abundance", latest)
        who = "Tagged fish alive" if table.is_tags_only else "Fish"
        keys.append(key_figure(f"{who} {_when(results, latest)}", *in_fish(row)))
    if row := _superpopulation(results):
        keys.append(key_figure("Fish present at some time", *in_fish(row)))
    if start := _latest_identified(results, table, "survival"):
        row, end = results.estimate("survival", start), table.occasions.index(start) + 1
        label = f"Survival from occasion {start} to {table.occasions[end]}"
        keys.append(key_figure(label, *in_percent(row)))
    releases = f"from {counted(table.released[:-1].sum(), 'release')} before the last occasion"
    return [*keys, KeyFigure("Recaptures", whole(table.marked.sum()), releases)]


def _answer(results: Study, table: RecaptureTable) -> list[Block]:
    quantity = "survival" if table.is_tags_only else "abundance"
    occasions = table.occasions[:-1] if table.is_tags_only else table.occasions
    panel = figures.by_occasion(results, occasions, quantity, sections.TITLES[quantity])
    caption = (
        "The Bayesian estimate, averaged over the models, beside the classical Jolly-Seber one. "
        "Bars are 95% intervals, and the widest may run off the chart. A hollow point is one "
        "that the data cannot measure: it takes that occasion to be like the others."
    )
    turnover = "A fish that leaves for good counts as dead, and one that swims in as a recruit."
    return [
        Figure(quantity, caption, [panel]),
        *([turnover] if not table.is_tags_only else []),
        *_ever_present(results, table),
    ]


def _superpopulation(results: Study) -> Estimate | None:
    row = results.estimate("superpopulation")
    return row if row and UNIDENTIFIED not in row["note"] else None


def _ever_present(results: Study, table: RecaptureTable) -> list[Block]:
    if not (row := _superpopulation(results)):
        return []
    return [
        f"About {with_interval(*in_fish(row), 'fish')} were present at some time from occasion "
        f"{table.occasions[0]} to {table.occasions[-1]}. For spawners this superpopulation is the "
        "escapement, if the sampling spans the run: it leaves out fish that died before the first "
        "occasion or came after the last. It is too high or too low if the first occasion's fish "
        "were easier or harder to catch than those of the others.",
        "That figure adds the fish that came and went between two occasions, taking a new fish to "
        "be as likely to leave as any. If nearly all stay longer than the time between occasions, "
        "as spawners often do, it is too high. Then use the figure without them: about "
        f"{with_interval(*in_fish(results.estimate('net_superpopulation')), 'fish')}.",
    ]


def _describe(model: Model) -> str:
    survival = {"constant": "is the same throughout", "varying": "differs between intervals"}
    capture = {"constant": "is the same on every occasion", "varying": "differs between occasions"}
    return (
        f"Survival per unit of time {survival[model.survival]}; the chance of capture "
        f"{capture[model.capture]}."
    )
