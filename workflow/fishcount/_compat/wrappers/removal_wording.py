"""Released names of `removal.wording`."""

from fishcount.inference.summaries import Estimate
from fishcount.methods.removal.report.wording import YearlyChange
from fishcount.report import changes

Change = YearlyChange


def trend_direction(trend: Estimate | None, trusted: bool) -> str:
    return changes.Change.of_slope(trend, trusted).ongoing
