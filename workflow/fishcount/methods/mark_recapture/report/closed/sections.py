"""The sections of a closed population's report that follow its answer."""

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Estimate
from fishcount.methods.mark_recapture.clean.closed.samples import FEW_RECAPTURES, Samples
from fishcount.methods.mark_recapture.compare.closed.checks import SPAN, TIMING
from fishcount.methods.mark_recapture.compare.closed.classical import estimators
from fishcount.methods.mark_recapture.compare.details import Details
from fishcount.methods.mark_recapture.report import figures
from fishcount.methods.mark_recapture.settings import (
    CHAPMAN,
    SCHNABEL,
    SCHUMACHER,
    Settings,
)
from fishcount.report.blocks import Block, Section, Table
from fishcount.report.numbers import (
    MISSING,
    bracketed,
    in_fish,
    whole,
)
from fishcount.report.sections import fit_section
from fishcount.study.results import Results

Study = Results[Settings, Details]

MEASURE = "Fish in the population"
ESTIMATORS = {
    CHAPMAN: ("Chapman", "(M + 1)(C + 1) / (R + 1) − 1"),
    SCHNABEL: ("Schnabel", "Σ(C M) / (Σ R + 1)"),
    SCHUMACHER: ("Schumacher-Eschmeyer", "Σ(C M²) / Σ(R M)"),
}
_BIASES = [
    ["All fish are equally easy to catch", "Some are easier", "Too low"],
    ["Capture does not change a fish's habits", "Marked fish avoid the gear", "Too high"],
    ["", "Marked fish seek the gear", "Too low"],
    ["Marks are kept and noticed", "Some are lost or overlooked", "Too high"],
    ["Marking does no harm", "Marked fish die more often", "Too high"],
    ["Marked fish mix with the rest", "They stay where the sampling is", "Too low"],
    ["No fish arrive", "Some swim in or grow into the catch", "Too high for the start"],
    [
        "No fish die or leave",
        "Some do, marked or not",
        "Too high for the end, and with several samples too low for the start",
    ],
]


def abundance(results: Study, group: str, model: str = AVERAGE) -> Estimate:
    row = results.estimate("abundance", group, model=model)
    assert row is not None
    return row


def cell(row: Estimate) -> str:
    if row["mean"] is None:
        return MISSING
    if row["median"] is not None:
        return bracketed(*in_fish(row))
    if row["q97.5"] is not None:  # a classical estimate, in full to check the sums against
        return bracketed(whole(row["mean"]), f"{whole(row['q2.5'])} to {whole(row['q97.5'])}")
    return whole(row["mean"]) + (f" ± {whole(row['sd'])}" if row["sd"] else "")


def estimates(results: Study, samples: Samples) -> Section:
    classical, models = list(estimators(samples)), list(results.settings.fitted_models)
    recaptures = samples.recaptures_by_group

    def cells(group: str, names: list[str]) -> list[str]:
        return [cell(abundance(results, group, name)) for name in names]

    rows = [
        [
            group or "All fish",
            whole(own) + (" *" if own < FEW_RECAPTURES else ""),
            *cells(group, [AVERAGE, *classical]),
        ]
        for group, own in recaptures.items()
    ]
    header = ["Fish", "Recaptures", "Bayesian", *(ESTIMATORS[name][0] for name in classical)]
    by_model = [[group or "All fish", *cells(group, models)] for group in recaptures]
    words = "Brackets hold 95% intervals" + (
        ", and ± is a standard error" if CHAPMAN in classical else ""
    )
    if min(recaptures.values()) < FEW_RECAPTURES:
        words += (
            f". * marks fewer than {FEW_RECAPTURES} recaptures: a classical estimate is then "
            "unreliable, and the Bayesian one leans on the prior and on any other strata"
        )
    if results.settings.mark_loss:
        words += ". Every estimate is corrected for lost marks"
    blocks: list[Block] = [
        f"{words}.",
        Table(MEASURE, header, rows, "estimates", len(rows) > 20),
        Table("Fish, by model", ["Fish", *models], by_model, "estimates", folded=True),
    ]
    return Section("Bayesian and classical estimates", blocks)


def assumptions() -> Section:
    header = ["Assumption", "If instead", "The estimate is"]
    return Section("What could bias the estimate", [Table("Assumptions", header, _BIASES)])


def working(results: Study, samples: Samples) -> Section:
    counts = ["marked_at_large", "caught", "recaptured", "released"]
    header = ["Stratum", "Sample", "M", "C", "R", "Released"]
    rows = [
        [row["stratum"], row["occasion"], *(whole(row[name]) for name in counts)]
        for row in results.rows["working"]
    ]
    first = 0 if samples.is_stratified else 1
    formulas = [
        f"{label}: N = {formula}."
        for label, formula in map(ESTIMATORS.__getitem__, estimators(samples))
    ]
    blocks: list[Block] = [
        "Before each sample M marks were at large. C fish were caught, and R of them had a mark. "
        + " ".join(formulas),
        Table("The samples", header[first:], [r[first:] for r in rows], "working", len(rows) > 20),
    ]
    return Section("Following the sums", blocks)


def fit(results: Study, samples: Samples) -> Section:
    analysis = results.analyses["all"]
    weights, simulated = analysis.details["weights"], analysis.details["recaptures"]
    best = max(weights, key=weights.__getitem__)
    if not samples.can_test_closure:
        words = (
            "With only one sample that could hold recaptures, neither closure nor equal "
            "catchability can be tested. Judge them from how the study was done."
        )
        return fit_section(analysis.checks, words)
    tests = [c for c in analysis.checks if c["model"] == best and c["statistic"] in (SPAN, TIMING)]
    words = (
        "The test of closure suggests that fish arrived, died or left during the study."
        if any(test["surprising"] for test in tests)
        else "The test of closure finds no sign of fish arriving, dying or leaving, though it "
        "would miss a modest turnover."
    )
    if "histories" not in results.data:
        words += " Equal catchability cannot be tested without individual tags."
    shown = max(simulated, key=lambda name: weights.get(name, 0))
    return fit_section(
        analysis.checks, words, figures.check_figure(samples, simulated[shown], shown)
    )
