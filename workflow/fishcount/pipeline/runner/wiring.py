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

from fishcount.pipeline.runner.run import Run
from fishcount.pipeline.runner.session import stop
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

_PLANNED_BY_CLEAN = ("compile", "hand_off", "fit", "compare")


class Wiring:
    def __init__(self, run: Run, workflow: Any, checkpoints: Any) -> None:
        self._run, self._snakemake, self._checkpoints = run, Snakemake(workflow), checkpoints
        self._rule_name = self._snakemake.rule_namer()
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
            forced = self._forced(study)
            steps = [step for step in reads if step.startswith(f"{rule}/")]
            if self._snakemake.runs_jobs and self._snakemake.judges_by_times_alone:
                # Naming a finished step would bring all the years behind it into the graph.
                steps = [s for s in steps if s in forced or not paths.output(s).exists()]
            return [_as_input(paths.output(s), s in forced) for s in steps]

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
        session, studies = self._run.session, list(self._run.studies)
        self._snakemake.adjust_execution()
        if self._snakemake.is_main_process:
            self._announce_skipped()
            self._run.begin()
            if session.is_open or (not self._snakemake.runs_jobs and session.survey.has_work()):
                self._snakemake.force(layout.INDEX)
            studies = [study for study in studies if not session.obstacle(study)]
        return [_as_input(StudyPaths(study).report, False) for study in studies]

    def fit(self, wildcards: Wildcards) -> PlannedFit:
        return self._manifest(wildcards.study)["fits"][wildcards.fit]

    def _manifest(self, study: str) -> Manifest:
        whole = StudyPaths(StudyPaths(study).whole)
        self._run.require(whole.study)
        if self._snakemake.is_main_process:
            self._snakemake.adjust_execution()
            self._run.begin()
            self._await_plan(whole)
        return self._manifests(study, StudyPaths(study).manifest.stat().st_mtime_ns)

    def _await_plan(self, paths: StudyPaths) -> None:
        if obstacle := self._run.session.obstacle(paths.study):
            stop(f"{paths.study}: {obstacle}")
        self._refuse_to_stop_at_unplanned_jobs(paths)
        if not self._run.session.survey.is_intact(paths):
            self._snakemake.force(paths.manifest)
        self._checkpoints.clean.get(study=paths.study)

    def _refuse_to_stop_at_unplanned_jobs(self, paths: StudyPaths) -> None:
        """Snakemake cannot see past the checkpoint, so it would do too little and exit with 0."""
        until, omitted = self._snakemake.until(), self._snakemake.omit_from()
        if not until and not omitted:
            return
        hidden = {*_PLANNED_BY_CLEAN, *(["report"] if self._run.studies[paths.study].by else [])}
        names = until & set(map(self._rule_name, hidden))
        names |= omitted & set(map(self._rule_name, [*hidden, "report", "overview"]))
        folders = [paths.results / name for name in ("fits", "priors", "parts")]
        names |= {name for name in until | omitted if any(map(Path(name).is_relative_to, folders))}
        if names:
            stop(
                f"The run cannot stop at {', '.join(sorted(names))}, since those jobs are planned "
                "only once the data have been read. To make one fit alone, give its file as the "
                f"target: {paths.fit('MODEL/YEAR').as_posix()}."
            )

    def _find_forced(self, study: str) -> set[str]:
        """The steps that the command line forces, and those that follow from them."""
        paths = StudyPaths(study)
        named = _paths(self._snakemake.forced_targets())
        forced: set[str] = set()
        if not self._snakemake.forces_any:
            return forced
        for name, step in self._manifest(study)["steps"].items():
            rule = self._rule_name(name.partition("/")[0])
            is_named = not named.isdisjoint(_paths([rule, paths.output(name)]))
            if self._snakemake.forces_all or is_named or forced.intersection(step["reads"]):
                forced.add(name)
        return forced


def _as_input(path: Path, is_remade: bool) -> str:
    return path.as_posix() if is_remade else ancient(path.as_posix())


def _paths(names: Iterable[str | Path]) -> set[Path]:
    return {Path.cwd() / name for name in names}
