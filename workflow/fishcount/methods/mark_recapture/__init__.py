"""Abundance and survival from marked fish, in an open population or a closed one."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fishcount.methods.interface import Method
    from fishcount.methods.mark_recapture.clean import cleaning
    from fishcount.methods.mark_recapture.compare import analysis
    from fishcount.methods.mark_recapture.fit import fitting, planning
    from fishcount.methods.mark_recapture.report import page

    CONTRACT = Method(cleaning, planning, analysis, page, scoring=fitting)
