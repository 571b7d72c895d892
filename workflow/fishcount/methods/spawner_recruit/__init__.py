"""Recruits on spawners: what a stock can yield and, with ages, next year's run."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fishcount.methods.interface import Method
    from fishcount.methods.spawner_recruit.clean import cleaning
    from fishcount.methods.spawner_recruit.compare import analysis
    from fishcount.methods.spawner_recruit.fit import planning
    from fishcount.methods.spawner_recruit.report import page

    CONTRACT = Method(cleaning, planning, analysis, page)
