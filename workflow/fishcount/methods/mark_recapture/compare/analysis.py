"""The analysis of a mark-recapture study, open or closed."""

from fishcount.inference.fit import Fit
from fishcount.methods.interface import Analysis, Period
from fishcount.methods.mark_recapture.compare.closed import analysis as closed_population
from fishcount.methods.mark_recapture.compare.details import Details
from fishcount.methods.mark_recapture.compare.open import analysis as open_population
from fishcount.methods.mark_recapture.settings import Settings


def analyse(
    settings: Settings, period: Period, fits: list[Fit], previous: Details | None
) -> Analysis[Details]:
    population = closed_population if settings.is_closed else open_population
    return population.analyse(settings, period, fits)
