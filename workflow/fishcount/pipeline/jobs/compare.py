"""The compare step: one period's fits become its weights, estimates and checks."""

from fishcount.core.files import read_json, write_json
from fishcount.pipeline.cache.receipts import with_receipt
from fishcount.pipeline.jobs.analysis import analyse_period
from fishcount.pipeline.jobs.fit import load_fit
from fishcount.pipeline.store.layout import StudyPaths
from fishcount.pipeline.store.manifest import PeriodJob, StoredAnalysis, read_manifest
from fishcount.pipeline.store.serial import settings_from_json, tables_from_json
from fishcount.study.plan import Period
from fishcount.study.totals.kept_draws import packed


def compare(paths: StudyPaths, name: str) -> None:
    with with_receipt(paths, f"compare/{name}"):
        write_json(paths.analysis(name), _analyse(paths, name))


def _analyse(paths: StudyPaths, name: str) -> StoredAnalysis:
    job: PeriodJob = read_json(paths.period(name))
    manifest = read_manifest(paths)
    settings = settings_from_json(manifest["settings"])
    fits, follows = [load_fit(paths, fit_id) for fit_id in job["fits"]], job["follows"]
    data = tables_from_json(job["data"])
    period = Period([fit.spec for fit in fits], data, name, job["year"], follows)
    previous = read_json(paths.analysis(follows))["analysis"]["details"] if follows else None
    analysis = analyse_period(settings, period, fits, previous, manifest.get("part", ""))
    records = [fit.record() for fit in fits]
    return {"analysis": analysis.stored(), "fits": records, "draws": packed(analysis.draws)}
