"""The report: next year's run by river and age, then the record of past forecasts."""

from fishcount.core.names import AVERAGE
from fishcount.methods.run_forecast.compare.details import Details, age_group
from fishcount.methods.run_forecast.report import figures
from fishcount.methods.run_forecast.report.record import RIVALS, Record
from fishcount.methods.run_forecast.settings import (
    ALL,
    LAST_GENERATION,
    PUBLISHED,
    TOTAL,
    Model,
    Predictor,
    Settings,
)
from fishcount.report import forecast_record
from fishcount.report.blocks import Block, KeyFigure, Page, Section, Summary, Table
from fishcount.report.changes import yearly_percent
from fishcount.report.numbers import (
    chance,
    counted,
    estimate,
    listed,
    number,
    point,
    span,
    with_interval,
)
from fishcount.report.sections import fit_section, key_estimate
from fishcount.study.results import Results

PREDICTORS: dict[Predictor, str] = {
    "siblings": "the brood's returns last year",
    "earlier_siblings": "the brood's returns two years ago",
    "sea_mates": "last year's returns of fish that went to sea with it",
    "last_year": "the same age last year",
    "last_run": "last year's run",
    "parents": "the parents' run",
    "cycle_line": "earlier generations of its cycle line",
    "siblings_elsewhere": "the brood's returns to other rivers",
    "last_year_elsewhere": "other rivers last year",
    "spawners": "the parents that spawned",
    "crowding": "their crowding",
}
_MINOR_SHARE = 0.01


def build(results: Results[Settings, Details]) -> Page:
    (analysis,) = results.analyses.values()
    details, record = analysis.details, Record(results)
    year, has_ages = details["year"], any(details["ages"].values())
    total = results.estimate("run", TOTAL, year)
    assert total is not None

    answer: list[Block] = [figures.total_figure(results, details)]
    if len(details["rivers"]) > 1:
        answer += [
            _rivers_table(results, details),
            "The total's interval allows for rivers that miss their forecasts together: their "
            f"errors have had a correlation of {details['correlation']:.2f}. Each figure is a "
            "median, so the rivers need not add up to the total.",
        ]
    if record:
        answer.append(record.verdict())
    sections = [_ages_section(results, details)] if has_ages else []
    if record:
        sections.append(record.section())
    if analysis.checks:
        sections.append(fit_section(analysis.checks, _CHECKS))
    sections += [_covariates_section(results, details), _models_section(results, details)]

    unit, published = results.settings.unit, results.estimate("run", TOTAL, year, PUBLISHED)
    return Page(
        headline=_headline(results, details, record),
        answer=answer,
        sections=sections,
        key_figures=[
            key_estimate(f"Run in {year}", total),
            forecast_record.likely_key(*_likely(details, TOTAL)),
            *_past_error(record),
            *([KeyFigure("Published forecast", point(published))] if published else []),
        ],
        assumption=_assumption(results, has_ages),
        summary=Summary(
            f"Forecast run ({unit})" if unit else "Forecast run", [total], when=f"{year} forecast"
        ),
    )


_CHECKS = (
    "Here the data are the errors of the last 20 years' forecasts, each made from the years before "
    "it. A mean error above zero is a run above its forecast."
)
_WITH_AGES = (
    "broods maturing and surviving their last year at sea as they lately have. If fish have begun "
    "to return younger, or that year kills more of them, the forecast is too high."
)
_WITHOUT_AGES = (
    "the next run resembling earlier ones. Without ages nothing here sees the fish now at sea, so "
    "a sudden change in survival shows only after it has arrived."
)
_WITH_COVARIATES = (
    "the covariates bearing on the run as they have before, and each being known before its "
    "season. Such links often fade, and one that was chosen in hindsight flatters the past errors."
)


def _assumption(results: Results[Settings, Details], has_ages: bool) -> str:
    if has_ages:
        return _WITH_AGES
    return _WITH_COVARIATES if "covariates" in results.rows else _WITHOUT_AGES


def _likely(details: Details, group: str) -> tuple[float, float]:
    return details["outlooks"][group]["low"], details["outlooks"][group]["high"]


def _headline(results: Results[Settings, Details], details: Details, record: Record) -> str:
    year, rivers, outlook = details["year"], details["rivers"], details["outlooks"][TOTAL]
    row = results.estimate("run", TOTAL, year)
    assert row is not None
    run = f"run to {len(rivers):,} rivers" if rivers[1:] else " ".join([*rivers, "run"])
    amount = with_interval(point(row), span(row), results.settings.unit)
    text = f"The {year} {run} is forecast at about {amount}"
    parents = results.estimate("run", TOTAL, year, LAST_GENERATION)
    if parents and record.is_cyclic:
        text += f", {_against(row['median'], parents['median'])} {RIVALS[LAST_GENERATION]}"
    elif outlook["recent_years"] >= 3:
        text += f", {_against(row['median'], outlook['recent_mean'])} the mean of the last "
        text += f"{outlook['recent_years']} runs"
    rules = record.unbeaten(ALL, among=RIVALS.keys() - {PUBLISHED})
    return f"{text}." + (f" Past forecasts did no better than {listed(rules)}." if rules else "")


