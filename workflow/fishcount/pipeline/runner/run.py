"""One run of the workflow, as the rules see it.

Every cluster job parses the Snakefile again, so making a `Run` is quick and writes nothing.
"""

import atexit
import gc
import logging
import os
import re
import shutil
import sys
from collections.abc import Iterable, Mapping
from contextlib import chdir, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

from fishcount.core.files import read_json, refuse_newer_format, write_text
from fishcount.errors import FishcountError, explain_os_error, printable
from fishcount.inference.engine_choice import resolve_engine
from fishcount.pipeline.cache import keys, receipts, status
from fishcount.pipeline.config import Config, downloads, merged, read_yaml, validate_config
from fishcount.pipeline.runner.console import Console, JobFailedError, closing_summary
from fishcount.pipeline.runner.dispatch import Dispatcher, Job
from fishcount.pipeline.runner.snakemake_internals import Snakemake
from fishcount.pipeline.runner.workers import Workers
from fishcount.pipeline.store import layout
from fishcount.pipeline.store.layout import StudyPaths
from fishcount.pipeline.store.manifest import REPORT, StepName, fitted_parts, read_manifest
from fishcount.study.settings import StudySettings

_CONFIG_YAML = Path("config.yaml")
_PART = r"/parts/[a-z0-9-]+"
_NOTHING = "$^"


