"""Abundance and survival from marked fish, in an open population or a closed one."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fishcount.methods.interface import Method
    from fishcount.methods.mark_recapture import analysis, cleaning, fitting, page, planning

    CONTRACT = Method(cleaning, planning, analysis, page, scoring=fitting)
