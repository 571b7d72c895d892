"""What the data cannot support, in plain words: notes on sites, and warnings for the report."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from fishcount.inference.fit import Fit, FitSpec
from fishcount.inference.predictive import Check
from fishcount.inference.summaries import Estimate
from fishcount.methods.removal.change import Pairs
from fishcount.methods.removal.classical import NO_FALL
from fishcount.methods.removal.likelihood import extra_of
from fishcount.methods.removal.settings import DEFAULT_MODELS, MIN_CALIBRATION_SITES, Settings
from fishcount.methods.removal.survey import Survey, compared_with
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
_UNEVEN_EFFORT = 1.25
_OTHER_SEASON_DAYS = 45
_OTHER_UNIT = 10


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
        *(_of_the_survey(survey) if year is None else []),
        *_of_the_priors(fits),
        *_of_undepleted_sites(survey, _undepleted_share(survey, rows), yearly=year is not None),
        *_of_index_only_sites(survey, calibrated),
        *(_of_the_index(survey) if calibrated else []),
    ]
    return found if year is None else [f"{year}: {text}" for text in found]


def of_the_design(settings: Settings, survey: Survey) -> list[str]:
    """What needs no fit, over all the years."""
    found = []
    if (gap := survey.fished["gap"].to_numpy()).any():
        where = _sites(dict.fromkeys(np.array(survey.names)[gap]))
        found.append(
            f"An empty pass comes before a filled one at {where}. It was taken as not fished. If "
            "it caught nothing, write 0; if its count was lost, empty the later passes."
        )
    kinds = {name: model.catchability for name, model in settings.models.items()}
    asked = [
        name
        for name, kind in kinds.items()
        if kind == "falling" and settings.models[name] != DEFAULT_MODELS.get(name)
    ]
    if survey.passes.max() < 3 and (asked or set(kinds.values()) == {"falling"}):
        text = "No site has three passes, so nothing can show whether later passes catch less well."
        if set(kinds.values()) == {"falling"}:
            found.append(f"{text} The size of the fall, and so abundance, is the prior's alone.")
        else:
            found.append(f"{text} The model {listed(asked)} was not fitted.")
    if has_uneven_effort(survey).any() and "effort" not in kinds.values():
        found.append(
            "Effort differs between passes, and no model allows for it. Where it falls, the "
            "estimates are too low. Add a model with `catchability: effort`."
        )
    return found


def has_uneven_effort(survey: Survey) -> np.ndarray:
    if survey.effort is None:
        return np.zeros(len(survey.names), dtype=bool)
    return np.nanmax(survey.effort, axis=1) > _UNEVEN_EFFORT * np.nanmin(survey.effort, axis=1)


def of_the_years(years: Mapping[int, Survey], fits: Mapping[int, list[FitSpec]]) -> list[str]:
    *earlier, latest = years
    survey, found = years[latest], []
    unknown = [
        year
        for year, of_year in years.items()
        if of_year.caught.any()
        and not (of_year.shows_capture or any(fit.parent for fit in fits[year]))
    ]
    if not any(of_year.caught.any() for of_year in years.values()):
        found += _of_the_survey(survey)
    elif unknown:
        found.append(
            f"In {listed(unknown)} no site with fish has a second pass, and nothing is inherited, "
            "so nothing shows what share of the fish was caught. Rely only on the catch."
        )
    if survey.caught.any() and not survey.shows_capture and latest not in unknown:
        found.append(
            f"In {latest} no site with fish has a second pass, so the share caught is taken from "
            "earlier years. A year in which fish were harder to catch would look like a fall."
        )
    before = compared_with(years, latest)
    if earlier and before is None:
        found.append(
            f"No site of {latest} was fished before, so no change can be given. If the sites are "
            "the same, give each the same name in every year."
        )
    elif before is not None:
        then = years[before]
        if (days := Pairs.of(then, survey).days_apart(then, survey)) > _OTHER_SEASON_DAYS:
            found.append(
                f"The visits of {latest} were about {days:.0f} days from those of {before} in "
                "the season. Numbers change through a year, so the change may be the season's."
            )
    usual = {year: s.usual_effort / years[min(years)].usual_effort for year, s in years.items()}
    if odd := [year for year, ratio in usual.items() if max(ratio, 1 / ratio) > _OTHER_UNIT]:
        found.append(
            f"Effort in {listed(odd)} is over {_OTHER_UNIT} times larger or smaller than in "
            f"{min(years)}. Check that its unit is the same."
        )
    return found


def _of_the_survey(survey: Survey) -> list[str]:
    if not survey.caught.any():
        return [
            "No fish were caught at any site. Nothing shows how well the gear catches, so the "
            "upper limits rest on the prior, and fish may still be present."
        ]
    if not survey.shows_capture:
        return [
            "No site with fish has a second pass, so nothing shows what share of the fish was "
            "caught. Beyond the catch itself these numbers are the prior's: do not rely on them."
        ]
    return []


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
        f"{_sites(np.array(survey.names)[survey.undepleted])}. Removal says little there, and the "
        "estimates may be far out."
    )
    if material:
        text += f" They make up {share:.0%} of the total, so do not rely on that either."
    return [text]


def _of_index_only_sites(survey: Survey, calibrated: bool) -> list[str]:
    if len(survey.index_only) and not calibrated:
        return [
            f"There is no estimate for {_sites(survey.index_only['site'])}, with only an index. "
            f"That needs a model with `index: true`, and {MIN_CALIBRATION_SITES} or more sites "
            "with both passes and an index above zero."
        ]
    if len(beyond := survey.index_only[survey.index_only["index"] > highest_index(survey)]):
        return [
            f"The index at {_sites(beyond['site'])} is above that of every fished site, so the "
            "prediction goes beyond the calibration."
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


def _sites(names: Iterable[str]) -> str:
    names = list(names)
    return f"site{'s' * (len(names) > 1)} {listed(names, 6)}"
