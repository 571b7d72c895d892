"""The report's account of the curve: what the stock can yield, and which goals that supports."""

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Estimate
from fishcount.methods.spawner_recruit.compare import cautions
from fishcount.methods.spawner_recruit.compare.details import Details, EscapementRange
from fishcount.methods.spawner_recruit.compare.goals import LIKELY
from fishcount.methods.spawner_recruit.fit.broods import Broods
from fishcount.methods.spawner_recruit.fit.record import Record
from fishcount.methods.spawner_recruit.fit.stock import Stock
from fishcount.methods.spawner_recruit.report import figures
from fishcount.methods.spawner_recruit.report.curve_choice import NOTABLE_RATIO
from fishcount.methods.spawner_recruit.settings import Settings
from fishcount.report.blocks import Block, Figure, Section, Table
from fishcount.report.numbers import bracketed, chance, estimate, exact, in_percent, listed, number
from fishcount.study.results import Results

_REFERENCE_POINTS = {
    "msy": "Maximum sustained yield, MSY (catch a year)",
    "s_msy": "Spawners at MSY",
    "u_msy": "Harvest rate at MSY",
    "s_gen": "Spawners that reach those at MSY in one unfished generation (Sgen)",
    "productivity": "Productivity (recruits per spawner at low density)",
    "capacity": "Capacity (most recruits)",
}


def reference_points(
    results: Results[Settings, Details], record: Stock | Broods, details: Details
) -> Section:
    title, blocks = "What can the stock yield?", list[Block]()
    if not results.estimate("s_msy"):
        return Section(title, blocks)
    curve = details["curve"]
    panels = [figures.recruitment(results, record, curve), figures.yield_profile(results, curve)]
    caption = (
        "Recruits are the adults that a year's spawners produce, and yield is what exceeds the "
        "spawners. These are the median curves, of a typical brood in average conditions, with "
        "95% intervals."
    )
    blocks += [Figure("recruitment", caption, panels), _points(results)]
    if corrected := results.estimate("s_msy_corrected"):
        blocks.append(
            "The median curve is that of a typical brood. The mean curve lies higher, since a few "
            "very good broods add much of the long-run catch. Alaska's reports use it, and so "
            "does this report's escapement range. Canada's Wild Salmon Policy uses Sgen as its "
            "lower benchmark."
        )
        blocks += _disagreement(results, details) + _cautions(details, corrected["median"])
    return Section(title, blocks)


def _points(results: Results[Settings, Details]) -> Table:
    curves = {"_corrected": "Mean curve (corrected)", "": "Median curve"}
    curves = {end: title for end, title in curves.items() if results.estimate(f"s_msy{end}")}

    def cell(name: str, ending: str) -> str:
        row = results.estimate(name + ending)
        return bracketed(*in_percent(row)) if name == "u_msy" else estimate(row)

    rows = [
        [label, *(cell(name, ending) for ending in curves)]
        for name, label in _REFERENCE_POINTS.items()
        if results.estimate(name)
    ]
    header = ["Quantity", *curves.values()]
    return Table("Reference points (95% interval)", header, rows, "estimates")


def _disagreement(results: Results[Settings, Details], details: Details) -> list[str]:
    rows = [results.estimate("s_msy_corrected", model=model) for model in details["weights"]]
    best = {row["model"]: row["median"] for row in rows if row}
    if max(best.values()) <= NOTABLE_RATIO * min(best.values()):
        return []
    each = [f"{number(x, 2)} (`{m}`, weight {details['weights'][m]:.0%})" for m, x in best.items()]
    return [
        f"The models disagree on the corrected spawners at MSY: {listed(each)}. Data seldom "
        "settle the curve's form, so weigh them by what is known of the species too."
    ]


def _cautions(details: Details, best: float) -> list[str]:
    seen = details["experience"]
    steady = f"Other priors move the spawners at MSY by under {cautions.NOTABLE_MOVE:.0%}."
    found = [
        cautions.prior_dependence(details, best, cautions.NOTABLE_MOVE) or steady * (best > 0),
        cautions.beyond_experience(seen, best),
        cautions.little_contrast(seen, cautions.LOW_CONTRAST),
        cautions.shifted(seen["shift"]) if seen["shift"] else "",
        cautions.replacement(seen),
    ]
    return [text for text in found if text]


def range_sentence(found: EscapementRange) -> str:
    aim = f"at least {found['share']:.0%} of the maximum sustained yield"
    if found["low"] is None:
        return f"No one escapement has an {LIKELY:.0%} chance of yielding {aim}."
    return (
        f"Escapements of {span_of(found)} have an {LIKELY:.0%} chance or better of yielding {aim}."
    )


def goal_sentence(ends: tuple[float, ...], found: EscapementRange) -> str:
    aim = f"at least {found['share']:.0%} of the maximum sustained yield"
    low, *high = map(chance, _at_goal(found))
    if not high:
        return f"At the goal of {exact(ends[0])} spawners, the chance of {aim} is {low}."
    return (
        f"For the goal of {exact(ends[0])} to {exact(ends[1])} spawners, the chance of {aim} is "
        f"{low} at its lower end and {high[0]} at its upper."
    )


def _at_goal(found: EscapementRange) -> list[float]:
    return [end for end in (found["at_goal"], found.get("at_upper_end")) if end is not None]


def span_of(found: EscapementRange) -> str:
    return "none" if found["low"] is None else f"{number(found['low'])} to {number(found['high'])}"


def goal_setting(results: Results[Settings, Details], details: Details) -> list[Block]:
    """The yield profile, and the escapements that it supports."""
    ranges = details.get("ranges")
    if not ranges:
        return []
    header = ["Yield", f"Escapements with an {LIKELY:.0%} chance", "Best chance"]
    rows = [
        [
            f"{found['share']:.0%} of MSY or more",
            span_of(found),
            f"{chance(found['best_chance'])}, at {number(found['best'])}",
            *map(chance, _at_goal(found)),
        ]
        for found in ranges
    ]
    header += [f"At the goal of {exact(end)}" for end in results.settings.goal_ends]
    caption = (
        "The chance that an escapement, kept up year after year, yields at least this much of the "
        f"maximum (MSY) on the mean curve. {range_sentence(ranges[1])}"
    )
    return [
        Figure("yield_profile", caption, [figures.yield_chances(results, ranges[1])]),
        Table("Escapements that the data support", header, rows, "yield_profile"),
    ]


def covariates(results: Results[Settings, Details], stock: Record, details: Details) -> Section:
    models = [AVERAGE, *sorted(details["weights"], key=lambda name: -details["weights"][name])]
    effects: dict[str, Estimate] = {}
    for name in stock.covariates:
        rows = [results.estimate("covariate_effect", name, None, model) for model in models]
        if row := next(filter(None, rows), None):
            effects[name] = row
    caption = (
        "The change in a brood's recruits when a covariate is one standard deviation higher, with "
        "95% intervals."
    )
    if any(row["model"] != AVERAGE for row in effects.values()):
        caption += " A covariate that some models lack is from the best-weighted model that has it."
    blocks = (
        [Figure("covariates", caption, [figures.covariate_effects(effects)])] if effects else []
    )
    return Section("What moves recruitment?", blocks)
