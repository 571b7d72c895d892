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
from fishcount.pipeline.config import downloads, merged, read_yaml, validate_config
from fishcount.pipeline.runner.console import Console, JobFailedError, closing_summary
from fishcount.pipeline.runner.workers import Workers
from fishcount.pipeline.store import layout
from fishcount.pipeline.store.layout import StudyPaths
from fishcount.pipeline.store.manifest import REPORT, StepName, fitted_parts, read_manifest
from fishcount.study.settings import StudySettings

_PART = r"/parts/[a-z0-9-]+"
_DOING: dict[StepName, str] = {
    "clean": "reading the data",
    "compile": "compiling {} for CmdStan",
    "hand_off": "handing on the prior of {}",
    "fit": "fitting {}",
    "compare": "comparing the models of {}",
    "report": "writing the report",
    "overview": "writing the report",
    "download": "downloading",
}


class Run:
    def __init__(self, overrides: Mapping[str, Any], workflow: Any) -> None:
        """`overrides` is Snakemake's `config`. `workflow` is None for rules that run in shells."""
        self._workflow, self._workers, self.console = workflow, Workers(), Console(workflow)
        self.builds_reports = False
        config_yaml = Path("config.yaml")
        self._reads_config_yaml = "studies" not in overrides or (
            workflow is not None
            and config_yaml.exists()
            and not workflow.config_settings.replace_workflow_config
        )
        try:
            given = read_yaml(config_yaml) if self._reads_config_yaml else {}
            self.config = validate_config(merged(given, overrides))
            self.studies = {
                name: _with_engine(settings)
                for name, settings in self.config.studies.items()
                if all(Path(file.path).exists() for file in settings.download)
            }
            _refuse_newer_results()
        except FishcountError as error:
            _stop(str(error))
        self._in_config_yaml = set(map(str, given.get("studies") or ()))
        atexit.register(self._close, Path.cwd())

    def pattern(self, *, plain: bool = False, split: bool = False, parts: bool = False) -> str:
        """A wildcard constraint: the studies without `by`, those with it, and their parts."""
        patterns = []
        for name, settings in self.studies.items():
            patterns += [re.escape(name)] * (split if settings.by else plain)
            patterns += [re.escape(name) + _PART] * (parts and bool(settings.by))
        return "|".join(patterns) or "$^"

    @cached_property
    def listing(self) -> status.Listing:
        return {
            name: {
                "title": settings.title or name,
                "method": settings.method,
                "simulated": settings.simulated_truth is not None,
                "fingerprint": keys.study_fingerprint(self.studies[name], Path())
                if name in self.studies
                else None,
            }
            for name, settings in self.config.studies.items()
        }

    def take_console(self, logger: logging.Logger) -> None:
        if not self._workflow.is_main_process:
            return
        self.announce_skipped()
        for handler in logger.handlers:
            if isinstance(handler, logging.StreamHandler) and not hasattr(handler, "baseFilename"):
                handler.addFilter(self.console)

    def announce_skipped(self) -> None:
        for name in self.config.studies:
            if name not in self.studies:
                print(f"{name}: {status.SKIPPED}", file=sys.stderr)

    def fingerprint(self, study: str) -> str:
        """Empty for a study that is skipped, and so equal to no receipt's key."""
        return self.listing[study]["fingerprint"] or ""

    def clean(self, log: Iterable[str], study: str) -> None:
        settings = self.studies[study].model_dump(mode="json")
        arguments = [study, self.fingerprint(study), settings, study in self._in_config_yaml]
        self._job("clean", log, study, "", arguments)

    def compile(self, log: Iterable[str], build: str) -> None:
        arguments = [build, str(layout.executable(build))]
        self._job("compile", log, "", layout.program_of(build), arguments)

    def step(self, step: StepName, log: Iterable[str], study: str, *arguments: Any) -> None:
        self._job(step, log, study, arguments[0] if arguments else "", [study, *arguments])

    def download(self, log: Iterable[str]) -> None:
        self._job("download", log, "", "", [downloads(self.config), self.config.mirror])

    def index(self) -> None:
        status.write_index(self.listing)

    def _job(
        self, step: StepName, logs: Iterable[str], study: str, subject: str, arguments: list[Any]
    ) -> None:
        (log,) = map(str, logs)
        who, doing = _in_words(study), _DOING[step].format(subject)
        announce = step in ("compile", "fit", "report", "overview")
        with self.console.running(f"{who}{doing}", announce=announce):
            try:
                reply = self._workers.run({"step": step, "arguments": arguments, "log": log})
            except InterruptedError:  # by the user, so the study is unfinished and has not failed
                raise JobFailedError("Interrupted.") from None
        for line in reply["lines"]:
            self.console.say(f"{who}{line}", always=step == "download")
        if not (message := reply["error"]):
            return
        if message.startswith("The job "):
            message = f"{message.replace('job', f'job ({doing})', 1)} Run again to finish it."
        self.console.failed_studies.add(study)
        self.console.say(f"{who[:-2] or step} failed: {message}", always=True)
        with suppress(OSError):
            with Path(log).open("a", encoding="utf-8") as file:
                print(message, file=file)
            name = f"{step}-{subject.replace('/', '-')}.txt"
            for waiting in [study] if study else self._compiling_for(step):
                write_text(StudyPaths(waiting).failures / name, message)
        raise JobFailedError(message)

    def _compiling_for(self, step: StepName) -> list[str]:
        """The studies that a failed compilation leaves without a report."""
        unreported = [name for name in self.studies if not StudyPaths(name).report.exists()]
        compiled = [name for name in unreported if self.studies[name].sampler.engine == "cmdstan"]
        return compiled if step == "compile" else []

    def start(self, *, builds_reports: bool | None = None) -> None:
        """Take the folder for this run, and withdraw whatever it is about to replace."""
        workflow = self._workflow
        if builds_reports is None:
            builds_reports = any(job.name != "download" for job in workflow.dag.needrun_jobs())
        self.builds_reports = builds_reports
        try:
            self._lock()
            if builds_reports:
                if workflow and workflow.local_exec and workflow.cores > 1:
                    self._workers.start_pair()
                for whole in map(StudyPaths, self.studies):
                    for paths in [whole, *whole.stored_parts()]:
                        shutil.rmtree(paths.failures, ignore_errors=True)
                status.set_aside_stale(self.listing, knows_config_yaml=self._reads_config_yaml)
                self.index()
                if workflow:
                    self.console.begin()
        except OSError as error:
            _stop(explain_os_error(error))

    def finish(self, *, failed: bool = False) -> None:
        """Whether or not the run `failed`, the receipts say how each study stands."""
        if self.builds_reports:
            for study in self.studies:
                with suppress(OSError, JobFailedError):
                    self._report_surviving_parts(StudyPaths(study))
            with suppress(OSError):
                self.index()
        self.console.end(closing_summary(self.listing) if self.builds_reports else "")

    def _report_surviving_parts(self, paths: StudyPaths) -> None:
        """Snakemake leaves out the overview of a study if one of its parts has failed."""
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
        """The system drops this lock when the process dies, so a killed run leaves none behind."""
        from filelock import FileLock, Timeout

        layout.SHARED.mkdir(parents=True, exist_ok=True)
        self._held = FileLock(layout.SHARED / "lock", thread_local=False)
        try:
            self._held.acquire(timeout=0)
        except Timeout:
            _stop("Another run is working in this folder. Wait for it to end, then run again.")


def _in_words(study: str) -> str:
    """`trout: `, or `trout, Upper Lake: ` for a part."""
    whole, _, folder = study.partition("/")
    label = read_manifest(StudyPaths(study)).get("part") if folder else ""
    return f"{whole}, {label}: " if label else whole and f"{whole}: "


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
