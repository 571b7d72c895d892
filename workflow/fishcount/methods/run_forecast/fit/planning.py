"""The recursion is exact, so a study is one period with no fit."""

from fishcount.methods.interface import Period, Plan, Tables
from fishcount.methods.run_forecast.settings import Settings


def plan(settings: Settings, data: Tables) -> Plan:
    return Plan([Period([], data)])
