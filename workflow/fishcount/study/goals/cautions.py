"""Warnings of a goal or classes that give no status, or seem to be in another unit."""

from collections.abc import Iterator, Mapping, Sequence

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.core.strict import suggest
from fishcount.inference.summaries import Cell, Estimate
from fishcount.study.goals.settings import EVERYWHERE, Status
from fishcount.study.goals.status import STATUS, Target, targets
from fishcount.study.settings import StudySettings
from fishcount.tables.record.problems import first_few

_FAR_FROM_CLASSES, _FAR_FROM_GOAL = 10, 100
"""Limits this many times from every estimate are suspect. A stock can fall far under its goal."""


def of_status(settings: StudySettings, estimates: Sequence[Estimate]) -> Iterator[Caution]:
    """For a study, or for one part with its own settings."""
    if not settings.status and not settings.escapement_goal:
        return
    rows = {
        Cell(row["quantity"], row["group"], row["year"]): row
        for row in estimates
        if row["model"] == AVERAGE
    }
    found = targets(settings, estimates)
    classed = {cell.quantity for cell in rows if rows[cell]["median"] is not None}
    for status in _statuses(settings):
        if status.of not in classed:
            yield Caution(
                "no_status",
                f"There is no status, since this study has no estimate of `{status.of}`. Correct "
                f"`of` under `status`; {suggest(status.of, sorted(classed))}",
            )
        elif found and not any(cell.quantity == STATUS for cell in rows):
            yield Caution(
                "no_status",
                f"There is no status, since `{status.of}` cannot be classed in this study. Under "
                "`status`, give as `of` the quantity that the headline quotes.",
            )
    if settings.escapement_goal and not classed & set(settings.goal_quantities):
        yield settings.without_a_run
    elif settings.escapement_goal and found and not found[0].scale.goal:
        text = "The status follows the classes of `status`, and not the `escapement_goal`."
        yield Caution("goal_overruled", text, level="note")
    yield from _other_unit(found, rows)


def unused_entries(settings: StudySettings, places: set[str]) -> Iterator[Caution]:
    """For a whole study. `places` are its parts and groups, with each piece of their names."""
    known = {piece for place in places for piece in place.split("/")} | {"total"}
    for key in ("status", "escapement_goal"):
        given = getattr(settings, key)
        names = given if isinstance(given, dict) else ()
        unused = [name for name in names if name != EVERYWHERE and set(name.split("/")) - known]
        if unused:
            yield Caution(
                "goal_unused",
                f"There is no status for {first_few(unused)}, since the results have no such part "
                f"or river. Under `{key}`, spell each name as the data do.",
            )


def _statuses(settings: StudySettings) -> list[Status]:
    given = settings.status
    if isinstance(given, dict):
        return [given[EVERYWHERE]] if EVERYWHERE in given else []
    return [given] if given else []


def _other_unit(found: Sequence[Target], rows: Mapping[Cell, Estimate]) -> Iterator[Caution]:
    limits = [limit for target in found for limit in target.scale.limits if limit > 0]
    medians = [median for target in found if (median := rows[target.cell]["median"]) > 0]
    if not limits or not medians:
        return
    is_goal = bool(found[0].scale.goal)
    far = _FAR_FROM_GOAL if is_goal else _FAR_FROM_CLASSES
    if min(limits) > far * max(medians) or far * max(limits) < min(medians):
        yield Caution(
            "status_unit",
            f"The status may be wrong: its limits are over {far} times "
            f"{'higher' if min(limits) > max(medians) else 'lower'} than every estimate. They must "
            f"be in the unit of `estimates.csv`, where `{found[-1].cell.quantity}` is lately "
            f"{medians[-1]:,.{0 if medians[-1] >= 100 else 3}f}. Check "
            f"`{'escapement_goal' if is_goal else 'status'}`.",
        )
