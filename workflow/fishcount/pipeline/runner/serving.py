"""A worker: runs one step for each line of JSON on its input, and answers each with a line.

Its arguments are modules to import ahead of need.
"""

import gc
import json
import os
import sys
import threading
import time
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import psutil

from fishcount.errors import FishcountError, explain_os_error
from fishcount.pipeline.jobs.steps import STEPS
from fishcount.pipeline.runner.workers import (
    INTERRUPTED,
    PARENT,
    PREPARE_FOR_REPORTS,
    Reply,
    Request,
)


def serve(imports: list[str]) -> None:
    replies = os.fdopen(os.dup(1), "w", encoding="utf-8")
    _write_to(Path(os.devnull))
    with suppress(Exception):  # the step that needs the module will report it
        for module in imports:
            import_module(module)
    for line in sys.stdin.buffer:
        if line == PREPARE_FOR_REPORTS:
            with suppress(Exception):
                import_module("fishcount.pipeline.jobs.render").warm_up()
        else:
            print(json.dumps(_run(json.loads(line))), file=replies, flush=True)


def _run(request: Request) -> Reply:
    _write_to(Path(request["log"]))
    reply: Reply = {"lines": [], "error": ""}
    try:
        for line in STEPS[request["step"]](*request["arguments"]) or ():
            reply["lines"].append(line)
            print(line, flush=True)
    except Exception as error:
        reply["error"] = explain(error, request["log"])
        if isinstance(error, MemoryError):
            reply["death"] = "ran out of memory."
        with suppress(OSError):
            traceback.print_exc()
    reply["bytes_held"] = psutil.Process().memory_info().rss
    return reply


def _end_with(parent: int) -> None:
    """End this worker when its run is killed, or it could overwrite the next run's results."""
    with suppress(psutil.NoSuchProcess):
        run = psutil.Process(parent)
        while run.is_running() and run.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    for sampler in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            sampler.kill()
    os._exit(INTERRUPTED)


def _write_to(log: Path) -> None:
    """Send all output to the log, that of compiled libraries too."""
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        file = log.open("wb")
    except OSError:  # the step itself will meet a full disk, and say so
        file = Path(os.devnull).open("wb")  # noqa: SIM115
    with file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)


def explain(error: Exception, log: str) -> str:
    if isinstance(error, FishcountError):
        return str(error)
    if isinstance(error, OSError):
        return explain_os_error(error)
    if isinstance(error, MemoryError):
        return "The job ran out of memory."
    return f"{type(error).__name__}: {error}. This is a fault in fishcount; {log} has the details."


if __name__ == "__main__":
    gc.set_threshold(50_000)  # at the default, a fifth of an import goes to looking for garbage
    if PARENT in os.environ:
        threading.Thread(target=_end_with, args=[int(os.environ[PARENT])], daemon=True).start()
    # os._exit, since unloading the libraries would take longer than most steps.
    try:
        serve(sys.argv[1:])
    except (KeyboardInterrupt, BrokenPipeError):
        os._exit(INTERRUPTED)
    os._exit(0)
