"""The report's account of next year's run, and of how far to trust it."""

from collections.abc import Mapping

from fishcount.core.names import AVERAGE
from fishcount.inference.forecasts import SIMPLE_RULES, Skill
from fishcount.methods.spawner_recruit.compare.details import Details
from fishcount.methods.spawner_recruit.fit.stock import Stock
from fishcount.methods.spawner_recruit.report import figures
from fishcount.methods.spawner_recruit.settings import MODELS_ALONE, Settings
from fishcount.report import forecast_record
from fishcount.report.blocks import Block, Figure, KeyFigure, Section, Table
from fishcount.report.numbers import (
    MISSING,
    chance,
    counted,
    estimate,
    number,
    point,
    span,
    whole,
)
from fishcount.report.sections import key_estimate
from fishcount.study.results import Results

_FEW_HINDCASTS = 10
_NAMES = {
    AVERAGE: "The forecast",
    MODELS_ALONE: "The models alone",
    "last_year": "Last year's run",
    "five_year_mean": "Mean of five years",
}


def headline(results: Results[Settings, Details], stock: Stock) -> str:
    forecast = results.estimate("run", "", stock.next_year)
    return (
        f"The {stock.next_year} run is forecast at about {point(forecast)} fish before harvest "
        f"(95% interval {span(forecast)})."
    )


def key_figures(
    results: Results[Settings, Details], stock: Stock, details: Details
) -> list[KeyFigure]:
    year, likely = stock.next_year, details["forecast_80"]
    forecast, last = (results.estimate("run", "", when) for when in (year, stock.years[-1]))
    keys = [
        key_estimate(f"Run in {year}, forecast", forecast),
        forecast_record.likely_key(likely["low"], likely["high"]),
        key_estimate(f"Run in {stock.years[-1]}, estimated", last),
    ]
    if short := results.estimate("below_goal", "", year):
        goal = f"a run below the goal of {whole(results.settings.least_goal)}"
        keys.append(KeyFigure("Chance of a shortfall", chance(short["mean"]), goal))
    if record := details["skill"].get(AVERAGE):
        over = f"mean over {counted(record['years'], 'year')}"
        keys.append(KeyFigure("Error of past forecasts", f"{record['mape']:.0%}", over))
    return keys


def track_record(results: Results[Settings, Details], skill: Mapping[str, Skill]) -> str:
    if not skill and results.settings.hindcast_years:
        return "This forecast has not been tested: none of the `hindcast_years` could be scored."
    if not skill:
        return (
            "This forecast has not been tested on past years. Set `hindcast_years: 10` to see how "
            "the same models would have done, beside simple rules such as last year's run."
        )
    own = skill[AVERAGE]
    rival = min(SIMPLE_RULES, key=lambda name: skill[name]["mape"])
    text = (
        f"Tested on {counted(own['years'], 'past year')}, these forecasts missed the observed run "
        f"by {own['mape']:.0%} on average. The better of two simple rules, "
        f"{_NAMES[rival].lower()}, missed by {skill[rival]['mape']:.0%}"
    )
    text += "." if own["mape"] < skill[rival]["mape"] else ", so they did not beat it."
    if alone := skill.get(MODELS_ALONE):
        text += (
            " The rules join the forecast as far as they did well in earlier years; without them, "
            f"the models missed by {alone['mape']:.0%}."
        )
    if own["years"] < _FEW_HINDCASTS:
        text += " So few years cannot show which is better."
    return text


def forecasts(results: Results[Settings, Details], stock: Stock, details: Details) -> Section:
    members = details.get("forecast_weights", {})
    shares = {name: w * members.get(MODELS_ALONE, 1) for name, w in details["weights"].items()}
    weights = {name: f"{weight:.0%}" for name, weight in (shares | members).items()}
    if MODELS_ALONE in weights:
        weights[MODELS_ALONE] += " in all"
    rows = [
        [
            _NAMES.get(name, name),
            estimate(results.estimate("run", "", stock.next_year, name)),
            weights.get(name, MISSING),
        ]
        for name in dict.fromkeys([AVERAGE, *weights, *SIMPLE_RULES])
    ]
    caption = f"Each model's forecast for {stock.next_year}, beside two simple rules"
    if not (stock.observed_run.iloc[-5:] > 0).all():
        caption += ", which skip any year that lacks escapement or catch"
    table = Table(caption, ["Forecast", "Fish (95% interval)", "Weight"], rows, "estimates")
    blocks: list[Block] = [table]
    if members:
        blocks.append(
            "The models together start with two thirds of the weight. Each hindcast then moves "
            "weight to whichever foresaw that year's run best."
        )
    return Section("The forecasts", blocks)


def hindcasts(results: Results[Settings, Details], details: Details) -> Section:
    title, skill = forecast_record.TITLE, details["skill"]
    if not skill:
        return Section(title, [])
    columns = ["error", "bias", "crps", "count_80", "count_95"]
    rows = forecast_record.skill_rows(skill, columns, _NAMES)
    header = ["Forecast", "Mean miss", "Bias", "CRPS (fish)", "In 80%", "In 95%"]
    caption = (
        "Each year's run, forecast from the earlier years alone, with 80% and 95% intervals. "
        "These include the error of counting the run, which the forecast above does not."
    )
    return Section(
        title,
        [
            Figure("hindcast", caption, [figures.hindcasts(results.rows["hindcast"])]),
            Table("Scores of the hindcasts", header, rows, "hindcast"),
            "The mean miss (MAPE) is a share of the observed run, and a positive bias means that "
            "forecasts ran high. CRPS scores the whole range of a forecast; lower is better. The "
            "last columns count the years in which the observed run fell inside the interval.",
        ],
    )


def history(results: Results[Settings, Details], stock: Stock) -> Section:
    rows = [
        [
            str(year),
            estimate(results.estimate("run", "", year)),
            estimate(results.estimate("spawners", "", year)),
            whole(stock.table["escapement"][year]),
            whole(stock.table["catch"][year]),
            estimate(results.estimate("recruits", "", year)),
        ]
        for year in reversed(stock.years)
    ]
    catch = "Catch from the rate" if stock.has_rates else "Observed catch"
    header = ["Year", "Run", "Spawners", "Observed escapement", catch, "Recruits"]
    caption = "Spawners and the share of the run that was caught, with 95% intervals."
    return Section(
        "Year by year",
        [
            Figure("history", caption, figures.spawners_and_harvest(results, stock)),
            Table("Fish in each year (95% interval)", header, rows, "estimates", folded=True),
        ],
    )


def harvests(results: Results[Settings, Details], stock: Stock) -> Section:
    rows, goal = results.rows.get("goal_chances", []), whole(results.settings.least_goal)
    rates = [[f"{r['harvest_rate']:.0%}", chance(r["chance"])] for r in rows if r["catch"] is None]
    catches = [[number(r["catch"]), chance(r["chance"])] for r in rows if r["catch"] is not None]
    blocks: list[Block] = [
        f"The chance that at least {goal} fish are left to spawn in {stock.next_year}, if the "
        "harvest is exactly as planned. A fishery that misses its plan adds to the risk.",
        Table("Taking a share of the run", ["Harvest rate", "Goal met"], rates, "goal_chances"),
        Table("Taking a fixed catch", ["Catch (fish)", "Goal met"], catches, "goal_chances"),
    ]
    return Section("How much can be caught?", blocks if rows else [])
