"""The regression report: how much the response changed, and how sure that is."""

from fishcount.core.names import AVERAGE
from fishcount.methods.regression.compare.analysis import MAX_FITTED
from fishcount.methods.regression.compare.details import Details
from fishcount.methods.regression.fit.fitting import MAX_ROWS_BY_YEAR, MAX_SCORED_ROWS
from fishcount.methods.regression.fit.stan_data import rows_share_years
from fishcount.methods.regression.report import figures, standardising, wording
from fishcount.methods.regression.report.view import View, shown
from fishcount.methods.regression.settings import Settings
from fishcount.report.blocks import Block, Figure, Page, Section, Table
from fishcount.report.changes import trend_span
from fishcount.report.numbers import bracketed, chance, counted, estimate, listed, number, whole
from fishcount.report.power import power_section
from fishcount.report.sections import fit_section
from fishcount.study.results import Results

_LIKELY = 0.9
_SHAPES = ("No trend", "A straight line", "A quadratic curve", "A cubic curve")
_FAMILIES = {
    "gaussian": ", with normal scatter of one size (gaussian).",
    "lognormal": " on the log scale, with scatter in proportion to the level (lognormal).",
    "poisson": " on the log scale, with counts that vary by chance alone (poisson).",
    "negative_binomial": " on the log scale, with counts that may vary more than by chance "
    "(negative_binomial).",
    "binomial": " on the logit scale, with independent trials (binomial).",
    "tweedie": " on the log scale, with catches that are zero or a weight (tweedie).",
}
_PARAMETERS = (
    "coefficient",
    "sigma",
    "dispersion",
    "variance_power",
    "site_sd",
    "year_sd",
    "autocorrelation",
)


def build(results: Results[Settings, Details]) -> Page:
    view = View(results)
    most = MAX_ROWS_BY_YEAR if view.has_index else MAX_SCORED_ROWS
    note = f"Every row is fitted, but scores and checks use a random {most:,} rows."
    sections = [_estimates(view), _fit(view)]
    if found := view.details.get("programme"):
        sections.insert(1, power_section(found["outlook"], *found["notes"], unit=found["unit"]))
    if standard := view.details.get("standardising"):
        sections.insert(0, standardising.section(view, standard))
    return Page(
        headline=wording.headline(view),
        key_figures=wording.key_figures(view),
        answer=_answer(view),
        sections=sections,
        left_out="year" if view.has_index else "row",
        comparison_notes=([note] if len(view.rows) > most else []),
        model_descriptions={name: _description(view, name) for name in view.models},
        assumption=wording.assumption(view),
        summary=wording.summary(view),
    )


def _description(view: View, name: str) -> str:
    model = view.models[name]
    degree = model.degree
    shape = _SHAPES[degree] if degree < len(_SHAPES) else f"A polynomial of degree {degree}"
    text = (
        shape
        + _FAMILIES[model.family]
        + (" Each site has its own level." if view.sites > 1 else "")
    )
    if view.has_random_sites:
        text += " The sites are a random sample."
    if read := view.settings.covariate_headers("covariates"):
        own = view.settings.models[name].covariates
        text += f" Covariates: {listed(read if own is None else own or ['none'])}."
    if model.year_deviations:
        return f"{text} Good and bad years depart from the curve, and may carry over."
    return text + (" Years are independent." if view.yearly else "")


def _answer(view: View) -> list[Block]:
    rows, averaged = len(view.rows), (", averaged over the models" if len(view.models) > 1 else "")
    if figures.shows_index(view):
        where = f"all {view.sites:,} sites, surveyed or not" if view.sites > 1 else "its rows"
        if view.sites == 1 and ("standardising" in view.details or view.has_random_sites):
            where = "the water sampled"
        caption = (
            f"Each point is a year's level, as the mean of {where}, with its 95% interval. The "
            f"curve is the trend{averaged}, from {counted(rows, 'row')}; the band is its 95% "
            "interval. Crosses are the plain means of each year's rows."
        )
        panel = figures.index(view)
    else:
        caption = (
            f"The curve is the expected value{averaged}, from {counted(rows, 'row')}. The dark "
            "band is its 95% interval; the pale band should hold 95% of new observations."
        )
        if rows > figures.MAX_POINTS:
            caption += f" Only {figures.MAX_POINTS:,} of the rows are drawn."
        panel = figures.curve(view.results, view.details)
    if standard := view.details.get("standardising"):
        caption += (
            f" The model holds the mix of {standardising.held_fixed(standard)} the same throughout."
        )
    blocks: list[Block] = [Figure("curve", caption, [panel])]
    if standard and (comparison := standardising.against_the_raw_index(view, standard)):
        blocks.append(comparison)
    falling, rising = view.details["at_end"]["falling"], view.details["at_end"]["rising"]
    if falling >= _LIKELY > view.decline() or rising >= _LIKELY > view.details["rise"]:
        blocks.append(
            f"At its right-hand end the curve is {'falling' if falling > rising else 'rising'}, "
            "which the change from end to end does not show. A curve can bend there for reasons "
            "that lie elsewhere in the data, so believe it only if the last points agree."
        )
    return [*blocks, "The curve describes these data. It is no forecast beyond their range."]