class Run:
    """The config, the job of each rule, and the start and end of the run."""

    def __init__(self, overrides: Mapping[str, Any], workflow: Any) -> None:
        """`overrides` is Snakemake's `config`. `workflow` is None for rules that run in shells."""
        self._snakemake = None if workflow is None else Snakemake(workflow)
        self._workers, self.console = Workers(), Console(workflow)
        self._dispatcher = Dispatcher(self._workers, self.console)
        self.builds_reports = False
        self._reads_config_yaml = "studies" not in overrides or self._merges_with_config_yaml()
        try:
            given = read_yaml(_CONFIG_YAML) if self._reads_config_yaml else {}
            self.config = validate_config(merged(given, overrides))
            self.studies = _studies_with_data(self.config)
            _refuse_newer_results()
        except FishcountError as error:
            _stop(str(error))
        self._in_config_yaml = set(map(str, given.get("studies") or ()))
        atexit.register(self._close, Path.cwd())

    def _merges_with_config_yaml(self) -> bool:
        """Whether studies from the command line join those of config.yaml, or replace them."""
        snakemake = self._snakemake
        return snakemake is not None and _CONFIG_YAML.exists() and not snakemake.replaces_config

    def pattern(self, *, plain: bool = False, split: bool = False, parts: bool = False) -> str:
        """A wildcard constraint for the studies without `by`, those with it, and their parts."""
        patterns = []
        for name, settings in self.config.studies.items():
            if split if settings.by else plain:
                patterns.append(re.escape(name))
            if parts and settings.by:
                patterns.append(re.escape(name) + _PART)
        return "|".join(patterns) or _NOTHING

    @cached_property
    def listing(self) -> status.Listing:
        return {
            name: {
                "title": settings.title or name,
                "method": settings.method,
                "simulated": settings.simulated_truth is not None,
                "published": settings.published is not None,
                "fingerprint": keys.study_fingerprint(self.studies[name], Path())
                if name in self.studies
                else None,
            }
            for name, settings in self.config.studies.items()
        }

    def take_console(self, logger: logging.Logger) -> None:
        """Filter Snakemake's own console, so that it shows progress and not each job."""
        if self._snakemake and not self._snakemake.is_main_process:
            return
        for handler in logger.handlers:
            if isinstance(handler, logging.StreamHandler) and not hasattr(handler, "baseFilename"):
                handler.addFilter(self.console)

    def announce_skipped(self) -> None:
        for name in self.config.studies:
            if name not in self.studies:
                print(f"{name}: {status.SKIPPED}", file=sys.stderr)

    def require(self, study: str) -> None:
        """Stop if a file of a skipped study is asked for by name."""
        if study not in self.studies:
            _stop(f"{study}: {status.SKIPPED}")

    def fingerprint(self, study: str) -> str:
        """The study's fingerprint. It is empty for a skipped study, and so matches no receipt."""
        return self.listing[study]["fingerprint"] or ""

    def clean(self, log: Iterable[str], study: str) -> None:
        settings = self.studies[study].model_dump(mode="json")
        arguments = [study, self.fingerprint(study), settings, study in self._in_config_yaml]
        self._dispatcher.run(Job("clean", arguments, study), log, waiting=[study])

    def compile(self, log: Iterable[str], build: str) -> None:
        arguments = [build, str(layout.executable(build))]
        waiting = [
            name
            for name, settings in self.studies.items()
            if settings.sampler.engine == "cmdstan" and not StudyPaths(name).report.exists()
        ]
        self._dispatcher.run(Job("compile", arguments, "", layout.program_of(build)), log, waiting)

    def step(self, step: StepName, log: Iterable[str], study: str, *arguments: Any) -> None:
        """A step of one study or part. Its first argument names the fit or the period."""
        job = Job(step, [study, *arguments], study, arguments[0] if arguments else "")
        self._dispatcher.run(job, log, waiting=[study])

    def download(self, log: Iterable[str]) -> None:
        job = Job("download", [downloads(self.config), self.config.mirror])
        self._dispatcher.run(job, log, waiting=[])

    def download_missing(self) -> None:
        """Fetch the files that skipped studies wait for, and take those studies into the run."""
        from fishcount.pipeline.download import download

        missing = [file for file in downloads(self.config) if not Path(file["path"]).exists()]
        try:
            for line in download(missing, self.config.mirror):
                print(line, file=sys.stderr, flush=True)
            self.studies = _studies_with_data(self.config)
        except FishcountError as error:
            _stop(f"{error}\nWithout `reproduce`, the studies that have their data will run.")
        except OSError as error:
            _stop(explain_os_error(error))
        vars(self).pop("listing", None)

    def index(self) -> None:
        status.write_index(self.listing)

    def start(self, *, builds_reports: bool | None = None) -> None:
        """Lock the folder, and withdraw the reports that this run is about to replace."""
        snakemake = self._snakemake
        if builds_reports is None:
            builds_reports = snakemake is None or bool(snakemake.rules_to_run() - {"download"})
        self.builds_reports = builds_reports
        try:
            self._lock()
            if not builds_reports:
                return
            if snakemake and snakemake.runs_jobs_side_by_side_here:
                self._workers.start_pair()
            self._withdraw_stale_results()
            if snakemake:
                self.console.begin()
        except OSError as error:
            _stop(explain_os_error(error))

    def _withdraw_stale_results(self) -> None:
        for whole in map(StudyPaths, self.studies):
            for paths in [whole, *whole.stored_parts()]:
                shutil.rmtree(paths.failures, ignore_errors=True)
        status.set_aside_stale(self.listing, knows_config_yaml=self._reads_config_yaml)
        self.index()

    def finish(self, *, failed: bool = False) -> None:
        """Write the index and the closing summary. They come from the receipts, not `failed`."""
        if self.builds_reports:
            for study in self.studies:
                with suppress(OSError, JobFailedError):
                    self._report_surviving_parts(StudyPaths(study))
            with suppress(OSError):
                self.index()
        self.console.end(closing_summary(self.listing) if self.builds_reports else "")

    def _report_surviving_parts(self, paths: StudyPaths) -> None:
        """Write the overview of a study with a failed part, which Snakemake leaves out."""
        if not receipts.is_done(paths, "clean", self.fingerprint(paths.study)):
            return
        parts = fitted_parts(paths, read_manifest(paths)).values()
        reasons = [status.failures_of(own) for own in parts]
        if any(reasons) and all(reasons):
            write_text(paths.failures / "parts.txt", reasons[0])
        elif any(reasons):
            self.step("overview", [str(paths.log(REPORT))], paths.study)

    def _close(self, folder: Path) -> None:
        self._workers.close()
        if self.console.had_nothing_to_do:
            with chdir(folder):  # Snakemake has left it by now
                self.console.end(closing_summary(self.listing))
        gc.freeze()  # the process is ending, so searching its objects for garbage is time lost

    def _lock(self) -> None:
        """Lock the folder, or stop. The system drops the lock when the process dies."""
        from filelock import FileLock, Timeout

        layout.SHARED.mkdir(parents=True, exist_ok=True)
        self._held = FileLock(layout.SHARED / "lock", thread_local=False)
        try:
            self._held.acquire(timeout=0)
        except Timeout:
            _stop("Another run is working in this folder. Wait for it to end, then run again.")


def _studies_with_data(config: Config) -> dict[str, StudySettings]:
    """The studies that wait for no download, each with the engine that it will use."""
    return {
        name: _with_engine(settings)
        for name, settings in config.studies.items()
        if all(Path(file.path).exists() for file in settings.download)
    }


def _with_engine(settings: StudySettings) -> StudySettings:
    engine = resolve_engine(settings.sampler.engine)
    sampler = settings.sampler.model_copy(update={"engine": engine})
    return settings.model_copy(update={"sampler": sampler})


def _refuse_newer_results() -> None:
    for folder in layout.RESULTS.glob("*"):
        paths = StudyPaths(folder.name)
        for file in (paths.provenance, paths.manifest):
            with suppress(OSError, ValueError, KeyError):  # a damaged file is rebuilt
                refuse_newer_format(read_json(file)["format_version"], folder)


def _stop(message: str) -> NoReturn:
    """End with the message alone: Snakemake would put a traceback around any exception."""
    print(printable(message), file=sys.stderr, flush=True)
    os._exit(1)
