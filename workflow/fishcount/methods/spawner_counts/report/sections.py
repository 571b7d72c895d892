"""The figures and tables of a spawner_counts report."""

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Estimate
from fishcount.methods.spawner_counts.clean.coverage import GAPS, curve_name
from fishcount.methods.spawner_counts.compare import reference
from fishcount.methods.spawner_counts.compare.details import Curve
from fishcount.methods.spawner_counts.report import figures
from fishcount.methods.spawner_counts.report.view import View
from fishcount.methods.spawner_counts.settings import TOTAL
from fishcount.report.blocks import Block, Figure, Section, Table
from fishcount.report.numbers import MISSING, counted, estimate, number, point, whole
from fishcount.study.seasons import calendar_day

_MOST_CURVES, _MOST_RIVERS = 6, 4
_LONGEST_OPEN_TABLE = 12
_CLASSICAL = {
    "trapezoid": "Trapezoid",
    "gaussian_glm": "Gaussian GLM",
    "gaussian_ls": "Least squares",
    "gaussian_log": "Log parabola",
}


def overall_trend(study: View) -> list[Block]:
    if len(study.years) == 1 or not study.is_complete:
        return []
    axis = study.unit.capitalize() + (", all rivers" if len(study.rivers) > 1 else "")
    panel = figures.trend(
        study.results, study.quantity, study.everywhere, study.years, axis, small=False
    )
    return [Figure("trend", f"{axis}, by year. {_bars(study)}", [panel])]


def _bars(study: View) -> str:
    hollow = " A hollow marker means that the surveys do not show the whole run."
    return "Bars are 95% intervals." + hollow * any(curve["gap"] for curve in study.curves)


def curves(study: View) -> Figure:
    has_river_panels = len(study.rivers) > 1 and len(study.years) > 1
    drawn = study.details["drawn"][: _MOST_CURVES * (1 if has_river_panels else 2)]
    drawn.sort(key=lambda curve: (-curve["year"], curve["river"]))
    caption = "Counts (dots) and the fitted curve with its 95% band. Each panel has its own scale."
    if any(curve["gap"] for curve in drawn):
        caption += " A dashed orange curve is a run that the surveys do not show in whole."
    if len(drawn) < len(study.curves):
        caption += (
            f" These are {len(drawn)} of {len(study.curves):,} runs: up to three that a warning "
            "names, then the latest and largest."
        )
    panels = [
        figures.fitted_curve(curve, f"{estimate(study.of(curve))} {study.unit}") for curve in drawn
    ]
    return Figure("curves", caption, panels)


def by_river(study: View) -> Section:
    if len(study.rivers) == 1 or len(study.years) == 1:
        return Section("River by river", [])
    by_peak = sorted(study.curves, key=lambda curve: -curve["peak"])
    rivers = list(dict.fromkeys(curve["river"] for curve in by_peak))[:_MOST_RIVERS]
    axis = study.unit.capitalize()
    caption = f"{axis} by year. {_bars(study)}"
    if len(rivers) < len(study.rivers):
        caption += f" These are the {len(rivers)} rivers with the largest counts."
    panels = [
        figures.trend(study.results, study.quantity, river, study.years, axis, small=True)
        for river in sorted(rivers)
    ]
    totals = [
        [
            str(year),
            estimate(study.results.estimate(study.quantity, TOTAL, year)),
            whole(sum(curve["year"] == year for curve in study.curves)),
        ]
        for year in reversed(study.years)
    ]
    header = ["Year", f"{axis} (95% interval)", "Rivers surveyed"]
    table = Table("The total of the rivers surveyed", header, totals, "estimates", len(totals) > 10)
    return Section("River by river", [Figure("rivers", caption, panels), table])


def estimates(study: View) -> Section:
    blocks: list[Block] = [*_sizes(study)]
    if gaps := [[_run(curve), GAPS[curve["gap"]]] for curve in study.curves if curve["gap"]]:
        blocks.append(Table("The starred runs", ["Run", "Why"], gaps, folded=len(gaps) > 8))
    blocks.append(_timings(study))
    if len(models := study.results.settings.models) > 1:
        rows = [
            [_run(curve), *(estimate(study.of(curve, model=model)) for model in models)]
            for curve in study.curves
        ]
        caption = f"{study.unit.capitalize()} by model"
        blocks.append(Table(caption, ["Run", *models], rows, "estimates", folded=True))
    return Section("Beside the classical estimates", blocks)


