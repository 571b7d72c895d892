"""The fits of a mark-recapture study, open or closed."""

from fishcount.methods.mark_recapture.fit.closed import planning as closed_population
from fishcount.methods.mark_recapture.fit.open import planning as open_population
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.study.plan import Plan, Tables


def plan(settings: Settings, data: Tables) -> Plan:
    population = closed_population if settings.is_closed else open_population
    return population.plan(settings, data)
