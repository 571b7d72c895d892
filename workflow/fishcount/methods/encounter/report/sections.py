"""The sections of an encounter report that follow its answer."""

from fishcount.core.names import AVERAGE
from fishcount.methods.encounter.report import figures
from fishcount.methods.encounter.report.view import View
from fishcount.report.blocks import Block, Figure, Section, Table
from fishcount.report.changes import ratio_span, signed_percent
from fishcount.report.numbers import MISSING, bracketed, chance, estimate, listed, number, whole
from fishcount.report.sections import fit_section

_MOST_PANELS, _MOST_YEARS_DRAWN = 6, 10
_LONG_TABLE = 15
_SOME_WEIGHT = 0.05


def where_and_when(study: View) -> Section:
    if not any(year["caught"] for year in study.years):
        return Section("Where and when", [])
    results, seasons = study.results, list(study.results.settings.seasons)
    ranked = {name for name, _ in study.by_density(study.latest["segments"])[:_MOST_PANELS]}
    segments = [name for name in study.latest["segments"] if name in ranked]
    legend = " Bars are 95% intervals, on a log scale. A hollow marker had no sampling that year."
    if len(segments) < len(study.latest["segments"]):
        legend += f" These are the {len(segments)} densest segments; the tables have the rest."
    blocks: list[Block] = []
    nested = study.best("nested") or ""
    years = [year for year in study.years if nested in year["weights"]]
    if any(year["caught"] for year in years):
        layout = {
            f"Segment {name}": {season: (nested, f"{name}/{season}") for season in seasons}
            for name in segments
        }
        caption = f"Density by segment and season, from the model `{nested}`."
    else:
        years = study.years
        layout = {f"Segment {name}": {"density": (AVERAGE, name)} for name in segments}
        caption = "Density by segment, averaged over the models."
        if seasonal := study.best("season"):
            layout["Whole river"] = {season: (seasonal, season) for season in seasons}
            caption += f" Seasons are from the model `{seasonal}`."
    last = max(place for place, year in enumerate(years) if year["caught"])
    if (first := last + 1 - _MOST_YEARS_DRAWN) > 0:
        years = years[first:]
        legend += f" The years before {years[0]['year']} are in estimates.csv."
    panels = figures.density_panels(results, years, layout, study.axis)
    blocks.append(Figure("density", caption + legend, panels))

    quantity = study.answer[0]
    recent = [year["year"] for year in study.years if year["caught"]][-3:]
    rows = [
        [name, *(estimate(results.estimate(quantity, name, year)) for year in recent)]
        for name in study.latest["segments"]
    ]
    caption = f"{study.measure} in each segment, averaged over the models (95% interval)"
    header = ["Segment", *map(str, recent)]
    blocks.append(Table(caption, header, rows, "estimates", len(rows) > _LONG_TABLE))
    return Section("Where and when", blocks)


def estimates(study: View) -> Section:
    results = study.results
    rows, by_model = [], []
    for period in study.periods:
        year = period["year"]
        name = str(year) if year else f"Baseline: {listed(period['years'])}"
        change, moved, fell = period.get("change"), MISSING, MISSING
        if change and not change.get("too_few_fish"):
            moved = bracketed(*ratio_span(change["low"], change["median"], change["high"]))
            fell = chance(change["decline"])
        rows.append(
            [
                name,
                bracketed(*study.amount(results.estimate(*study.answer, year)))
                if period["caught"]
                else f"under {number(study.ceiling(period), 2)}",
                moved,
                fell,
                whole(period["caught"]),
                whole(period["events"]),
                number(study.expanded(period["caught"], period), 2),
            ]
        )
        by_model += [
            [name, model, estimate(results.estimate(*study.answer, year, model)), f"{weight:.0%}"]
            for model, weight in period["weights"].items()
            if period["caught"]
        ]
    header = ["Year", study.measure, "Change", "Chance of a fall", "Caught", "Events"]
    return Section(
        "Year by year",
        [
            Table(
                "The whole river (95% interval)",
                [*header, "Simple ratio"],
                rows,
                "estimates",
                folded=len(rows) > _LONG_TABLE,
            ),
            "The change is from the year before, on the segments and seasons fished in both. "
            "The simple ratio scales up the year's catch by effort and detection, with no model "
            "and no regard to where the effort went. It is a check on the order of size.",
            Table(
                "Each model's estimate (95% interval)",
                ["Year", "Model", header[1], "Weight"],
                by_model,
                "estimates",
                folded=True,
            ),
        ],
    )


def handoff(study: View) -> Section:
    title, inheriting = "What each year learned", list(study.latest["handoff"])
    if not inheriting or not any(year["caught"] for year in study.years):
        return Section(title, [])
    models = study.results.settings.models
    model = next(
        (name for name in inheriting if models[name].structure == "segment"), inheriting[0]
    )
    group = "season" if models[model].structure == "season" else "segment"
    panel = figures.prior_to_posterior(study.years, model, f"{study.axis},\ntypical {group}")
    blocks: list[Block] = [
        f"Each year starts from what earlier years showed about a typical {group}, and corrects it "
        f"with its own catches. That long-run figure moves slowly. It steadies the estimates where "
        "catches are few; it is not this year's density.",
        Figure(
            "prior_to_posterior",
            f"Prior and posterior of the typical density, from the model `{model}`, with 95% "
            "intervals. A shaded year conflicts with its prior.",
            [panel],
        ),
    ]
    conflicts = []
    for year in study.years:
        for lower, word, lean in ((True, "lower", "high"), (False, "higher", "low")):
            names = [
                f"`{name}`"
                for name, step in year["handoff"].items()
                if step["conflict"] and step["lower"] == lower
                if year["weights"][name] >= _SOME_WEIGHT or name == model
            ]
            if names:
                conflicts.append(
                    f"In {year['year']} the catches conflict with the prior of {listed(names)}: "
                    f"density was {word} than the earlier years led one to expect, so that "
                    f"year's estimates may lean {lean}."
                )
    if conflicts:
        conflicts = conflicts[-3:]
        conflicts[-1] += " A smaller `retain` makes the prior forget faster."
    return Section(title, [*blocks, *(conflicts or ["No year conflicts with its prior."])])


def fit(study: View) -> Section:
    blocks: list[Block] = []
    if study.years:
        caption = "Events with a catch, against simulations from each year's best model."
        blocks.append(Figure("check", caption, [figures.catches_check(study.years)]))
    # A model that has no weight does not shape the answer, however badly it fits.
    checks = [
        check
        for year in study.periods
        for check in year["checks"]
        if year["weights"][check["model"]] >= _SOME_WEIGHT
    ]
    if len(checks) < sum(len(year["checks"]) for year in study.periods):
        blocks.append(f"Models with under {_SOME_WEIGHT:.0%} of a year's weight are left out here.")
    return fit_section(checks, *blocks)


percent = signed_percent  # its earlier name
