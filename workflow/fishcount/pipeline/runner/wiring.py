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
from fishcount.pipeline.runner.snakemake_internals import Snakemake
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


class Wiring:
    def __init__(self, run: Run, workflow: Any, checkpoints: Any) -> None:
        self._run, self._snakemake, self._checkpoints = run, Snakemake(workflow), checkpoints
        self._progress = cache(self._find_progress)
        self._manifests = cache(lambda study, _time: read_manifest(StudyPaths(study)))
        self._forced = cache(self._find_forced)
        self._announce_skipped = cache(run.announce_skipped)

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
        """The executable, but only for a fit that is to run, so that compiling again refits
        nothing.
        """
        build, paths = self.fit(wildcards)["build"], StudyPaths(wildcards.study)
        is_kept = paths.fit(wildcards.fit).exists()
        is_kept = is_kept and f"fit/{wildcards.fit}" not in self._forced(wildcards.study)
        return [_as_input(layout.executable(build), False)] if build and not is_kept else []

    def index_after_download(self, _: Wildcards) -> list[str]:
        """The index page. Missing data are fetched now, as no fit can be planned without them."""
        if self._snakemake.runs_jobs:
            self._run.download_missing()
        return [layout.INDEX.as_posix()]

    def study_reports(self, _: Wildcards) -> list[str]:
        run = self._run
        self._snakemake.adjust_execution()
        if self._snakemake.is_main_process:
            self._announce_skipped()
            complete = all(self._progress(study)[1] for study in run.studies)
            if not complete or not status.index_is_current(run.listing):
                self._snakemake.force(layout.INDEX)
        return [_as_input(StudyPaths(study).report, False) for study in run.studies]

    def fit(self, wildcards: Wildcards) -> PlannedFit:
        return self._manifest(wildcards.study)["fits"][wildcards.fit]

    def _manifest(self, study: str) -> Manifest:
        whole = study.partition("/")[0]
        self._run.require(whole)
        if self._snakemake.is_main_process:
            self._snakemake.adjust_execution()
            if not self._progress(whole)[0]:
                self._snakemake.force(StudyPaths(whole).manifest)
            self._checkpoints.clean.get(study=whole)
        return self._manifests(study, StudyPaths(study).manifest.stat().st_mtime_ns)

    def _find_progress(self, study: str) -> tuple[bool, bool]:
        return receipts.progress(StudyPaths(study), self._run.fingerprint(study))

    def _find_forced(self, study: str) -> set[str]:
        """The steps that the command line forces, and those that follow from them."""
        paths = StudyPaths(study)
        named = _paths(self._snakemake.forced_targets())
        forced: set[str] = set()
        for name, step in self._manifest(study)["steps"].items():
            is_named = not named.isdisjoint(_paths([name.partition("/")[0], paths.output(name)]))
            if self._snakemake.forces_all or is_named or forced.intersection(step["reads"]):
                forced.add(name)
        return forced


def _as_input(path: Path, is_remade: bool) -> str:
    return path.as_posix() if is_remade else ancient(path.as_posix())


def _paths(names: Iterable[str | Path]) -> set[Path]:
    return {Path.cwd() / name for name in names}