def _against(value: float, usual: float) -> str:
    change = value / usual - 1
    if change > 1:
        return f"{number(value / usual, 2)} times"
    side = f"{abs(change):.0%} {'above' if change > 0 else 'below'}"
    return side if abs(change) >= 0.05 else "close to"


def _past_error(record: Record) -> list[KeyFigure]:
    skills = record.skills.get(TOTAL) or (not record.rivers and record.skills[ALL])
    if not skills:
        return []
    ours = skills[AVERAGE]
    label = "Error of past totals" if record.rivers else "Error of past forecasts"
    return [KeyFigure(label, f"{ours['mape']:,.0%}", f"mean of {counted(ours['years'], 'year')}")]


def _rivers_table(results: Results[Settings, Details], details: Details) -> Table:
    year, groups = details["year"], [*details["rivers"], TOTAL]
    published = [results.estimate("run", group, year, PUBLISHED) for group in groups]
    rows = [
        [
            "Total" if group == TOTAL else group,
            estimate(results.estimate("run", group, year)),
            forecast_record.likely_range(*_likely(details, group)),
            number(details["outlooks"][group]["recent_mean"] or None, 2),
            *([point(theirs)] if any(published) else []),
        ]
        for group, theirs in zip(groups, published, strict=True)
    ]
    header = ["River", "Forecast (95% interval)", "80% interval", "Mean of last 10 runs"]
    header += ["Published"] if any(published) else []
    return Table(f"The {year} run by river", header, rows, "estimates", len(rows) > 20)


def _ages_section(results: Results[Settings, Details], details: Details) -> Section:
    rows = []
    for river in details["rivers"] or [TOTAL]:
        run = results.estimate("run", river, details["year"])
        for age in details["ages"][river]:
            row = results.estimate("returns", age_group(river, age), details["year"])
            if run and row and row["median"] >= _MINOR_SHARE * run["median"]:
                rows.append([river, age, estimate(row)])
    skip = 0 if len(details["rivers"]) > 1 else 1
    header = ["River", "Age", "Forecast (95% interval)"][skip:]
    caption = f"The {details['year']} run by age"
    table = Table(caption, header, [row[skip:] for row in rows], "estimates", len(rows) > 40)
    note = (
        f"Ages under {_MINOR_SHARE:.0%} of their run are in estimates.csv only. The ages' medians "
        "usually add up to less than the run's, as each can be far above its median but only a "
        "little below. A lower limit of 0 means that the age may all but fail."
    )
    return Section("By age", [table, note])


def _covariates_section(results: Results[Settings, Details], details: Details) -> Section:
    found = sorted(results.rows.get("covariates", []), key=lambda r: (r["group"], -r["chance"]))
    rows = [
        [row["group"], row["covariate"], chance(row["chance"]), yearly_percent(row["effect"])]
        for row in found
        if row["model"] == found[0]["model"]
    ]
    skip = 0 if len(details["rivers"]) > 1 else 1
    header = ["River", "Covariate", "Chance that it helps", "Change in the run"][skip:]
    note = (
        "The change is for a value one standard deviation higher, and allows for the chance that "
        "there is no effect. Covariates that move together share their chance. None of this shows "
        "a cause."
    )
    caption, cells = f"In the forecast of {details['year']}", [row[skip:] for row in rows]
    table = Table(caption, header, cells, "covariates", folded=len(rows) > 15, note=note)
    return Section("Which covariates matter?", [table] if rows else [])


def _models_section(results: Results[Settings, Details], details: Details) -> Section:
    models, weights = details["models"], results.table("weights")
    shares = weights.pivot(index="group", columns="model", values="weight")
    rules = shares.drop(columns=models)
    shares = shares[models].join(rules.sum(axis=1).rename("simple rules") if rules.size else [])
    rows = [
        ["The run" if river == TOTAL else str(river), *(f"{weight:.0%}" for weight in own)]
        for river, own in shares.iterrows()
    ]
    described = [[name, _describe(results.settings.models[name], details)] for name in models]
    how = (
        "Each has more weight where its forecasts of earlier years, there and in any other "
        "rivers, were better."
        if results.settings.weighting == "hindcast"
        else "They have equal weights."
    )
    return Section(
        "What the forecast is made of",
        [
            "The forecast mixes regressions that give recent years more say than old ones"
            f"{', and the simple rules' if rules.size else ''}. {how}",
            Table("The models", ["Model", "What it forecasts from"], described, folded=True),
            Table("Weights", ["River", *shares.columns], rows, "weights", folded=len(rows) > 10),
        ],
    )


def _describe(model: Model, details: Details) -> str:
    used = [PREDICTORS[name] for name in model.slopes if name in details["predictors"]]
    if model.subsets:
        used += ["the other models' forecast"] if any(details["ages"].values()) else []
        used += [f"the likelier sets of up to {model.subsets} covariates"]
    elif model.covariates:
        used += ["the covariates"]
    return f"{listed(used, 10) or 'the recent level alone'}; discount {model.discount:g}"
