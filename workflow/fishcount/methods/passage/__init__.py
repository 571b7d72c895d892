"""Fish counted once as they pass a weir, tower, counter or trap, with what was missed filled in."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fishcount.methods.interface import Method
    from fishcount.methods.passage.clean import cleaning
    from fishcount.methods.passage.compare import analysis
    from fishcount.methods.passage.fit import fitting, planning
    from fishcount.methods.passage.report import page

    CONTRACT = Method(cleaning, planning, analysis, page, handing_off=fitting)
