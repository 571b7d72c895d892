"""What a user sees during a run and after it."""

import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fishcount.errors import printable
from fishcount.pipeline.cache import status
from fishcount.pipeline.cache.ownership import kept_files
from fishcount.pipeline.runner.snakemake_internals import Snakemake
from fishcount.pipeline.store import layout
from fishcount.pipeline.store.layout import StudyPaths

MOST_LISTED = 20
_JOB_BLOCKS = {
    *("job_info", "group_info", "job_started", "job_finished"),
    *("run_info", "resources_info", "workflow_started"),
}
_CHATTER = (
    *("host: ", "Using shell", "Assuming unrestricted", "Building DAG", "Retrieving input"),
    *("Select jobs to execute", "Execute ", "Updating checkpoint", "DAG of jobs will be updated"),
    *("Job failed, going on", "Storing output", "Exiting because a job", "Removing output"),
    *("Complete log(s)", "Elapsed time", "Trying to restart"),
)


class JobFailedError(Exception):
    """Tells Snakemake of a failure that the console has already explained."""


class Console(logging.Filter):
    """One progress bar on a terminal, and plain lines elsewhere.

    As a filter on Snakemake's own console it drops the block about each job, and all that follows
    the answers. Snakemake's log file keeps everything, as do a dry run and --verbose.
    """

    def __init__(self, workflow: Any) -> None:
        super().__init__()
        self._snakemake = Snakemake(workflow)
        self._lock = threading.RLock()
        self._running: list[str] = []
        self._bar: Any = None
        self._tenths_shown = 0
        self._has_ended = False
        self._is_planned = False
        self.failed_studies: set[str] = set()

    def begin(self) -> None:
        if sys.stderr.isatty() and not self._snakemake.is_verbose:
            from tqdm import tqdm

            # Short, so that 80 columns leave room for what is running.
            form = "{percentage:3.0f}% |{bar:10}| {remaining} left  {desc}"
            self._bar = tqdm(
                total=1, bar_format=form, leave=False, dynamic_ncols=True, smoothing=0.05
            )

    def end(self, summary: str, *, is_last_word: bool = True) -> None:
        with self._lock:
            if self._bar is not None:
                self._bar.close()
            self._bar, self._has_ended = None, is_last_word
        if summary:
            _print(summary)

    @contextmanager
    def running(self, job: str, *, announce: bool) -> Iterator[None]:
        if announce:
            self.say(job)
        with self._lock:
            self._running.append(job)
            self._show_running()
        try:
            yield
        finally:
            with self._lock:
                self._running.remove(job)
                self._show_running()

    def say(self, line: str, *, always: bool = False) -> None:
        with self._lock:
            if self._bar is None:
                _print(line)
            elif always:
                self._bar.write(printable(line))

    def _show_running(self) -> None:
        if self._bar is not None:
            self._bar.set_description_str(printable("; ".join(self._running)))

    def filter(self, record: logging.LogRecord) -> bool:
        if self._snakemake.is_dry_run or self._snakemake.is_verbose:
            return True
        about = vars(record)
        event, text = str(about.get("event") or "").lower(), str(record.msg)
        if event == "progress":
            return self._advance(about["done"], about["total"])
        if self._has_ended or event in _JOB_BLOCKS or text.startswith(_CHATTER):
            return False
        if JobFailedError.__name__ in text:
            return False
        if event == "job_error" and not self._snakemake.uses_cluster:
            return False  # a cluster job may have died with no word of its own
        with self._lock:
            if self._bar is not None:
                self._bar.clear()
        return True

    def _advance(self, done: int, total: int) -> bool:
        # The total is known only once the clean steps have planned their fits, or failed.
        self._is_planned = (
            self._is_planned or self._snakemake.studies_to_clean() <= self.failed_studies
        )
        if not self._is_planned:
            return False
        with self._lock:
            if self._bar is not None:
                if not self._bar.n:
                    self._bar.unpause()  # the time spent reading data says nothing of the rest
                self._bar.total = total
                self._bar.update(done - self._bar.n)
                return False
        tenths = 10 * done // max(total, 1)
        is_news, self._tenths_shown = tenths > self._tenths_shown, tenths
        return is_news


def _print(text: str) -> None:
    """Print in one write, since jobs share the console. Letters that it lacks are replaced."""
    encoding = sys.stdout.encoding or "utf-8"
    sys.stdout.write(f"{printable(text)}\n".encode(encoding, "replace").decode(encoding))
    sys.stdout.flush()


def closing_summary(listing: status.Listing) -> str:
    """Each study's headline, warnings and report, or why it has none."""
    lines = []
    for name, found in status.statuses(listing).items():
        about = listing[name]
        if found.state == "skipped":
            continue
        mark = (
            " FAILED" if found.state == "failed" else (" (simulated)" if about["simulated"] else "")
        )
        lines += ["", f"{name}{mark}: {found.message}"]
        parts = [f"  {label}: {' '.join(text.split())}" for label, text in found.parts.items()]
        lines += _first_few(parts, "parts")
        lines += _first_few([f"  warning: {warning}" for warning in found.warnings], "warnings")
        if found.state == "done":
            lines.append(f"  report: {StudyPaths(name).report.resolve()}")
    return "\n".join([*lines, *kept_summary(), "", f"All studies: {layout.INDEX.resolve()}"])


def kept_summary() -> list[str]:
    """Where the files are that a user made or changed, and that were in a run's way."""
    lines = [f"  {file.as_posix()}" for file in kept_files()]
    heading = "Files that were not as fishcount left them are kept here, until you move them:"
    return ["", heading, *_first_few(lines, "files", "in the same folders")] if lines else []


def _first_few(lines: list[str], things: str, where: str = "in the report") -> list[str]:
    if (more := len(lines) - MOST_LISTED) <= 0:
        return lines
    return [*lines[:MOST_LISTED], f"  and {more:,} more {things}, {where}"]
