"""Setting aside results that no longer match their inputs. Only files that we wrote are touched."""

from pathlib import Path

from fishcount.core.files import write_text
from fishcount.pipeline.cache.receipts import done_steps, read_receipt
from fishcount.pipeline.store.layout import StudyPaths
from fishcount.pipeline.store.manifest import REPORT, Manifest

_BANNER = (
    '<body><p role="alert" style="margin:0;padding:1em;background:#8a1c00;color:#fff">'
    "<strong>Out of date.</strong> This study's data or settings were changed or removed after "
    "this report was made. Do not use its numbers.</p>"
)


def set_aside(paths: StudyPaths) -> None:
    """Move the report and tables to outdated/, so that they are not lost if the next run fails."""
    receipt = read_receipt(paths, REPORT)
    written = {paths.root / name for name in (receipt["files"] if receipt else ())}
    written |= {paths.provenance, *map(paths.table, ("estimates", "comparison", "diagnostics"))}
    paths.summary.unlink(missing_ok=True)
    if paths.report.exists():
        page = paths.report.read_text(encoding="utf-8", errors="replace")
        write_text(paths.outdated / paths.report.name, page.replace("<body>", _BANNER, 1))
        paths.report.unlink()
    for file in written:
        if file.parent == paths.results:
            _move(file, paths.outdated / file.name)
        elif file.parent == paths.figures:
            _move(file, paths.outdated / "figures" / file.name)
    paths.receipt(REPORT).unlink(missing_ok=True)


def set_aside_with_parts(paths: StudyPaths) -> None:
    for each in [paths, *paths.stored_parts()]:
        set_aside(each)


def clear_stale(paths: StudyPaths, manifest: Manifest) -> None:
    """Fits and priors that no longer hold, or are no longer planned, move to outdated/."""
    receipts = paths.receipt(REPORT).parent
    ever_run = {
        file.relative_to(receipts).with_suffix("").as_posix()
        for kind in ("hand_off", "fit", "compare")
        for file in (receipts / kind).rglob("[!.]*.json")
    }
    for step in (ever_run | manifest["steps"].keys()) - done_steps(paths, manifest) - {REPORT}:
        output = paths.output(step)
        if step.startswith("compare/"):
            output.unlink(missing_ok=True)
        else:
            _move(output, paths.outdated / output.relative_to(paths.results))
        paths.receipt(step).unlink(missing_ok=True)
    for file in paths.results.rglob(".*.partial"):
        file.unlink(missing_ok=True)


def _move(file: Path, kept: Path) -> None:
    if file.is_file():
        kept.parent.mkdir(parents=True, exist_ok=True)
        file.replace(kept)
