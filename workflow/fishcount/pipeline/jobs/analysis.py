"""One period's analysis: the method's own, then the steps that every method shares."""

from dataclasses import replace
from typing import Any

from fishcount import methods
from fishcount.inference.fit import Fit
from fishcount.study.analysis import Analysis
from fishcount.study.goals.status import with_status
from fishcount.study.plan import Period
from fishcount.study.settings import StudySettings
from fishcount.study.totals.kept_draws import to_keep


def analyse_period(
    settings: StudySettings, period: Period, fits: list[Fit], previous: Any, part: str = ""
) -> Analysis:
    """`previous` is the `details` of the period that this one follows, if any."""
    settings = settings.for_part(part)
    analysis = methods.load(settings.method, "analysis").analyse(settings, period, fits, previous)
    return replace(with_status(analysis, settings), draws=to_keep(analysis.draws, settings))
