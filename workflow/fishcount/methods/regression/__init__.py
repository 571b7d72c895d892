"""Polynomial trends in counts, proportions and measurements."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fishcount.methods.interface import Method
    from fishcount.methods.regression.clean import cleaning
    from fishcount.methods.regression.compare import analysis
    from fishcount.methods.regression.fit import fitting, planning
    from fishcount.methods.regression.report import page

    CONTRACT = Method(cleaning, planning, analysis, page, scoring=fitting)
