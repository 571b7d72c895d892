"""Released names of `regression.wording`."""

from fishcount.inference.summaries import Estimate
from fishcount.report.changes import TREND, trend_span, yearly_percent

STATED = TREND.very_likely
per_cent = yearly_percent


def per_cent_span(trend: Estimate) -> str:
    return trend_span(trend)[1]
