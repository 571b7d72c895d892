"""Each site's classical estimates, as rows of estimates.csv."""

from fishcount.inference.summaries import (
    Cell,
    Estimate,
    estimate_row,
)
from fishcount.methods.removal.clean.survey import Survey
from fishcount.methods.removal.compare import cautions, classical
from fishcount.methods.removal.fit.cautions import has_uneven_effort
from fishcount.methods.removal.settings import (
    CARLE_STRUB,
    DELURY,
    LESLIE,
    ZIPPIN,
)


def classical_rows(survey: Survey, year: int | None) -> list[Estimate]:
    rows = []
    gaps, uneven = survey.fished["gap"].to_numpy(), has_uneven_effort(survey)
    for site, (name, area, passes) in enumerate(
        zip(survey.names, survey.area, survey.passes, strict=True)
    ):
        catches = [int(count) for count in survey.counts[site, :passes]]
        found = {CARLE_STRUB: classical.carle_strub(catches), ZIPPIN: classical.zippin(catches)}
        if survey.effort is not None:
            efforts = survey.effort[site, :passes].tolist()
            amounts = survey.catches[site, :passes].tolist()
            found[LESLIE] = classical.leslie(amounts, efforts)
            found[DELURY] = classical.delury(amounts, efforts)
        for model, estimate in found.items():
            ignores = uneven[site] and model in (CARLE_STRUB, ZIPPIN)
            notes = [
                estimate.note,
                cautions.GAP * int(gaps[site]),
                ("It ignores effort." if ignores else ""),
            ]
            values = {
                "abundance": (estimate.abundance, estimate.abundance_se),
                "density": (estimate.abundance / area, estimate.abundance_se / area),
                "capture_probability": (
                    estimate.capture_probability,
                    estimate.capture_probability_se,
                ),
            }
            note = " ".join(filter(None, notes))
            rows += [
                estimate_row(model, Cell(quantity, name, year), note, mean=mean, sd=se)
                for quantity, (mean, se) in values.items()
            ]
    return rows
