"""All that reads or sets Snakemake's internals, so that a new version is checked in one place."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_DEFAULT_LIMIT = (100, 1)
"""Snakemake's default limit on jobs, as jobs and seconds."""
_JOBS_FAILED = "At least one job did not complete"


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
    def changes_paths(self) -> bool:
        """Whether the Snakefile that is being parsed is a module with a prefix for its files."""
        replace = self.workflow.modifier.path_modifier.replace_prefix
        return any(replace(path, "output") != path for path in ("results/a", "reports/a"))

    def rule_namer(self) -> Callable[[str], str]:
        """Gives a rule of the Snakefile being parsed the name that `use rule ... as` gave it."""
        return self.workflow.modifier.modify_rulename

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
    def judges_by_times_alone(self) -> bool:
        """Whether a job may list other inputs than last time without being rerun for that."""
        return {trigger.name for trigger in self.workflow.dag_settings.rerun_triggers} == {"MTIME"}

    @property
    def forces_all(self) -> bool:
        return self.workflow.dag_settings.forceall

    @property
    def forces_any(self) -> bool:
        return self.forces_all or bool(self.forced_targets())

    def until(self) -> set[str]:
        """The rules and files of `--until`."""
        return set(map(str, self.workflow.dag_settings.until))

    def omit_from(self) -> set[str]:
        return set(map(str, self.workflow.dag_settings.omit_from))

    def will_retry(self, log: str) -> bool:
        """Whether the running job with this log has an attempt left."""
        running = list(self.workflow.scheduler.running) if self.is_main_process else []
        return any(log in job.log and job.attempt <= job.restart_times for job in running)

    def forget_files_seen(self) -> None:
        self.workflow.iocache.clear()

    def after_execution(self, end: Callable[[bool], bool]) -> None:
        """Call `end` however the run ends, in a module too, and with nothing to do.

        It is told whether Snakemake has an error of its own still to print, and says whether the
        run must count as failed although every job succeeded.
        """
        from snakemake.exceptions import WorkflowError

        execute = self.workflow.execute

        def execute_then_end(*arguments: Any, **keywords: Any) -> Any:
            try:
                result = execute(*arguments, **keywords)
            except BaseException as error:
                end(_JOBS_FAILED not in str(error))
                raise
            if end(False):
                raise WorkflowError(f"{_JOBS_FAILED} its work; see the summary.")
            return result

        self.workflow.execute = execute_then_end

    def before_deleting_output(self, delete: Callable[[bool], None]) -> None:
        """Call `delete` ahead of `--delete-all-output`, telling it whether this is a dry run."""
        delete_output = self.workflow.delete_output

        def delete_ours_first(only_temp: bool = False, dryrun: bool = False) -> None:
            if not only_temp:
                delete(dryrun)
            delete_output(only_temp=only_temp, dryrun=dryrun)

        self.workflow.delete_output = delete_ours_first

    def forced_targets(self) -> list[str | Path]:
        """The rules and files that the command line forces."""
        asked = self.workflow.dag_settings
        return [*asked.forcerun, *(asked.targets if asked.forcetargets else ())]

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
