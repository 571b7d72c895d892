"""What the data cannot support, in plain words: notes on sites, and warnings for the report."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fishcount.inference.fit import Fit
from fishcount.inference.predictive import Check
from fishcount.inference.summaries import Estimate
from fishcount.methods.removal.clean.survey import Survey
from fishcount.methods.removal.compare.classical import NO_FALL
from fishcount.methods.removal.fit.cautions import named_sites, of_the_survey
from fishcount.methods.removal.fit.likelihood import extra_of
from fishcount.methods.removal.settings import MIN_CALIBRATION_SITES, Settings
from fishcount.report.numbers import listed
from fishcount.study.settings import AVERAGE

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
    sources = ["the other sites"] * (len(survey.names) > 1) + ["earlier years"] * inherited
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
    return "Sites that share their water count its area once." * (
        survey.place_count < len(survey.names)
    )


def warnings_for(
    settings: Settings,
    survey: Survey,
    fits: Sequence[Fit],
    weights: Mapping[str, float],
    checks: Sequence[Check],
    rows: Sequence[Estimate],
) -> list[str]:
    """Of one analysis. A year's stay in every later report, so they are only the grave ones."""
    calibrated, year = any(fit.spec.data.get("calibrated") for fit in fits), fits[0].spec.year
    found = [
        *(of_the_survey(survey) if year is None else []),
        *_of_the_priors(fits),
        *_of_undepleted_sites(survey, _undepleted_share(survey, rows), yearly=year is not None),
        *_of_index_only_sites(survey, calibrated),
        *(_of_the_index(survey) if calibrated else []),
    ]
    return found if year is None else [f"{year}: {text}" for text in found]


def pass_of(check: Check) -> int:
    """The pass whose catch a check is of, or 0."""
    statistic = check["statistic"]
    return int(statistic.removeprefix(PASS_CHECK)) if statistic.startswith(PASS_CHECK) else 0


def shows_falling(checks: Sequence[Check], model: str) -> bool:
    """The mark of it: too few fish in pass 2 for the model, or too many in the passes after."""
    return any(
        check["surprising"] and (check["observed"] < check["median"]) == (pass_of(check) == 2)
        for check in checks
        if check["model"] == model and pass_of(check) > 1
    )


def rising_sites(survey: Survey) -> np.ndarray:
    """Those whose catches do not fall, though they are too large for that to be likely."""
    return survey.undepleted & (survey.caught >= _MATERIAL_CATCH)


def _of_the_priors(fits: Sequence[Fit]) -> list[str]:
    """A scale that the user set may be far below the data, and then drags the estimates down."""
    found = []
    for fit in fits:
        data = fit.spec.data
        excess = np.asarray(data["caught"]) / data["area"] / data["density_scale"]
        if (excess.mean() if extra_of(fit.spec)["pooled"] else excess.max()) > 3:
            found.append(
                f"The catches are over three times as dense as `density_scale`, which pulls the "
                f"estimates of {fit.spec.model} down. Check its unit, or leave it out."
            )
    return found


def _undepleted_share(survey: Survey, rows: Sequence[Estimate]) -> float:
    """Of the estimated total."""
    means = {
        row["group"]: row["mean"]
        for row in rows
        if (row["model"], row["quantity"]) == (AVERAGE, "abundance")
    }
    fish = np.array([means[name] for name in survey.names])
    return float(fish[survey.undepleted].sum() / max(fish.sum(), 1))


def _of_undepleted_sites(survey: Survey, share: float, yearly: bool) -> list[str]:
    """A few fish often fail to fall by chance. Such a site has its note, and no warning."""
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
    return [text]


def _of_index_only_sites(survey: Survey, calibrated: bool) -> list[str]:
    if len(survey.index_only) and not calibrated:
        return [
            f"There is no estimate for {named_sites(survey.index_only['site'])}, "
            "with only an index. "
            f"That needs a model with `index: true`, and {MIN_CALIBRATION_SITES} or more sites "
            "with both passes and an index above zero."
        ]
    if len(beyond := survey.index_only[survey.index_only["index"] > highest_index(survey)]):
        return [
            f"The index at {named_sites(beyond['site'])} is above that of every fished site, "
            "so the prediction goes beyond the calibration."
        ]
    return []


def _of_the_index(survey: Survey) -> list[str]:
    """The model takes it for granted that the index rises with density."""
    pairs = pd.DataFrame({"index": survey.index, "density": survey.caught / survey.area})
    if pairs.corr("spearman").to_numpy()[0, 1] >= _WEAK_CORRELATION:
        return []
    return [
        "At the fished sites the index does not clearly rise with the density of the catch, "
        "though the model assumes that it does. Do not rely on predictions from the index."
    ]


def highest_index(survey: Survey) -> float:
    return float(np.nan_to_num(survey.index).max())
