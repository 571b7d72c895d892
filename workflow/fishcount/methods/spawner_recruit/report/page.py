"""The spawner-recruit report: next year's run where there are ages, and the stock's yield."""

from fishcount.inference.summaries import Estimate
from fishcount.methods.spawner_recruit.compare.details import Details
from fishcount.methods.spawner_recruit.compare.goals import LIKELY
from fishcount.methods.spawner_recruit.compare.quantities import YIELD_POINTS
from fishcount.methods.spawner_recruit.fit.broods import Broods
from fishcount.methods.spawner_recruit.fit.record import Record
from fishcount.methods.spawner_recruit.fit.stock import Stock
from fishcount.methods.spawner_recruit.report import figures, forecast_page, yield_page
from fishcount.methods.spawner_recruit.report.curve_choice import CurveChoice
from fishcount.methods.spawner_recruit.settings import Model, Settings
from fishcount.report.blocks import Block, Figure, KeyFigure, Page, Section, Summary, Table
from fishcount.report.numbers import counted, estimate, in_percent, number, point, span
from fishcount.report.sections import fit_section, key_estimate, key_figure
from fishcount.study.results import Results

_MEASURE = "Spawners for the greatest yield"
_PARAMETERS = (
    *("productivity", "capacity", *YIELD_POINTS),
    *("covariate_effect", "phi", "theta", "process_variance", "observation_variance"),
    *("maturity", "maturity_precision"),
)


def build(results: Results[Settings, Details]) -> Page:
    details = results.analyses["all"].details
    if "broods" in results.data:
        return _of_broods(results, Broods.of(results.data["broods"]), details)
    return _of_stock(results, Stock.of(results.data["years"]), details)


def _of_stock(results: Results[Settings, Details], stock: Stock, details: Details) -> Page:
    caption = (
        "The run is escapement plus catch. The band is a 95% interval; the forecast has its 80% "
        "and 95% intervals."
    )
    main = figures.run_and_forecast(results, stock, details["forecast_80"])
    runs = [results.estimate("run", "", year) for year in [*stock.years, stock.next_year]]
    return Page(
        headline=" ".join(
            [forecast_page.headline(results, stock), *_after_forecast(results, details)]
        ),
        key_figures=forecast_page.key_figures(results, stock, details),
        answer=[
            Figure("run", caption, [main]),
            forecast_page.track_record(results, details["skill"]),
        ],
        sections=[
            forecast_page.harvests(results, stock),
            forecast_page.forecasts(results, stock, details),
            forecast_page.hindcasts(results, details),
            yield_page.reference_points(results, stock, details),
            Section("Which escapement goal?", yield_page.goal_setting(results, details)),
            yield_page.covariates(results, stock, details),
            forecast_page.history(results, stock),
            _fit(results, details),
        ],
        left_out="escapement or age sample",
        comparison_notes=_comparison_notes(results, details),
        model_descriptions=_descriptions(results, stock),
        assumption=(
            "the fish now at sea surviving and maturing as earlier broods did, and counts that "
            "are right on average. After a turn for the worse at sea the forecast is too high; "
            "if spawners or catch are undercounted, so is the run."
        ),
        summary=Summary(
            "Run (fish)", [row for row in runs if row], when=f"{stock.next_year} forecast"
        ),
    )


def _after_forecast(results: Results[Settings, Details], details: Details) -> list[str]:
    """What a forecast's headline says of the yield: which curve it rests on, and a goal range."""
    choice, best, ends = (
        CurveChoice.of(results, details),
        _peak(results, details),
        results.settings.goal_ends,
    )
    sentences = []
    if choice.matters:
        sentences.append(choice.each(intervals=False))
    elif best and len(choice.peaks) == 1:
        sentences.append(f"On {choice.basis}, yield is greatest at about {point(best)} spawners.")
    if len(ends) == 2 and "ranges" in details:
        sentences.append(yield_page.goal_sentence(ends, details["ranges"][1]))
    return sentences


def _peak(results: Results[Settings, Details], details: Details) -> Estimate | None:
    """The spawners at MSY, if they lie among those that have been seen."""
    best = results.estimate("s_msy_corrected")
    return best if best and 0 < best["median"] <= details["experience"]["most_spawners"] else None