def _run(curve: Curve) -> str:
    return curve_name(curve["river"], curve["year"]) + (" *" if curve["gap"] else "")


def _sizes(study: View) -> list[Table]:
    """The latest runs in a table that fits a phone, then all of them with every estimator."""
    unit = study.unit.capitalize()
    header = ["Run", f"{unit} (95% interval)", *_CLASSICAL.values(), "Peak count"]
    rows = [
        [
            _run(curve),
            estimate(study.of(curve)),
            *(_classical_cell(study.of(curve, model=model)) for model in _CLASSICAL),
            point(study.of(curve, "peak_count", "peak")),
        ]
        for curve in study.curves
    ]
    latest = [row[:3] for row in rows[:_LONGEST_OPEN_TABLE]]
    caption = f"{unit} in each run" if len(latest) == len(rows) else f"{unit} in the latest runs"
    if len(study.years) == 1 and len(study.rivers) > 1:  # other studies have a table of totals
        latest.append([f"All {len(study.rivers)} rivers", estimate(study.answer), ""])
    of_trapezoid = "The trapezoid joins a run's counts with straight lines."
    if any(curve["gap"] for curve in study.curves):
        of_trapezoid += " A star marks a run that the surveys do not show in whole."
    of_others = (
        "The classical estimators use one run's counts alone. The three after the trapezoid fit a "
        "bell curve (± standard error), and the peak count is the most fish seen at once. A dash "
        "means that the counts cannot support that estimator; estimates.csv gives the reason."
    )
    everything = "Every run and every classical estimator"
    return [
        Table(caption, header[:3], latest, "estimates", note=of_trapezoid),
        Table(everything, header, rows, "estimates", folded=True, note=of_others),
    ]


def _classical_cell(row: Estimate | None) -> str:
    """A classical estimate as a table cell: to three digits, if it has no standard error."""
    return number(row["mean"]) if row and not row["sd"] else estimate(row)


def _timings(study: View) -> Table:
    header = ["Run", "Peak", "95% interval", "Spread, days (95% interval)", "Surveys"]
    rows = [
        [
            _run(curve),
            *peak_day(study, curve),
            estimate(study.of(curve, "spread")),
            whole(curve["surveys"]),
        ]
        for curve in study.curves
    ]
    note = "About two thirds of the fish-days fall within one spread of the peak."
    return Table("Timing of each run", header, rows, "estimates", folded=len(rows) > 8, note=note)


def peak_day(study: View, curve: Curve) -> tuple[str, str]:
    row = study.of(curve, "timing")
    if row is None or row["median"] is None or curve["gap"] == "zeros":
        return MISSING, MISSING
    low, median, high = (
        calendar_day(curve["year"], row[key]) for key in ("q2.5", "median", "q97.5")
    )
    return median, f"{low} to {high}"


def against_reference(study: View) -> Section:
    title = "Against the reference counts"
    runs = study.details.get("references")
    if not runs:
        return Section(title, [])
    counts, rows = [run["count"] for run in runs], [study.of(run) for run in runs]
    trapezoids = [study.of(run, model="trapezoid") for run in runs]
    panel = figures.against_reference(
        counts, rows, [row["mean"] if row else None for row in trapezoids]
    )
    models = list(study.results.settings.models)
    names = {AVERAGE: "The estimate"} | {model: model for model in models if len(models) > 1}
    scores = []
    for model, name in (names | _CLASSICAL | {"peak": "Peak count"}).items():
        error, bias = (
            study.results.estimate(quantity, reference.ALL, None, model)
            for quantity in reference.QUANTITIES
        )
        if error and bias and error["mean"] is not None:
            scores.append([name, f"{error['mean']:.0%}", f"{bias['mean']:+.0%}", error["note"]])
    inside = sum(reference.holds(row, count) for row, count in zip(rows, counts, strict=True))
    header = ["Estimator", "Mean error", "Bias", "Basis"]
    blocks: list[Block] = [
        f"The 95% interval holds {inside:,} of {counted(len(runs), 'reference count')}. Those "
        "counts were not fitted. If the stay or the share counted was worked out from them, the "
        "agreement flatters every estimator.",
        Figure("reference", "Spawners against the fence or weir. Bars are 95% intervals.", [panel]),
        Table("Error as a share of the reference count", header, scores, "estimates"),
    ]
    return Section(title, blocks)
