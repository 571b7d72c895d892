"""Sends each job to a worker, tells the console of it, and records why it failed."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fishcount.pipeline.cache.receipts import failure_of, write_failure
from fishcount.pipeline.runner.console import Console, JobFailedError
from fishcount.pipeline.runner.snakemake_internals import Snakemake
from fishcount.pipeline.runner.workers import Workers
from fishcount.pipeline.store.layout import StudyPaths
from fishcount.pipeline.store.manifest import REPORT, StepName, read_manifest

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
_RUN_AGAIN = " Run again to finish it."
_ANNOUNCED = ("compile", "fit", "report", "overview")


@dataclass(frozen=True)
class Job:
    step: StepName
    arguments: Sequence[Any]
    """For the step's function in `jobs.steps`."""
    study: str = ""
    """A study or one of its parts. Empty for a job that serves them all."""
    subject: str = ""
    """The fit, period or program."""

    @property
    def doing(self) -> str:
        return _DOING[self.step].format(self.subject)

    @property
    def receipt(self) -> str:
        """The step's name among a study's receipts."""
        step = REPORT if self.step == "overview" else self.step
        return f"{step}/{self.subject}" if self.subject else step

    @property
    def owner(self) -> str:
        """`trout`, or `trout, Upper Lake` for a part."""
        whole, _, folder = self.study.partition("/")
        label = read_manifest(StudyPaths(self.study)).get("part") if folder else ""
        return f"{whole}, {label}" if label else whole


@dataclass(frozen=True)
class Dispatcher:
    workers: Workers
    console: Console
    snakemake: Snakemake | None

    def run(self, job: Job, logs: Iterable[str], waiting: Iterable[str]) -> None:
        """Raises `JobFailedError` once it has recorded a failure for the `waiting` studies."""
        (log,), studies = map(str, logs), list(map(StudyPaths, waiting))
        for paths in studies:
            if failure_of(paths, job.receipt):  # this is a retry
                paths.receipt(job.receipt).unlink()
        prefix = f"{owner}: " if (owner := job.owner) else ""
        with self.console.running(prefix + job.doing, announce=job.step in _ANNOUNCED):
            try:
                reply = self.workers.run(
                    {"step": job.step, "arguments": [*job.arguments], "log": log}
                )
            except InterruptedError:  # by the user, so the study is unfinished and has not failed
                raise JobFailedError("Interrupted.") from None
        for line in reply["lines"]:
            self.console.say(prefix + line, always=job.step == "download")
        message = reply["error"]
        if death := reply.get("death"):
            message = f"The job ({job.doing}) {death}{_RUN_AGAIN}"
        if not message:
            return
        if self.snakemake and self.snakemake.will_retry(log):
            cause = message.removesuffix(_RUN_AGAIN)
            self.console.say(f"{prefix}{cause} Trying again.", always=True)
        else:
            self.console.failed_studies.add(job.study)
            self.console.say(f"{owner or job.step} failed: {message}", always=True)
        _record_failure(job, message, Path(log), studies)
        raise JobFailedError(message)


def _record_failure(job: Job, message: str, log: Path, studies: list[StudyPaths]) -> None:
    with suppress(OSError):  # the failure may be a full disk
        with log.open("a", encoding="utf-8") as file:
            print(message, file=file)
        for paths in studies:
            write_failure(paths, job.receipt, message)
