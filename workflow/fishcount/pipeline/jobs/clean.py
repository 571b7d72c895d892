"""The clean step: read the data, plan the fits, and clear away results that no longer hold."""

from dataclasses import asdict
from pathlib import Path

from fishcount.core.files import FORMAT_VERSION, Json, digest, update_json
from fishcount.errors import FishcountError
from fishcount.inference.sampling import first_attempt
from fishcount.inference.summaries import Cell
from fishcount.pipeline.cache import keys, receipts
from fishcount.pipeline.cache.outdated import clear_stale
from fishcount.pipeline.cache.status import CHANGED_MEANWHILE
from fishcount.pipeline.jobs.preparation import prepare, prepare_parts
from fishcount.pipeline.store.layout import StudyPaths, part_folder
from fishcount.pipeline.store.manifest import REPORT, FitJob, Manifest, PeriodJob
from fishcount.pipeline.store.serial import settings_from_json, tables_to_json
from fishcount.pipeline.store.storage import write_cleaned
from fishcount.study.plan import Plan
from fishcount.study.published.reading import read_published
from fishcount.study.results import read_truth
from fishcount.study.settings import StudySettings
from fishcount.tables.reader import Reader

_NOT_IN_ANALYSIS = {"title", "credit", "data", "by", "download", "simulated_truth"}
_NOT_IN_ANALYSIS |= {"published", "unconfirmed"}


def clean_study(
    paths: StudyPaths,
    fingerprint: str,
    stored_settings: Json,
    from_config_yaml: bool,
    expected_inputs: dict[str, str] | None = None,
) -> None:
    """`expected_inputs` are the hashes of the data files that the fingerprint stands for."""
    paths.receipt("clean").unlink(missing_ok=True)
    settings = settings_from_json(stored_settings)
    stamps = keys.input_stamps(settings, paths.root)
    inputs = keys.input_hashes(settings, paths.root)

    def refuse_changed_inputs() -> None:
        """What was read must be what the fingerprint stands for, or its receipt would lie."""
        is_same = expected_inputs in (None, inputs)
        if not is_same or keys.input_stamps(settings, paths.root) != stamps:
            raise FishcountError(CHANGED_MEANWHILE)

    def new_manifest() -> Manifest:
        return {
            "format_version": FORMAT_VERSION,
            "settings": stored_settings,
            "inputs": inputs,
            "fits": {},
            "periods": [],
            "steps": {},
            "from_config_yaml": from_config_yaml,
        }

    def write_study(own: StudyPaths, manifest: Manifest, plan: Plan) -> None:
        refuse_changed_inputs()
        written = _plan_fits(own, settings, plan, manifest)
        written += _plan_periods(own, settings, plan, manifest)
        analyses = [f"compare/{period}" for period in manifest["periods"]]
        manifest["steps"][REPORT] = {"key": fingerprint, "reads": analyses}
        clear_stale(own, manifest)
        update_json(own.manifest, manifest)
        receipts.write_receipt(own, "clean", fingerprint, [*written, own.manifest, own.cleaned])

    def truth_of(part: str) -> dict[Cell, float]:
        named = settings.simulated_truth
        return read_truth(paths.root / named, part) if named else {}

    published = read_published(paths.root, settings.published)
    reader, whole = Reader(settings.data, paths.root), new_manifest()
    if not settings.by:
        data, plan = prepare(settings, reader)
        write_cleaned(paths, data, reader.ledger, plan.warnings, truth_of(""), published)
        return write_study(paths, whole, plan)

    whole["parts"] = {}
    for part in prepare_parts(settings, reader):
        folder = part_folder(part.label)
        whole["parts"][part.label] = {
            "folder": folder,
            "problem": part.problem,
            "addend": part.addend,
        }
        if part.prepared:
            own, (data, plan) = paths.part(folder), part.prepared
            write_cleaned(own, data, part.ledger, plan.warnings, truth_of(part.label), published)
            write_study(own, {**new_manifest(), "part": part.label}, plan)
    write_cleaned(paths, {}, reader.ledger, [], {}, published)
    write_study(paths, whole, Plan([]))


def _plan_fits(
    paths: StudyPaths, settings: StudySettings, plan: Plan, manifest: Manifest
) -> list[Path]:
    code = keys.fit_code(settings.method)
    versions = keys.engine_versions(settings.sampler.engine)
    for spec in plan.fits:
        attempt = first_attempt(spec, settings.sampler.model_dump())
        job: FitJob = {"method": settings.method, "spec": asdict(spec), "attempt": asdict(attempt)}
        key = digest(job, keys.program_digest(spec.program), code, versions)
        update_json(paths.spec(spec.id), job)
        manifest["fits"][spec.id] = {
            "build": keys.build_name(spec.program) if attempt.engine == "cmdstan" else None,
            "threads": attempt.chains if spec.slow else 1,
            "slow": spec.slow,
        }
        priors = [] if spec.handoff is None else [f"hand_off/{spec.id}"]
        for prior in priors:
            parents = [f"fit/{spec.parent}"] if spec.parent else []
            manifest["steps"][prior] = {"key": key, "reads": parents}
        manifest["steps"][f"fit/{spec.id}"] = {"key": key, "reads": priors}
    return [paths.spec(spec.id) for spec in plan.fits]


def _plan_periods(
    paths: StudyPaths, settings: StudySettings, plan: Plan, manifest: Manifest
) -> list[Path]:
    code = keys.analysis_code(settings.method)
    options = settings.model_dump(mode="json", exclude=_NOT_IN_ANALYSIS)
    for period in plan.periods:
        job: PeriodJob = {
            "fits": [spec.id for spec in period.fits],
            "follows": period.follows,
            "year": period.year,
            "data": tables_to_json(period.data),
        }
        reads = [f"fit/{spec.id}" for spec in period.fits]
        reads += [f"compare/{period.follows}"] if period.follows else []
        update_json(paths.period(period.name), job)
        manifest["periods"].append(period.name)
        key = digest(job, options, code, keys.analysis_versions())
        manifest["steps"][f"compare/{period.name}"] = {"key": key, "reads": reads}
    return [paths.period(period.name) for period in plan.periods]
