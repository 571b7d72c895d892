"""One verdict for every method: do the models that carry the weight fit the data?"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.inference.predictive import SURPRISING, Check
from fishcount.study.analysis import Analysis
from fishcount.tables.record.problems import first_few

FALSE_ALARMS = 0.02
"""The most often that each of the two tests below fails a model that is right."""
_UNKNOWN_DIRECTION = "The intervals are probably too narrow, and the estimate may err either way."


@dataclass(frozen=True)
class Misfit:
    period: str
    models: list[str]
    missed: list[Check]
    """Those models' checks that fell outside, worst first."""
    checked: int


def fails(checks: Sequence[Check], level: float = FALSE_ALARMS) -> bool:
    """Whether one model misses a check by more, or misses more checks, than chance allows."""
    count, missed = len(checks), sum(check["surprising"] for check in checks)
    if not missed:
        return False
    p = 2 * SURPRISING
    fewer = sum(math.comb(count, k) * p**k * (1 - p) ** (count - k) for k in range(min(missed, 60)))
    return 1 - fewer < level or 2 * count * min(check["tail"] for check in checks) < level


def misfits(analyses: Mapping[str, Analysis]) -> list[Misfit]:
    """The periods in which models that fail hold half of the weight or more."""
    checked = {name: analysis for name, analysis in analyses.items() if analysis.checks}
    found = []
    for place, (name, analysis) in enumerate(checked.items(), 1):
        # The earlier periods share one allowance, or a long series would always have a misfit.
        level = FALSE_ALARMS / (1 if place == len(checked) else len(checked) - 1)
        by_model: dict[str, list[Check]] = {}
        for check in analysis.checks:
            by_model.setdefault(check["model"], []).append(check)
        given = {row["model"]: row["weight"] for row in analysis.comparison}
        weights = {model: given.get(model, 0.0 if given else 1.0) for model in by_model}
        failing = [m for m, own in by_model.items() if weights[m] > 0.05 and fails(own, level)]
        if failing and sum(weights[model] for model in failing) >= sum(weights.values()) / 2:
            checks = [check for model in failing for check in by_model[model]]
            missed = sorted((c for c in checks if c["surprising"]), key=lambda c: c["tail"])
            found.append(Misfit(name, failing, missed, len(checks)))
    return found


def misfit_warning(found: Sequence[Misfit]) -> Caution:
    """What failed, and the likely direction of the error. The latest misfit speaks for all."""
    last = found[-1]
    periods = ", ".join(misfit.period for misfit in found if misfit.period != "all")
    when = f" in {periods.replace('baseline', 'the baseline')}" if periods else ""
    names = "" if last.models == [AVERAGE] else f" ({first_few(last.models, 3)})"
    consequences = dict.fromkeys(filter(None, (check.get("consequence") for check in last.missed)))
    follows = " ".join(list(consequences)[:2]) or _UNKNOWN_DIRECTION
    return Caution(
        "misfit",
        f"The models that carry the weight{names} do not fit the data{when}: "
        f"{len(last.missed)} of their {last.checked} checks failed, such as "
        f"{last.missed[0]['statistic']}. {follows}",
    )
