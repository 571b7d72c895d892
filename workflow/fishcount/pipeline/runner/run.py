"""One run of the workflow, as the rules see it.

Every cluster job parses the Snakefile again, so making a `Run` is quick and writes nothing.
"""

import atexit
import gc
import logging
import os
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from fishcount.core.files import read_json, refuse_newer_format
from fishcount.errors import FishcountError, explain_os_error
from fishcount.inference.engine_choice import resolve_engine
from fishcount.pipeline.cache import keys, status
from fishcount.pipeline.config import Config, downloads, merged, read_yaml, validate_config
from fishcount.pipeline.runner.console import Console, closing_summary, kept_summary
from fishcount.pipeline.runner.dispatch import Dispatcher, Job
from fishcount.pipeline.runner.session import Session, stop
from fishcount.pipeline.runner.snakemake_internals import Snakemake
from fishcount.pipeline.runner.workers import Workers
from fishcount.pipeline.store import layout
from fishcount.pipeline.store.layout import StudyPaths
from fishcount.pipeline.store.manifest import REPORT, StepName
from fishcount.study.cautions.unconfirmed import unconfirmed_cautions
from fishcount.study.settings import StudySettings

_CONFIG_YAML = Path("config.yaml")
_PART = r"/parts/[a-z0-9-]+"
_NOTHING = "$^"
_NO_PREFIX = (
    "fishcount cannot be imported with `prefix` or `replace_prefix`: it writes to results/ and "
    "reports/ in the working folder. Leave that line out of the `module` block."
)


class Run:
    """The config, the job of each rule, and the start and end of the run."""

    def __init__(self, overrides: Mapping[str, Any], workflow: Any) -> None:
        """`overrides` is Snakemake's `config`. `workflow` is None for rules that run in shells."""
        self._snakemake = None if workflow is None else Snakemake(workflow)
        self._workers, self.console = Workers(), Console(workflow)
        self._dispatcher = Dispatcher(self._workers, self.console, self._snakemake)
        self._has_begun = False
        reads_config_yaml = "studies" not in overrides or self._merges_with_config_yaml()
        try:
            if self._snakemake and self._snakemake.changes_paths:
                raise FishcountError(_NO_PREFIX)
            given = read_yaml(_CONFIG_YAML) if reads_config_yaml else {}
            self.config = validate_config(merged(given, overrides))
            _refuse_unwritable_names(self.config)
            self.studies = _studies_with_data(self.config)
            _refuse_newer_results()
        except FishcountError as error:
            stop(str(error))
        self._in_config_yaml = set(map(str, given.get("studies") or ()))
        self._inputs: dict[str, dict[str, str]] = {}
        self.session = Session(self._list_studies, reads_config_yaml)
        if self._snakemake:
            self._snakemake.after_execution(self._end)
            self._snakemake.before_deleting_output(self._delete_output)
        atexit.register(gc.freeze)  # searching an ending process for garbage is time lost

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

    @property
    def listing(self) -> status.Listing:
        return self.session.listing

    def _list_studies(self) -> status.Listing:
        """The studies, with the fingerprints of their files as they are now."""
        self._inputs = {name: keys.input_hashes(own, Path()) for name, own in self.studies.items()}
        fingerprints = {
            name: keys.study_fingerprint(own, Path(), self._inputs[name])
            for name, own in self.studies.items()
        }
        return {
            name: {
                "title": settings.title or name,
                "method": settings.method,
                "simulated": settings.simulated_truth is not None,
                "published": settings.published is not None,
                "fingerprint": fingerprints.get(name),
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
            stop(f"{study}: {status.SKIPPED}")

    def fingerprint(self, study: str) -> str:
        """The study's fingerprint. It is empty for a skipped study, and so matches no receipt."""
        return self.listing[study]["fingerprint"] or ""

    def clean(self, log: Iterable[str], study: str) -> None:
        self.begin()  # no input function has done so if the manifest itself was asked for
        settings = self.studies[study].model_dump(mode="json")
        arguments = [study, self.fingerprint(study), settings, study in self._in_config_yaml]
        arguments.append(self._inputs[study])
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
            stop(f"{error}\nWithout `reproduce`, the studies that have their data will run.")
        except OSError as error:
            stop(explain_os_error(error))
        self.session.listing = self._list_studies()

    def index(self) -> None:
        status.write_index(self.listing)

    def begin(self) -> None:
        """Open the session if there is work. It is called as the first of our jobs is planned.

        Snakemake's `onstart` would not do: it is skipped in a module, and comes after the plan.
        """
        snakemake = self._snakemake
        if self._has_begun or snakemake is None or not snakemake.runs_jobs:
            return
        self._has_begun = True
        if snakemake.forces_any or self.session.survey.has_work():
            if snakemake.runs_jobs_side_by_side_here:
                self._workers.start_pair()
            self.session.open()
            snakemake.forget_files_seen()
            for name, settings in self.studies.items():
                for caution in unconfirmed_cautions(settings):
                    self.console.say(f"{name}: {caution}")
            self.console.begin()

    def _end(self, error_to_come: bool = False) -> bool:
        """Close the session and give the answers. Returns whether the run must count as failed."""
        is_hindered = self.session.is_open and self.session.close(self._write_overview)
        self._workers.close()
        summary = closing_summary(self.listing) if self._has_begun else ""
        self.console.end(summary, is_last_word=not error_to_come)
        return is_hindered

    def _write_overview(self, paths: StudyPaths) -> None:
        self.step("overview", [str(paths.log(REPORT))], paths.study)

    def _delete_output(self, dry_run: bool) -> None:
        self.session.delete_output(dry_run=dry_run)
        for line in kept_summary():
            self.console.say(line)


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


def _refuse_unwritable_names(config: Config) -> None:
    for name in (name for study, own in config.studies.items() for name in [study, *own.models]):
        try:
            os.fsencode(name)
        except UnicodeEncodeError:
            raise FishcountError(
                f"The name '{name}' becomes a folder, and this system's locale cannot write it. "
                "Set the environment variable PYTHONUTF8=1, or rename it in plain letters."
            ) from None


def _refuse_newer_results() -> None:
    for folder in layout.RESULTS.glob("*"):
        paths = StudyPaths(folder.name)
        for file in (paths.provenance, paths.manifest):
            with suppress(OSError, ValueError, KeyError, TypeError):  # a damaged file is rebuilt
                refuse_newer_format(read_json(file)["format_version"], folder)
