"""The inputs of each job, from its study's manifest.

File times say nothing here, as a folder may have been copied. So inputs are `ancient`, the clean
step removes the results that no longer hold, and Snakemake rebuilds what is missing. The clean
step is forced when a study's content has changed, and whatever follows a forced job runs too.
"""

from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from fishcount.pipeline.cache import receipts, status
from fishcount.pipeline.runner.run import Run
from fishcount.pipeline.store import layout
from fishcount.pipeline.store.layout import StudyPaths
from fishcount.pipeline.store.manifest import (
    REPORT,
    Manifest,
    PlannedFit,
    fitted_parts,
    read_manifest,
)

Wildcards = Any
InputFunction = Callable[[Wildcards], list[str]]

_DEFAULT_LIMIT = (100, 1)


class Wiring:
    def __init__(self, run: Run, workflow: Any, checkpoints: Any) -> None:
        self._run, self._workflow, self._checkpoints = run, workflow, checkpoints
        self._progress = cache(self._find_progress)
        self._manifests = cache(lambda study, _time: read_manifest(StudyPaths(study)))
        self._forced = cache(self._find_forced)

    def planned(self, pattern: str) -> InputFunction:
        """A file that the clean step wrote."""

        def files(wildcards: Wildcards) -> list[str]:
            self._manifest(wildcards.study)
            return [ancient(pattern.format(**wildcards))]

        return files

    def made_by(self, rule: str, *, for_step: str) -> InputFunction:
        """The outputs of `rule` that the manifest says a step reads."""

        def files(wildcards: Wildcards) -> list[str]:
            study, paths = wildcards.study, StudyPaths(wildcards.study)
            reads = self._manifest(study)["steps"][for_step.format(**wildcards)]["reads"]
            steps = [step for step in reads if step.startswith(f"{rule}/")]
            return [_as_input(paths.output(s), s in self._forced(study)) for s in steps]

        return files

    def part_reports(self, wildcards: Wildcards) -> list[str]:
        parts = fitted_parts(StudyPaths(wildcards.study), self._manifest(wildcards.study))
        return [_as_input(own.report, REPORT in self._forced(own.study)) for own in parts.values()]

    def compiled_program(self, wildcards: Wildcards) -> list[str]:
        """Only for a fit that is to run, so that compiling again refits nothing."""
        build, paths = self.fit(wildcards)["build"], StudyPaths(wildcards.study)
        is_kept = paths.fit(wildcards.fit).exists()
        is_kept = is_kept and f"fit/{wildcards.fit}" not in self._forced(wildcards.study)
        return [_as_input(layout.executable(build), False)] if build and not is_kept else []

    def study_reports(self, _: Wildcards) -> list[str]:
        run = self._run
        self._adjust_snakemake()
        if self._workflow.is_main_process:
            complete = all(self._progress(study)[1] for study in run.studies)
            if not complete or not status.index_is_current(run.listing):
                self._force(layout.INDEX)
        return [_as_input(StudyPaths(study).report, False) for study in run.studies]

    def fit(self, wildcards: Wildcards) -> PlannedFit:
        return self._manifest(wildcards.study)["fits"][wildcards.fit]

    def _manifest(self, study: str) -> Manifest:
        whole = study.partition("/")[0]
        if self._workflow.is_main_process:
            self._adjust_snakemake()
            if not self._progress(whole)[0]:
                self._force(StudyPaths(whole).manifest)
            self._checkpoints.clean.get(study=whole)
        return self._manifests(study, StudyPaths(study).manifest.stat().st_mtime_ns)

    def _find_progress(self, study: str) -> tuple[bool, bool]:
        return receipts.progress(StudyPaths(study), self._run.fingerprint(study))

    def _find_forced(self, study: str) -> set[str]:
        """The steps that the command line forces, and those that follow from them."""
        asked, paths = self._workflow.dag_settings, StudyPaths(study)
        named = _paths([*asked.forcerun, *(asked.targets if asked.forcetargets else ())])
        forced: set[str] = set()
        for name, step in self._manifest(study)["steps"].items():
            is_named = not named.isdisjoint(_paths([name.partition("/")[0], paths.output(name)]))
            if asked.forceall or is_named or forced.intersection(step["reads"]):
                forced.add(name)
        return forced

    def _force(self, output: Path) -> None:
        self._workflow.dag.forcefiles.add(output.as_posix())

    def _adjust_snakemake(self) -> None:
        workflow = self._workflow
        if workflow.execution_settings is None:  # nothing is to be run
            return
        # --force-use-threads, also in a study folder whose profile predates that setting.
        workflow.execution_settings.use_threads = True
        # No option lifts the default limit on jobs a second, which is meant for clusters. With it,
        # each job leaves a timer that wakes the scheduler every second, and delays the exit.
        limit = workflow.scheduling_settings.max_jobs_per_timespan
        if workflow.local_exec and limit and (limit.max_jobs, limit.timespan) == _DEFAULT_LIMIT:
            workflow.scheduling_settings.max_jobs_per_timespan = None


def _as_input(path: Path, is_remade: bool) -> str:
    return path.as_posix() if is_remade else ancient(path.as_posix())


def _paths(names: Iterable[str | Path]) -> set[Path]:
    return {Path.cwd() / name for name in names}
