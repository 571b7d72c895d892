"""Abundance and density at each site, from the falling catches of successive passes."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fishcount.methods.interface import Method
    from fishcount.methods.removal.clean import cleaning
    from fishcount.methods.removal.compare import analysis
    from fishcount.methods.removal.fit import fitting, planning
    from fishcount.methods.removal.report import page

    CONTRACT = Method(cleaning, planning, analysis, page, scoring=fitting, handing_off=fitting)
