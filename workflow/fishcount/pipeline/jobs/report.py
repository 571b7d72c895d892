"""The last step of a study or a part: its tables, provenance and report."""

import hashlib
from pathlib import Path
from typing import TypedDict

from fishcount.core.files import FORMAT_VERSION, Json, read_json, to_json, write_bytes
from fishcount.errors import FishcountError, cannot_replace, is_refusal
from fishcount.inference.fit import SamplerRecord
from fishcount.pipeline.cache import keys
from fishcount.pipeline.cache.outdated import set_aside
from fishcount.pipeline.cache.ownership import Written, sealed
from fishcount.pipeline.cache.receipts import read_receipt, with_receipt
from fishcount.pipeline.jobs.render import render_report
from fishcount.pipeline.store.layout import REPORTS, StudyPaths
from fishcount.pipeline.store.manifest import REPORT, Manifest, fitted_parts, read_manifest
from fishcount.pipeline.store.storage import load_results
from fishcount.report.answer import Answer
from fishcount.report.overview import render_overview
from fishcount.report.workbook import workbook_bytes
from fishcount.study.results import Results
from fishcount.tables.record.export import csv_text


class _MadeWith(TypedDict):
    versions: dict[str, str]
    results: list[str]


class _Provenance(TypedDict):
    format_version: int
    study: str
    part: str
    config: Json
    inputs: dict[str, str]
    engine: str
    versions: dict[str, str]
    made_with: list[_MadeWith]
    seeds: dict[str, int]
    fits: dict[str, SamplerRecord]


def publish(paths: StudyPaths) -> list[Path]:
    """Write a study's tables, provenance and report, and return their paths."""
    with with_receipt(paths, REPORT) as written:
        files = _write(paths, _contents(paths))
        written += files
    return files


def _write(paths: StudyPaths, files: dict[Path, bytes]) -> list[Path]:
    """Write all that can be written. One open workbook must not hold up the report."""
    stuck = set_aside(paths, in_the_way=files.keys() - {paths.summary})
    free = {file: content for file, content in files.items() if file not in stuck}
    Written(paths).record({file: hashlib.sha256(free[file]).hexdigest() for file in free})
    for file, content in free.items():
        try:
            write_bytes(file, content)
        except OSError as error:
            if not is_refusal(error):
                raise
            stuck.append(file)
    if needed := [file for file in stuck if file in paths.report_outputs]:
        raise FishcountError(cannot_replace(needed))
    return [file for file in files if file not in stuck]


def _contents(paths: StudyPaths) -> dict[Path, bytes]:
    """Every file of the report, by its path."""
    manifest, results = read_manifest(paths), load_results(paths)
    provenance = _provenance(paths, results, manifest)
    if "parts" in manifest:
        parts = {k: own for k, own in fitted_parts(paths, manifest).items() if k in results.parts}
        answers: dict[str, Answer] = {k: read_json(own.summary) for k, own in parts.items()}
        links = {
            k: own.report.relative_to(paths.root / REPORTS).as_posix() for k, own in parts.items()
        }
        report = render_overview(results, answers, links, provenance)
    else:
        report = render_report(results, provenance, place=paths.study)

    texts = {
        paths.table(name): csv_text(results.columns(name), rows)
        for name, rows in results.rows.items()
    }
    files = {path: text.encode() for path, text in texts.items()}
    if not results.part:
        files[paths.workbook] = workbook_bytes(results, report.answer, report.summaries)
    files[paths.provenance] = f"{to_json(provenance, indent=2)}\n".encode()
    files[paths.summary] = f"{to_json(report.answer)}\n".encode()
    pages = {paths.figures / f"{name}.svg": svg for name, svg in report.figures.items()}
    pages[paths.report] = report.html
    return files | {path: sealed(path, text.encode(), paths.root) for path, text in pages.items()}


def _provenance(paths: StudyPaths, results: Results, manifest: Manifest) -> _Provenance:
    made_with = _made_with(paths, manifest)
    libraries = dict.fromkeys(name for group in made_with for name in group["versions"])
    fits = {
        f"{label}/{record['fit']}" if label else record["fit"]: record["sampler"]
        for label, own in (results.parts or {"": results}).items()
        for record in own.fit_records
    }
    return {
        "format_version": FORMAT_VERSION,
        "study": results.name,
        "part": results.part,
        "config": manifest["settings"],
        "inputs": manifest["inputs"],
        "engine": results.settings.sampler.engine,
        "versions": {
            name: ", ".join(dict.fromkeys(group["versions"].get(name, "") for group in made_with))
            for name in libraries
        },
        "made_with": made_with,
        "seeds": {fit: sampler["seed"] for fit, sampler in fits.items()},
        "fits": fits,
    }


def _made_with(paths: StudyPaths, manifest: Manifest) -> list[_MadeWith]:
    """Each set of versions, with the results that it made. A cached fit keeps its own."""
    makers = [(paths.report, keys.software())]
    for own in [paths, *fitted_parts(paths, manifest).values()]:
        for step in read_manifest(own)["steps"]:
            if step != REPORT and (receipt := read_receipt(own, step)):
                makers.append((own.output(step), receipt["versions"]))
    groups: dict[str, _MadeWith] = {}
    for file, versions in makers:
        group = groups.setdefault(str(versions), {"versions": versions, "results": []})
        group["results"].append(file.relative_to(paths.root).as_posix())
    return list(groups.values())