def _estimates(view: View) -> Section:
    blocks: list[Block] = [_levels(view)]
    if len(view.models) > 1:
        panel = figures.each_model(view.results, view.details)
        blocks = [Figure("models", "Each model's curve.", [panel]), _changes(view), *blocks]
    rows = [
        [row["model"], f"{row['quantity']} {row['group']}".strip(), estimate(row)]
        for row in view.results.rows["estimates"]
        if row["model"] != AVERAGE and row["quantity"] in _PARAMETERS
    ]
    header, predictor = ["Model", "Parameter", "Estimate (95% interval)"], view.rows["predictor"]
    scale = (
        f"Coefficient k multiplies the k-th power of ({view.predictor} − "
        f"{predictor.mean():.8g}) / {predictor.std():.6g}, on the scale of the model's link."
    )
    table = Table("Parameters", header, rows, "estimates", folded=True, note=scale)
    return Section("Estimates", [*blocks, table])


def _changes(view: View) -> Table:
    has_trend = bool(view.yearly and view.results.estimate("trend"))
    rows = []
    for name in [*view.models, AVERAGE]:
        row = [name, bracketed(*view.change(view.results.estimate("change", model=name)))]
        if has_trend and (trend := view.results.estimate("trend", model=name)):
            row.append(bracketed(*trend_span(trend)))
        rows.append([*row, chance(view.decline(name))])
    header = [
        "Model",
        f"Change{' in percentage points' if view.is_share else ''} (95% interval)",
        *(["A year"] if has_trend else []),
        "Chance of a fall",
    ]
    return Table("Change from first to last", header, rows, "estimates")


def _levels(view: View) -> Table:
    groups, distinct = view.details["groups"], view.rows["predictor"].nunique()
    columns = {view.predictor: [shown(group) for group in groups]}
    caption, curve = "Fitted values", f"{view.response} (95% interval)"
    if view.has_index:
        caption, curve = f"Each year's {view.response}{view.per_site}", "On the curve"
        columns["Level (95% interval)"] = [
            bracketed(*view.level(row)) for row in view.series("index")
        ]
        if any(relative := view.series("relative_index")):
            columns["Relative to the first year"] = ["1", *map(estimate, relative[1:])]
    if any(raw := view.series("raw_index")):
        columns["Raw index"] = [_plain(view, row["mean"]) if row else "" for row in raw]
    columns[curve] = [bracketed(*view.level(row)) for row in view.series("fitted")]
    if view.sites > 1:
        surveyed = view.rows.groupby("predictor")["site"].nunique()
        columns["Sites surveyed"] = [whole(surveyed[float(group)]) for group in groups]
    if distinct > MAX_FITTED:
        caption += f", at {MAX_FITTED} of the predictor's {distinct:,} values"
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(caption, list(columns), rows, "estimates", folded=len(rows) > 12)


def _plain(view: View, level: float) -> str:
    return f"{level:.1%}" if view.is_share else number(level)


def _fit(view: View) -> Section:
    checks = view.checks
    deviates = view.best.year_deviations
    if deviates and not rows_share_years(view.rows):
        return fit_section(checks)  # a lone row all but sets its year's level
    caption = (
        f"How far rows lie from {'the level of their year in' if deviates else 'the curve of'} the "
        f"model `{view.details['best']}`. About 95% should be in the shaded band, with no pattern."
    )
    panel = figures.residuals(view.results, view.details)
    return fit_section(checks, Figure("residuals", caption, [panel]))
