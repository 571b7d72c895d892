"""What a user sees during a run and after it."""

import logging
from typing import Any

from fishcount.pipeline import layout, status
from fishcount.pipeline.layout import StudyPaths

_JOB_BLOCKS = {
    "job_info",
    "group_info",
    "job_started",
    "job_finished",
    "run_info",
    "resources_info",
    "workflow_started",
}
_CHATTER = (
    *("host: ", "Using shell", "Assuming unrestricted", "Building DAG", "Retrieving input"),
    *("Select jobs to execute", "Execute ", "Updating checkpoint", "DAG of jobs will be updated"),
    *("Conda environments: ignored", "Job failed, going on", "Storing output"),
)


class BriefConsole(logging.Filter):
    """Drops Snakemake's block about each job, since the steps say what they are doing.

    A dry run and --verbose keep everything. A cluster run keeps Snakemake's account of failed
    jobs, which cannot speak for themselves there.
    """

    def __init__(self, workflow: Any) -> None:
        super().__init__()
        self._workflow = workflow
        self._tenths_shown = 0

    def filter(self, record: logging.LogRecord) -> bool:
        if self._workflow.dryrun or self._workflow.output_settings.verbose:
            return True
        about = vars(record)
        event, text = str(about.get("event") or "").lower(), str(record.msg)
        if event == "progress":
            # The total is known only once the clean steps have planned their fits.
            planning = any(job.is_checkpoint for job in self._workflow.dag.needrun_jobs())
            tenths = 0 if planning else 10 * about["done"] // max(about["total"], 1)
            is_news, self._tenths_shown = tenths > self._tenths_shown, tenths
            return is_news
        if event == "job_error" or text.startswith("RuleException:\nCalledProcessError"):
            return self._workflow.non_local_exec
        return event not in _JOB_BLOCKS and not text.startswith(_CHATTER)


def closing_summary(listing: status.Listing) -> str:
    """Each study's headline, warnings and report, or why it has none."""
    lines = []
    for name, about in listing.items():
        found = status.study_status(name, about["fingerprint"])
        if found.state == "skipped":
            continue
        mark = " FAILED" if found.state == "failed" else " (simulated)" * about["simulated"]
        lines += ["", f"{name}{mark}: {found.message}"]
        lines += [f"  warning: {warning}" for warning in found.warnings]
        if found.state == "done":
            lines.append(f"  report: {StudyPaths(name).report.resolve()}")
    return "\n".join([*lines, "", f"All studies: {layout.INDEX.resolve()}"])
