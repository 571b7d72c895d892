"""Next year's run from earlier returns by age: drifting sibling regressions, mixed by skill."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fishcount.methods.interface import Method
    from fishcount.methods.run_forecast.clean import cleaning
    from fishcount.methods.run_forecast.compare import analysis
    from fishcount.methods.run_forecast.fit import planning
    from fishcount.methods.run_forecast.report import page

    CONTRACT = Method(cleaning, planning, analysis, page)
