"""The sections of an open population's report: both kinds of estimate, the sums, and the fit."""

from collections import defaultdict

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Estimate
from fishcount.methods.mark_recapture.clean.open.table import RecaptureTable
from fishcount.methods.mark_recapture.compare.details import Details
from fishcount.methods.mark_recapture.compare.open.quantities import UNIDENTIFIED
from fishcount.methods.mark_recapture.report import figures
from fishcount.methods.mark_recapture.settings import CLASSICAL, Settings
from fishcount.report.blocks import Block, Figure, Section, Table
from fishcount.report.numbers import MISSING, bracketed, estimate, in_fish, listed, number, whole
from fishcount.report.sections import fit_section
from fishcount.study.results import Results

Study = Results[Settings, Details]

_MOST_COLUMNS = 20
_COUNTS = ("abundance", "recruits", "marked")
TITLES = {
    "abundance": "Fish in the population",
    "survival": "Share surviving to the next occasion",
    "survival_per_unit_time": "Share surviving one unit of time",
    "recruits": "Fish joining before the next occasion",
    "capture_probability": "Chance of capture",
    "marked": "Marked fish alive",
}
_TAGS_ONLY_TITLES = {"abundance": "Tagged fish alive", "recruits": "", "marked": ""}


def _titles(table: RecaptureTable) -> dict[str, str]:
    titles = TITLES | (_TAGS_ONLY_TITLES if table.is_tags_only else {})
    return {quantity: title for quantity, title in titles.items() if title}


def _turnover(results: Study, table: RecaptureTable) -> Figure:
    if table.is_tags_only:
        panel = figures.by_occasion(results, table.occasions, "abundance", "Tagged fish alive")
        caption = "The tagged fish alive, with 95% intervals. They are not the population."
        return Figure("abundance", caption, [panel])
    starts = table.occasions[:-1]
    panels = [
        figures.by_occasion(results, starts, "survival", "Share surviving", small=True),
        figures.by_occasion(results, starts, "recruits", "Recruits (fish)", small=True),
    ]
    caption = (
        "Survival and recruitment from each occasion to the next, with 95% intervals. The "
        "classical formulas can give a survival above 1 or negative recruitment; the Bayesian "
        "models cannot."
    )
    return Figure("turnover", caption, panels)


def estimates(results: Study, table: RecaptureTable) -> Section:
    blocks: list[Block] = [
        _turnover(results, table),
        "In the tables, * marks a Bayesian figure that the data cannot measure, and † a classical "
        "figure that has a note below. The classical survival has two standard errors: the first "
        "is that of the share of these fish that survived; program JOLLY's adds the binomial "
        "chance of who survives, and is the one to set beside the Bayesian interval.",
    ]
    for quantity, title in _titles(table).items():
        if rows := _side_by_side(results, table, quantity):
            header = ["Occasion", "Bayesian (95% interval)", "Jolly-Seber ± standard error"]
            header += {"abundance": ["CV"], "survival": ["JOLLY's error"]}.get(quantity, [])
            minor = quantity not in ("abundance", "survival", "recruits")
            blocks.append(Table(title, header, rows, "estimates", minor or len(rows) > 20))
    models = list(results.settings.models)
    rows = [
        [name, *(_bayesian(results, "abundance", name, model) for model in models)]
        for name in table.occasions
    ]
    by_model = Table(
        f"{_titles(table)['abundance']}, by model",
        ["Occasion", *models],
        rows,
        "estimates",
        folded=True,
    )
    return Section("Bayesian and classical estimates", [*blocks, by_model, _notes(results)])


def _side_by_side(results: Study, table: RecaptureTable, quantity: str) -> list[list[str]]:
    rows = []
    for name in table.occasions:
        if classical := results.estimate(quantity, name, model=CLASSICAL):
            rows.append([name, _bayesian(results, quantity, name), _classical(classical)])
            if quantity == "abundance":
                cv = results.estimate("abundance_cv", name, model=CLASSICAL)
                rows[-1].append(f"{cv['mean']:.0%}" if cv and cv["mean"] else MISSING)
            if quantity == "survival":
                total = results.estimate("survival_probability", name, model=CLASSICAL)
                rows[-1].append(f"{total['sd']:.3f}" if total and total["sd"] else MISSING)
    return rows


def _bayesian(results: Study, quantity: str, occasion: str, model: str = AVERAGE) -> str:
    row = results.estimate(quantity, occasion, model=model)
    text = bracketed(*in_fish(row)) if quantity in _COUNTS else estimate(row)
    return text + (" *" if row and UNIDENTIFIED in row["note"] else "")


def _classical(row: Estimate) -> str:
    """A classical estimate as a table cell, with enough digits to check the sums against."""
    form = ",.0f" if row["quantity"] in _COUNTS else ".3f"
    values = [format(value, form) for value in (row["mean"], row["sd"]) if value is not None]
    return (" ± ".join(values) or MISSING) + (" †" if row["note"] else "")


def _notes(results: Study) -> Table:
    about: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for row in results.rows["estimates"]:
        if row["model"] == CLASSICAL and row["note"] and row["quantity"] in TITLES:
            about[row["note"]][row["quantity"].replace("_", " ")].append(row["group"])
    rows = [
        [note, "; ".join(f"{quantity} at {listed(names)}" for quantity, names in cells.items())]
        for note, cells in about.items()
    ]
    return Table("† Notes on the classical estimates", ["Note", "Applies to"], rows, folded=True)


def working(results: Study, table: RecaptureTable) -> Section:
    rows = [
        [
            row["occasion"],
            *(whole(row[name]) for name in ("caught", "released", "m", "r", "z")),
            number(row["marked_fraction"]),
            *(
                MISSING if row[name] is None else f"{row[name]:,.1f}"
                for name in ("marked", "marked_uncorrected")
            ),
        ]
        for row in results.rows["working"]
    ]
    header = ["Occasion", "n", "R", "m", "r", "z", "Marked fraction m/n", "M*", "M"]
    formulas = [
        ["Marked fish alive", "M* = (R + 1) z / (r + 1) + m"],
        ["The same, without the bias correction", "M = R z / r + m"],
        ["Abundance", "N = M* (n + 1) / (m + 1)"],
        ["Survival", "φ = next M* / (M − m + R)"],
        ["Recruits", "B = next N − φ (N − n + R)"],
    ]
    blocks: list[Block] = [
        "On each occasion n fish were caught, of which m already had a mark, and R were released. "
        "Of those R, r were seen again. Another z were marked earlier, missed this time and caught "
        "later.",
        Table("The intermediate table", header, rows, "working", len(rows) > 20),
        Table("The formulas", ["Quantity", "Formula"], formulas, folded=True),
    ]
    if len(table.occasions) <= _MOST_COLUMNS:
        header = ["Caught at", *(f"From {name}" for name in table.occasions[:-1])]
        rows = [
            [name, *(whole(n) if i < j else "" for i, n in enumerate(table.recaptures[:-1, j]))]
            for j, name in enumerate(table.occasions)
        ]
        blocks.append(Table("Recaptures, by occasion of last release", header, rows[1:], "", True))
    return Section("Following the sums", blocks)


def fit(results: Study, table: RecaptureTable) -> Section:
    analysis = results.analyses["all"]
    details = analysis.details
    best = max(details["weights"], key=details["weights"].__getitem__)
    figure = figures.check_figure(table, details["recaptures"][best], best)
    return fit_section(analysis.checks or details.get("checks", []), figure)
