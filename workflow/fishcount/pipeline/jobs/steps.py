"""What each rule does, in the process that a worker gives it. A step imports only what it needs."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from fishcount.core.files import Json
from fishcount.pipeline.store.layout import StudyPaths, program_of
from fishcount.pipeline.store.manifest import StepName

if TYPE_CHECKING:
    from fishcount.pipeline.config import PublishedFile

Lines = Iterable[str] | None
"""What a step has to tell the console once it is done."""


def clean(
    study: str,
    fingerprint: str,
    settings: Json,
    from_config_yaml: bool,
    inputs: dict[str, str] | None = None,
) -> Lines:
    from fishcount.pipeline.jobs import clean

    clean.clean_study(StudyPaths(study), fingerprint, settings, from_config_yaml, inputs)
    return None


def compile_for_cmdstan(build: str, executable: str) -> Lines:
    from fishcount.inference.engines import compile_program

    compile_program(program_of(build), Path(executable))
    return None


def hand_off(study: str, fit_id: str) -> Lines:
    from fishcount.pipeline.jobs import fit

    fit.hand_off(StudyPaths(study), fit_id)
    return None


def fit(study: str, fit_id: str, threads: int) -> Lines:
    from fishcount.pipeline.jobs import fit

    return [fit.fit(StudyPaths(study), fit_id, threads)]


def compare(study: str, period: str) -> Lines:
    from fishcount.pipeline.jobs import compare

    compare.compare(StudyPaths(study), period)
    return None


def report(study: str) -> Lines:
    from fishcount.pipeline.jobs.report import publish

    publish(StudyPaths(study))
    return None


def download(files: "list[PublishedFile]", mirror: str | None) -> Lines:
    from fishcount.pipeline import download

    return download.download(files, mirror)


STEPS: dict[StepName, Callable[..., Lines]] = {
    "clean": clean,
    "compile": compile_for_cmdstan,
    "hand_off": hand_off,
    "fit": fit,
    "compare": compare,
    "report": report,
    "overview": report,
    "download": download,
}
