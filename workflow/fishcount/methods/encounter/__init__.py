"""Density of a rare species from catches per sampling event, updated year by year."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fishcount.methods.encounter import clean as cleaning
    from fishcount.methods.encounter.compare import analysis
    from fishcount.methods.encounter.fit import fitting, planning
    from fishcount.methods.encounter.report import page
    from fishcount.methods.interface import Method

    CONTRACT = Method(cleaning, planning, analysis, page, scoring=fitting, handing_off=fitting)
