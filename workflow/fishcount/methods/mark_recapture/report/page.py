"""The report of a mark-recapture study, open or closed."""

from fishcount.methods.mark_recapture.compare.details import Details
from fishcount.methods.mark_recapture.report.closed import page as closed_population
from fishcount.methods.mark_recapture.report.open import page as open_population
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.report.blocks import Page
from fishcount.study.results import Results


def build(results: Results[Settings, Details]) -> Page:
    population = closed_population if results.settings.is_closed else open_population
    return population.build(results)
