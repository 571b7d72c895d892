"""All that reads or sets Snakemake's internals, so that a new version is checked in one place."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

_DEFAULT_LIMIT = (100, 1)
"""Snakemake's default limit on jobs, as jobs and seconds."""


@dataclass(frozen=True)
class Snakemake:
    workflow: Any
    """The Snakefile's `workflow`."""

    @property
    def is_main_process(self) -> bool:
        """False in a cluster job, which parses the Snakefile again."""
        return self.workflow.is_main_process

    @property
    def is_dry_run(self) -> bool:
        return self.workflow.dryrun

    @property
    def runs_jobs(self) -> bool:
        """False for a dry run, a drawing of the graph, and a cluster job's own parse."""
        will_execute = self.workflow.execution_settings is not None
        return self.is_main_process and will_execute and not self.is_dry_run

    @property
    def is_verbose(self) -> bool:
        return self.workflow.output_settings.verbose

    @property
    def uses_cluster(self) -> bool:
        return self.workflow.non_local_exec

    @property
    def runs_jobs_side_by_side_here(self) -> bool:
        return self.workflow.local_exec and self.workflow.cores > 1

    @property
    def replaces_config(self) -> bool:
        """Whether `--replace-workflow-config` was given."""
        return self.workflow.config_settings.replace_workflow_config

    @property
    def forces_all(self) -> bool:
        return self.workflow.dag_settings.forceall

    def forced_targets(self) -> list[str | Path]:
        """The rules and files that the command line forces."""
        asked = self.workflow.dag_settings
        return [*asked.forcerun, *(asked.targets if asked.forcetargets else ())]

    def rules_to_run(self) -> set[str]:
        return {job.name for job in self.workflow.dag.needrun_jobs()}

    def studies_to_clean(self) -> set[str]:
        """Those whose checkpoint has not finished, and whose other jobs are not yet known."""
        jobs = self.workflow.dag.needrun_jobs()
        return {job.wildcards.get("study") for job in jobs if job.is_checkpoint}

    def force(self, output: Path) -> None:
        self.workflow.dag.forcefiles.add(output.as_posix())

    def adjust_execution(self) -> None:
        """Set two things that no option in a study folder's profile can be relied on to set."""
        workflow = self.workflow
        if workflow.execution_settings is None:  # nothing is to be run
            return
        workflow.execution_settings.use_threads = True  # as --force-use-threads
        # The default limit on jobs a second is meant for clusters. With it, each job leaves a
        # timer that wakes the scheduler every second, and delays the exit.
        limit = workflow.scheduling_settings.max_jobs_per_timespan
        if workflow.local_exec and limit and (limit.max_jobs, limit.timespan) == _DEFAULT_LIMIT:
            workflow.scheduling_settings.max_jobs_per_timespan = None
