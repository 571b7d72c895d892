"""Cautions about a removal survey's design, which are known before anything is fitted."""

from collections.abc import Iterable, Mapping

import numpy as np

from fishcount.core.caution import Caution
from fishcount.inference.fit import FitSpec
from fishcount.methods.removal.clean.pairs import Pairs
from fishcount.methods.removal.clean.survey import Survey, compared_with
from fishcount.methods.removal.settings import DEFAULT_MODELS, Settings
from fishcount.report.numbers import listed

_UNEVEN_EFFORT = 1.25
_OTHER_SEASON_DAYS = 45
_OTHER_UNIT = 10


def of_the_design(settings: Settings, survey: Survey) -> list[Caution]:
    """Warnings about the passes and efforts of all the years."""
    found = []
    if (gap := survey.fished["gap"].to_numpy()).any():
        where = named_sites(dict.fromkeys(np.array(survey.names)[gap]))
        found.append(
            Caution(
                "empty_pass",
                f"An empty pass comes before a filled one at {where}. It was taken as not fished. "
                "If it caught nothing, write 0; if its count was lost, empty the later passes.",
            )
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
            found.append(
                Caution(
                    "falling_unidentified",
                    f"{text} The size of the fall, and so abundance, is the prior's alone.",
                )
            )
        else:
            text += f" The model {listed(asked)} was not fitted."
            found.append(Caution("falling_unidentified", text, level="note"))
    if has_uneven_effort(survey).any() and "effort" not in kinds.values():
        found.append(
            Caution(
                "uneven_effort",
                "Effort differs between passes, and no model allows for it. Where it falls, the "
                "estimates are too low. Add a model with `catchability: effort`.",
            )
        )
    return found


def has_uneven_effort(survey: Survey) -> np.ndarray:
    if survey.effort is None:
        return np.zeros(len(survey.names), dtype=bool)
    return np.nanmax(survey.effort, axis=1) > _UNEVEN_EFFORT * np.nanmin(survey.effort, axis=1)


def of_the_years(years: Mapping[int, Survey], fits: Mapping[int, list[FitSpec]]) -> list[Caution]:
    *earlier, latest = years
    survey, found = years[latest], []
    unknown = [
        year
        for year, of_year in years.items()
        if of_year.caught.any()
        and not (of_year.shows_capture or any(fit.parent for fit in fits[year]))
    ]
    if not any(of_year.caught.any() for of_year in years.values()):
        found += of_the_survey(survey)
    elif unknown:
        found.append(
            Caution(
                "single_pass",
                f"In {listed(unknown)} no site with fish has a second pass, and nothing is "
                "inherited, so nothing shows what share of the fish was caught. Rely only on the "
                "catch.",
            )
        )
    if survey.caught.any() and not survey.shows_capture and latest not in unknown:
        found.append(
            Caution(
                "capture_inherited",
                f"In {latest} no site with fish has a second pass, so the share caught is taken "
                "from earlier years. A year in which fish were harder to catch would look like a "
                "fall.",
            )
        )
    before = compared_with(years, latest)
    if earlier and before is None:
        found.append(
            Caution(
                "not_comparable",
                f"No site of {latest} was fished before, so no change can be given. If the sites "
                "are the same, give each the same name in every year.",
            )
        )
    elif before is not None:
        then = years[before]
        if (days := Pairs.of(then, survey).days_apart(then, survey)) > _OTHER_SEASON_DAYS:
            found.append(
                Caution(
                    "seasons_moved",
                    f"The visits of {latest} were about {days:.0f} days from those of {before} in "
                    "the season. Numbers change through a year, so the change may be the season's.",
                )
            )
    usual = {year: s.usual_effort / years[min(years)].usual_effort for year, s in years.items()}
    if odd := [year for year, ratio in usual.items() if max(ratio, 1 / ratio) > _OTHER_UNIT]:
        found.append(
            Caution(
                "unit_changes",
                f"Effort in {listed(odd)} is over {_OTHER_UNIT} times larger or smaller than in "
                f"{min(years)}. Check that its unit is the same.",
            )
        )
    return found


def of_the_survey(survey: Survey) -> list[Caution]:
    if not survey.caught.any():
        return [
            Caution(
                "no_fish",
                "No fish were caught at any site. Nothing shows how well the gear catches, so the "
                "upper limits rest on the prior, and fish may still be present.",
            )
        ]
    if not survey.shows_capture:
        return [
            Caution(
                "single_pass",
                "No site with fish has a second pass, so nothing shows what share of the fish "
                "was caught. Beyond the catch itself these numbers are the prior's: do not rely "
                "on them.",
            )
        ]
    return []


def named_sites(names: Iterable[str]) -> str:
    names = list(names)
    return f"site{'s' if len(names) > 1 else ''} {listed(names, 6)}"
