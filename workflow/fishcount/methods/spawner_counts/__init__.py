"""Escapement from repeated counts of live spawners: the area under the curve."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fishcount.methods.interface import Method
    from fishcount.methods.spawner_counts.clean import cleaning
    from fishcount.methods.spawner_counts.compare import analysis
    from fishcount.methods.spawner_counts.fit import fitting, planning
    from fishcount.methods.spawner_counts.report import page

    CONTRACT = Method(cleaning, planning, analysis, page, scoring=fitting)