def _of_broods(results: Results[Settings, Details], broods: Broods, details: Details) -> Page:
    answer: list[Block]
    productivity = key_estimate(
        "Recruits per spawner at low density", results.estimate("productivity")
    )
    choice, ends = CurveChoice.of(results, details), results.settings.goal_ends
    best, most = results.estimate("s_msy_corrected"), details["experience"]["most_spawners"]
    if best and _peak(results, details):
        keys, summary = _yield_keys(results, details), Summary(_MEASURE, [best])
        answer = yield_page.goal_setting(results, details)
        if choice.matters:
            headline, keys[:1] = choice.each(intervals=True), choice.key_figures()
            summary = Summary(_MEASURE, [best], "the peak depends on the curve")
            answer.insert(0, choice.advice(best))
        else:
            headline = (
                f"The long-run yield is greatest at about {point(best)} spawners (95% interval "
                f"{span(best)}), on {choice.basis}."
            )
            headline += "" if ends else f" {yield_page.range_sentence(details['ranges'][1])}"
    else:
        headline, state = _no_peak(best, most)
        if choice.matters:
            headline += f" {choice.each(intervals=False)}"
        elif choice.peaks:
            headline += f" That is on {choice.basis}."
        keys, summary = [productivity], Summary(_MEASURE, [], state)
        panel = figures.recruitment(results, broods, details["curve"], small=False)
        answer = [Figure("curve", "A typical brood, with a 95% interval.", [panel])]
    if ends and "ranges" in details:
        headline += f" {yield_page.goal_sentence(ends, details['ranges'][1])}"
    if any(caution.lowers_trust for caution in results.cautions):
        headline += " Do not rely on this until the warning above is settled."
    answer.append(
        f"The curve is fitted to {counted(len(broods.years), 'brood')}, {broods.years[0]} to "
        f"{broods.years[-1]}; the Data section lists any that were incomplete or left out. These "
        "data give no run forecast, which needs ages by year of return."
    )
    return Page(
        headline=headline,
        key_figures=keys,
        answer=answer,
        sections=[
            yield_page.reference_points(results, broods, details),
            yield_page.covariates(results, broods, details),
            _brood_history(broods),
            _fit(results, details),
        ],
        left_out="brood",
        model_descriptions=_descriptions(results, broods),
        assumption=(
            "spawners counted without error, recruits that are adults in the same unit, and a "
            "future like the past. Errors in the counts make a stock look more productive than "
            "it is, so that the harvest rate at MSY comes out too high."
        ),
        summary=summary,
    )


def _no_peak(best: Estimate | None, most_spawners: float) -> tuple[str, str]:
    """The headline, and a few words for a summary, where the data give no spawners at MSY."""
    if best is None:
        return (
            "The curve was fitted, but there is no yield: recruits and spawners differ in unit.",
            "units differ",
        )
    if best["median"] == 0:
        return (
            "The stock probably cannot replace itself, and so has no yield to sustain.",
            "probably cannot replace itself",
        )
    return (
        "The data do not show where yield peaks: it is probably beyond the most spawners yet "
        f"seen, {number(most_spawners)}.",
        "peak beyond the data",
    )


def _yield_keys(results: Results[Settings, Details], details: Details) -> list[KeyFigure]:
    middle = details["ranges"][1]
    aim = f"spawners, for an {LIKELY:.0%} chance of at least {middle['share']:.0%} of MSY"
    return [
        key_estimate("Spawners for the greatest yield (MSY)", results.estimate("s_msy_corrected")),
        key_figure("Harvest rate at MSY", *in_percent(results.estimate("u_msy_corrected"))),
        KeyFigure("Escapement range", yield_page.span_of(middle), aim),
    ]


def _brood_history(broods: Broods) -> Section:
    table = broods.table[["escapement", "recruits"]][::-1]
    rows = [
        [str(year), number(spawners, 4), number(recruits, 4), number(recruits / spawners, 2)]
        for year, spawners, recruits in table.itertuples()
    ]
    header = ["Brood year", "Spawners", "Recruits", "Recruits per spawner"]
    caption = "What each brood returned for each of its spawners, before any harvest."
    return Section(
        "Brood by brood",
        [
            Figure("history", caption, [figures.returns_per_spawner(broods)]),
            Table("The broods that were fitted", header, rows, "broods", folded=True),
        ],
    )


def _fit(results: Results[Settings, Details], details: Details) -> Section:
    checks = results.analyses["all"].checks or details.get("checks", [])
    return fit_section(checks, _parameters(results))


def _descriptions(results: Results[Settings, Details], record: Record) -> dict[str, str]:
    return {name: _describe(model, record) for name, model in results.settings.models.items()}


def _parameters(results: Results[Settings, Details]) -> Table:
    models = list(results.settings.models)
    found = {(row["quantity"], row["group"]): None for row in results.rows["estimates"]}
    rows = [
        [
            f"{quantity.replace('_', ' ')} {group}".strip(),
            *(estimate(results.estimate(quantity, group, None, model)) for model in models),
        ]
        for name in _PARAMETERS
        for quantity, group in found
        if quantity == name
    ]
    caption = "Each model's parameters (95% interval)"
    return Table(caption, ["Parameter", *models], rows, "estimates", folded=True)


def _comparison_notes(results: Results[Settings, Details], details: Details) -> list[str]:
    notes = []
    if any(not row["reliable"] for row in results.rows["comparison"]):
        notes.append(
            f"Unreliable scores are usual for this model, because each of its "
            f"{details['observations']:,} escapements and age samples is the main evidence about "
            "its own year. Hindcasts are the better guide to which model forecasts well."
        )
    if results.settings.weighting == "hindcast":
        notes.append(
            "The weights come from the hindcasts' log scores, not from the scores in this table."
        )
    return notes


def _describe(model: Model, stock: Record) -> str:
    curve = {
        "beverton_holt": "Recruits level off as spawners rise (Beverton-Holt)",
        "ricker": "Recruits peak and then fall as spawners rise (Ricker)",
    }[model.recruitment]
    errors = {
        "iid": "each brood's luck is its own",
        "ar1": "good and bad spells fade slowly",
        "ma1": "a brood's luck carries over to the next brood only",
        "arma11": "spells fade slowly, with an extra carry-over to the next brood",
    }[model.errors]
    names = stock.covariates_of(model)
    return f"{curve}; {errors}." + (f" Covariates: {', '.join(names)}." if names else "")
