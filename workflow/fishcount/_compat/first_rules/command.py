"""What the first release's rules run: python -m fishcount.pipeline LOG STEP ARGUMENTS..."""

import base64
import json
import sys
import traceback
import zlib
from collections.abc import Sequence
from contextlib import ExitStack, redirect_stderr, suppress
from pathlib import Path
from typing import Any

from fishcount._compat.wrappers.pipeline_status import write_index
from fishcount.errors import FishcountError, printable
from fishcount.pipeline.cache.receipts import write_failure
from fishcount.pipeline.jobs import steps
from fishcount.pipeline.runner.serving import explain
from fishcount.pipeline.runner.workers import INTERRUPTED
from fishcount.pipeline.store.layout import StudyPaths, program_of


def pack(value: Any) -> str:
    """Settings as one plain word, so that no text of the user's reaches a shell."""
    return base64.urlsafe_b64encode(zlib.compress(json.dumps(value).encode())).decode()


def _unpack(word: str) -> Any:
    return json.loads(zlib.decompress(base64.urlsafe_b64decode(word)))


def main(log: str, step: str, subject: str, *arguments: str) -> int:
    is_of_study = step not in ("compile", "index", "download")
    with suppress(OSError), ExitStack() as stack:  # on a full disk, closing the log fails too
        with suppress(OSError):
            Path(log).parent.mkdir(parents=True, exist_ok=True)
            file = stack.enter_context(Path(log).open("w", encoding="utf-8", buffering=1))
            stack.enter_context(redirect_stderr(file))
        message = ""
        try:
            for line in _run(step, subject, arguments) or ():
                _say(f"{subject}: {line}" if is_of_study else line)
        except KeyboardInterrupt:
            return INTERRUPTED
        except Exception as error:
            message = explain(error, log)
            traceback.print_exc()
    if not message:
        return 0
    print(printable(f"{subject if is_of_study else step} failed: {message}"), file=sys.stderr)
    if is_of_study:
        with suppress(OSError):
            name = step if step in ("clean", "report") else f"{step}/{arguments[0]}"
            write_failure(StudyPaths(subject), name, message)
    return 1


def _run(step: str, subject: str, arguments: Sequence[str]) -> steps.Lines:
    match step, *arguments:
        case "clean", token, settings:
            _clean(StudyPaths(subject), token, _unpack(settings))
        case "compile", executable:
            _say(f"compiling {program_of(subject)} for CmdStan")
            steps.compile_for_cmdstan(subject, executable)
        case "hand_off", fit:
            steps.hand_off(subject, fit)
        case "fit", fit, threads:
            _say(f"{subject}: fitting {fit}")
            return steps.fit(subject, fit, int(threads))
        case "compare", period:
            steps.compare(subject, period)
        case ("report",):
            _say(f"{subject}: writing the report")
            steps.report(subject)
        case "index", listing:
            write_index(_unpack(listing), subject)
        case ("download",):
            return steps.download(**_unpack(subject))
        case _:
            raise ValueError(f"unknown step {' '.join([step, *arguments])}")
    return None


def _say(line: str) -> None:
    print(line, file=sys.stderr)  # the log
    print(f"{line}\n", end="", flush=True)  # in one piece, as other jobs share the console


def _clean(paths: StudyPaths, token: str, settings: dict[str, Any]) -> None:
    from fishcount._compat.wrappers.pipeline_clean import clean

    if settings.get("by"):
        raise FishcountError(
            "`by` needs newer rules than this Snakefile has. Use `fishcount run`, or copy the "
            "Snakefile and workflow/rules of this version of fishcount."
        )
    clean(paths, token, settings)
