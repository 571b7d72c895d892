"""What the data cannot support, in plain words: notes on sites, and warnings for the report."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.inference.fit import Fit
from fishcount.inference.predictive import Check
from fishcount.inference.summaries import Estimate
from fishcount.methods.removal.clean.survey import Survey
from fishcount.methods.removal.compare.classical import NO_FALL
from fishcount.methods.removal.compare.details import Details
from fishcount.methods.removal.fit.cautions import named_sites, of_the_survey
from fishcount.methods.removal.fit.likelihood import extra_of
from fishcount.methods.removal.settings import MIN_CALIBRATION_SITES, Settings
from fishcount.report.numbers import listed

PREDICTED = "Not fished: predicted from its index."
NOT_PREDICTED = "Not fished, and no model was calibrated to predict it from its index."
NO_AREA = "It has no area, so its abundance is unknown."
GAP = "An empty pass was taken as not fished, and the later passes moved up."
FROM_THE_PRIOR = "Nothing in the data shows this; it is the prior's."
PASS_CHECK = "fish caught in pass "
_MATERIAL_SHARE = 0.1
_MATERIAL_CATCH = 20
_WEAK_CORRELATION = 0.3


def site_notes(survey: Survey, pooled: bool, inherited: bool = False) -> dict[str, str]:
    sources = (["the other sites"] if len(survey.names) > 1 else []) + (
        ["earlier years"] if inherited else []
    )
    source = listed(sources) if pooled and sources else "the prior"
    kinds = [
        (survey.caught == 0, f"No fish were caught; the upper limit rests on {source}."),
        (survey.passes == 1, f"One pass only, so the share caught is taken from {source}."),
        (survey.undepleted, f"{NO_FALL} the estimate rests on {source} and may be far out."),
        (survey.fished["gap"].to_numpy(), GAP),
    ]
    return {
        name: " ".join(text for applies, text in kinds if applies[site])
        for site, name in enumerate(survey.names)
    }


def total_note(survey: Survey) -> str:
    if survey.mixes_years:
        return "The sites are of several years, so this is the number of no one year."
    if (survey.weights < 1).any():
        return "A place that was fished more than once counts once, at the mean of its visits."
    return (
        "Sites that share their water count its area once."
        if survey.place_count < len(survey.names)
        else ""
    )


def warnings_for(
    settings: Settings,
    survey: Survey,
    fits: Sequence[Fit],
    weights: Mapping[str, float],
    checks: Sequence[Check],
    rows: Sequence[Estimate],
) -> list[Caution]:
    """The warnings of one period. A year's stay in every later report, so only grave ones count."""
    calibrated, year = any(fit.spec.data.get("calibrated") for fit in fits), fits[0].spec.year
    found = [
        *(of_the_survey(survey) if year is None else []),
        *_of_the_priors(fits),
        *_of_undepleted_sites(survey, _undepleted_share(survey, rows), yearly=year is not None),
        *_of_index_only_sites(survey, calibrated),
        *(_of_the_index(survey) if calibrated else []),
    ]
    return found if year is None else [each.reworded(f"{year}: {each}") for each in found]


def of_widening(details: Details) -> list[Caution]:
    """A note, since `study.verdict` decides whether the scatter is worth a warning."""
    weights, factors = details["weights"], details.get("widening", {})
    if sum(weights[model] for model in factors) < _MATERIAL_SHARE:
        return []
    factor = np.average(list(factors.values()), weights=[weights[model] for model in factors])
    text = (
        f"The catches scatter more than {listed(list(factors))} can explain, so the doubt about "
        f"the fish that were missed was made {factor:.1f} times as wide."
    )
    return [Caution("intervals_widened", text, level="note")]


def pass_of(check: Check) -> int:
    """The pass whose catch a check is of, or 0."""
    statistic = check["statistic"]
    return int(statistic.removeprefix(PASS_CHECK)) if statistic.startswith(PASS_CHECK) else 0


def shows_falling(checks: Sequence[Check], model: str) -> bool:
    """Whether the checks show catchability falling: too few fish in pass 2, or too many later."""
    return any(
        check["surprising"] and (check["observed"] < check["median"]) == (pass_of(check) == 2)
        for check in checks
        if check["model"] == model and pass_of(check) > 1
    )


def rising_sites(survey: Survey) -> np.ndarray:
    """Which sites' catches do not fall, though they are too large for that to be chance."""
    return survey.undepleted & (survey.caught >= _MATERIAL_CATCH)


def _of_the_priors(fits: Sequence[Fit]) -> list[Caution]:
    """A warning if `density_scale` is far below the catches, and so drags the estimates down."""
    found = []
    for fit in fits:
        data = fit.spec.data
        excess = np.asarray(data["caught"]) / data["area"] / data["density_scale"]
        if (excess.mean() if extra_of(fit.spec)["pooled"] else excess.max()) > 3:
            found.append(
                Caution(
                    "prior_too_tight",
                    "The catches are over three times as dense as `density_scale`, which pulls "
                    f"the estimates of {fit.spec.model} down. Check its unit, or leave it out.",
                )
            )
    return found


def _undepleted_share(survey: Survey, rows: Sequence[Estimate]) -> float:
    """The share of the estimated total that is at sites whose catches do not fall."""
    means = {
        row["group"]: row["mean"]
        for row in rows
        if (row["model"], row["quantity"]) == (AVERAGE, "abundance")
    }
    fish = np.array([means[name] for name in survey.names])
    return float(fish[survey.undepleted].sum() / max(fish.sum(), 1))


def _of_undepleted_sites(survey: Survey, share: float, yearly: bool) -> list[Caution]:
    """A warning if catches fail to fall where it matters. A few fish often do so by chance."""
    material, rising = share > _MATERIAL_SHARE, rising_sites(survey).any()
    if not ((rising and material) if yearly else (rising or share > 0.5)):
        return []
    text = (
        "The catches do not fall from pass to pass at "
        f"{named_sites(np.array(survey.names)[survey.undepleted])}. Removal says little there, "
        "and the estimates may be far out."
    )
    if material:
        text += f" They make up {share:.0%} of the total, so do not rely on that either."
    return [Caution("no_depletion", text)]


def _of_index_only_sites(survey: Survey, calibrated: bool) -> list[Caution]:
    if len(survey.index_only) and not calibrated:
        return [
            Caution(
                "index_not_calibrated",
                f"There is no estimate for {named_sites(survey.index_only['site'])}, "
                "with only an index. "
                f"That needs a model with `index: true`, and {MIN_CALIBRATION_SITES} or more sites "
                "with both passes and an index above zero.",
            )
        ]
    if len(beyond := survey.index_only[survey.index_only["index"] > highest_index(survey)]):
        return [
            Caution(
                "index_beyond_calibration",
                f"The index at {named_sites(beyond['site'])} is above that of every fished site, "
                "so the prediction goes beyond the calibration.",
                level="note",
            )
        ]
    return []


def _of_the_index(survey: Survey) -> list[Caution]:
    """A warning if the index does not rise with density, as the model assumes that it does."""
    pairs = pd.DataFrame({"index": survey.index, "density": survey.caught / survey.area})
    if pairs.corr("spearman").to_numpy()[0, 1] >= _WEAK_CORRELATION:
        return []
    return [
        Caution(
            "weak_index",
            "At the fished sites the index does not clearly rise with the density of the catch, "
            "though the model assumes that it does. Do not rely on predictions from the index.",
        )
    ]


def highest_index(survey: Survey) -> float:
    return float(np.nan_to_num(survey.index).max())
