"""A study run in memory, with no files and no scheduler: the same steps, one after another."""

import tempfile
from dataclasses import replace
from pathlib import Path

from fishcount.errors import FishcountError
from fishcount.inference.engine_choice import resolve_engine
from fishcount.inference.engines import compile_program
from fishcount.inference.fit import Fit
from fishcount.inference.sampling import first_attempt
from fishcount.pipeline.jobs.analysis import analyse_period
from fishcount.pipeline.jobs.fit import inherited_prior, sample
from fishcount.pipeline.jobs.preparation import prepare, prepare_parts
from fishcount.pipeline.store.layout import EXE
from fishcount.study.analysis import Analysis
from fishcount.study.plan import Plan, Tables
from fishcount.study.published.reading import read_published
from fishcount.study.results import Results
from fishcount.study.settings import StudySettings
from fishcount.study.totals.adding import with_totals
from fishcount.tables.reader import Reader
from fishcount.tables.record.ledger import Ledger


def run_study(study: StudySettings, reader: Reader) -> Results:
    published = read_published(Path(), study.published)
    if not study.by:
        results = _run_plan(study, *prepare(study, reader), reader.ledger)
        return replace(results, published=published)
    parts, unfitted, addends = {}, {}, {}
    for part in prepare_parts(study, reader):
        addends[part.label] = part.addend
        try:
            if part.prepared:
                results = _run_plan(study, *part.prepared, part.ledger, part.label)
                parts[part.label] = replace(results, published=published)
            else:
                unfitted[part.label] = part.problem
        except FishcountError as error:
            unfitted[part.label] = str(error)
    whole: Results = Results(study.method, study, {}, reader.ledger, {}, [])
    return with_totals(replace(whole, parts=parts, unfitted=unfitted, published=published), addends)


def _run_plan(
    study: StudySettings, data: Tables, plan: Plan, ledger: Ledger, part: str = ""
) -> Results:
    fits = fit_plan(study, plan)
    analyses: dict[str, Analysis] = {}
    for period in plan.periods:
        previous = analyses[period.follows].details if period.follows else None
        own_fits = [fits[spec.id] for spec in period.fits]
        analyses[period.name] = analyse_period(study, period, own_fits, previous, part)
    records = [fit.record() for fit in fits.values()]
    return Results(study.method, study, data, ledger, analyses, records, plan.warnings, part=part)


def fit_plan(study: StudySettings, plan: Plan, threads: int = 1) -> dict[str, Fit]:
    """Every fit of a plan by its id, each with the prior that it inherits."""
    engine = resolve_engine(study.sampler.engine)
    sampler = study.sampler.model_dump() | {"engine": engine}
    fits: dict[str, Fit] = {}
    with tempfile.TemporaryDirectory() as folder:
        for spec in plan.fits:
            compiled = Path(folder) / f"{spec.program}{EXE}"
            if engine == "cmdstan" and not compiled.exists():
                compile_program(spec.program, compiled)
            parent = fits[spec.parent] if spec.parent else None
            prior = None if spec.handoff is None else inherited_prior(study.method, spec, parent)
            attempt = first_attempt(spec, sampler)
            fits[spec.id] = sample(study.method, spec, attempt, prior, threads, compiled)
    return fits
