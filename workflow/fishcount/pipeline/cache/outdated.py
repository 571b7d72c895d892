"""Setting aside results that no longer hold.

Our own files move to outdated/, where the next version replaces them. A file that a user changed,
or put where we have to write, moves to kept/. No other file is touched.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from fishcount.core.files import file_sha256, write_bytes
from fishcount.errors import FishcountError, cannot_replace, is_refusal
from fishcount.pipeline.cache.ownership import Written, keep, move, sealed, unsealed
from fishcount.pipeline.cache.receipts import done_steps, read_receipt, steps_ever_run
from fishcount.pipeline.store.layout import REPORTS, StudyPaths
from fishcount.pipeline.store.manifest import REPORT, Manifest

_BANNER = (
    b'<body><p role="alert" style="margin:0;padding:1em;background:#8a1c00;color:#fff">'
    b"<strong>Out of date.</strong> This study's data, settings or results were changed or removed "
    b"after this report was made. Do not use its numbers.</p>"
)
_NEVER_OURS = ""
"""In place of a hash, for a user's file that is in the way and cannot be moved yet."""


def set_aside(paths: StudyPaths, in_the_way: Iterable[Path] = ()) -> list[Path]:
    """Withdraw the report and tables, and clear the paths that are about to be written.

    Returns the files that could not be moved, as when Excel has one open.
    """
    written = Written(paths)
    files = written.published() | {file for file in in_the_way if file.is_file()}
    if not files:
        return []
    present = sorted(filter(Path.is_file, files - {paths.summary}))
    ours = [file for file in present if written.is_unchanged(file)]
    if paths.report in ours:  # first, since the rest fails if results/ is read-only
        with _unless_refused():
            _mark_out_of_date(paths)
    written.record({file: _NEVER_OURS for file in present if file not in written})
    paths.receipt(REPORT).unlink(missing_ok=True)
    paths.summary.unlink(missing_ok=True)

    movable = [file for file in present if not _is_write_protected(paths, file)]
    for file in movable:
        if file not in ours:
            with _unless_refused():
                _keep(paths, file)
    _outdate(paths, written, [file for file in movable if file in ours])
    written.record({file: None for file in files if not file.is_file()})
    return [file for file in present if file.is_file()]


def clear_stale(paths: StudyPaths, manifest: Manifest) -> None:
    """Set aside the results that no longer hold, or that the manifest no longer plans."""
    stale = (steps_ever_run(paths) | manifest["steps"].keys()) - done_steps(paths, manifest)
    if REPORT in stale:
        set_aside(paths, paths.report_outputs)
    ours = []
    for step in stale - {REPORT}:
        if step.startswith("compare/"):
            paths.output(step).unlink(missing_ok=True)
        elif _was_changed(paths, step):
            _keep(paths, paths.output(step))
        elif paths.output(step).is_file():
            ours.append(paths.output(step))
    _outdate(paths, Written(paths), ours)
    if stuck := [file for file in ours if file.is_file()]:
        raise FishcountError(cannot_replace(stuck))
    for step in stale:
        paths.receipt(step).unlink(missing_ok=True)
    for file in paths.results.rglob(".*.[0-9]*.partial"):
        file.unlink(missing_ok=True)


def delete_results(paths: StudyPaths, *, dry_run: bool) -> list[Path]:
    """Delete what the steps made and nobody has changed, and return those files."""
    written = Written(paths)
    steps = [step for step in steps_ever_run(paths) - {REPORT} if read_receipt(paths, step)]
    if not steps and not written.published():
        return []
    published = sorted(filter(Path.is_file, written.published() | set(paths.report_outputs)))
    is_ours = {file: written.is_unchanged(file) for file in published}
    is_ours |= {paths.output(step): not _was_changed(paths, step) for step in steps}
    is_ours = {file: own for file, own in is_ours.items() if os.access(file, os.W_OK)}
    if not dry_run:
        for file, own in is_ours.items():
            if own:
                file.unlink()
            else:
                _keep(paths, file)
        written.record({file: None for file in written.published() if not file.is_file()})
        for step in [*steps, REPORT]:
            paths.receipt(step).unlink(missing_ok=True)
    return [file for file, own in is_ours.items() if own]


def _mark_out_of_date(paths: StudyPaths) -> None:
    page = unsealed(paths.report.read_bytes())
    if _BANNER not in page:
        marked = page.replace(b"<body>", _BANNER, 1)
        write_bytes(paths.report, sealed(paths.report, marked, paths.root))


def _outdate(paths: StudyPaths, written: Written, files: list[Path]) -> None:
    """Move our files to outdated/, as far as the system lets us."""
    places = {}
    for file in files:
        place = paths.outdated_place(file)
        with _unless_refused():
            if place in written and place.is_file() and not written.is_unchanged(place):
                keep(place, paths.results)
            place.unlink(missing_ok=True)
            places[file] = place
    if places:
        written.record({place: file_sha256(file) for file, place in places.items()})
    for file, place in places.items():
        with _unless_refused():
            move(file, place)


def _keep(paths: StudyPaths, file: Path) -> None:
    keep(file, paths.results if file.is_relative_to(paths.results) else paths.root / REPORTS)


def _was_changed(paths: StudyPaths, step: str) -> bool:
    receipt, file = read_receipt(paths, step), paths.output(step)
    if receipt is None or not file.is_file():
        return False  # a killed job leaves its file with no receipt
    return file_sha256(file) not in [mark[1] for mark in receipt["files"].values()]


def _is_write_protected(paths: StudyPaths, file: Path) -> bool:
    """A protected table stays where it is. A page that is out of date goes in any case."""
    return file.is_relative_to(paths.results) and not os.access(file, os.W_OK)


@contextmanager
def _unless_refused() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if not is_refusal(error):
            raise
