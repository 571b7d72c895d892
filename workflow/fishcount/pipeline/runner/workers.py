"""The processes in which steps run.

Importing the numerical libraries takes longer than most steps, so a worker is kept for further
jobs. Snakemake still decides what runs and when, and a crash takes only its own job with it.
"""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any, NotRequired, TypedDict

from fishcount.core.threads import ONE_THREAD
from fishcount.pipeline.store.manifest import StepName
from fishcount.resources import PACKAGE

INTERRUPTED = 130
PARENT = "FISHCOUNT_PARENT"
"""The environment variable that names the process which a worker must not outlive."""
_MOST_BYTES_KEPT = 450_000_000
"""A worker that holds more memory than this after a job is replaced."""
PREPARE_FOR_REPORTS = b"prepare for reports\n"
_REPORTS: set[StepName] = {"report", "overview"}
_IMPORT_SECONDS = 2.0
"""About what ArviZ takes to import."""


class Request(TypedDict):
    step: StepName
    arguments: list[Any]
    log: str


class Reply(TypedDict):
    lines: list[str]
    error: str
    death: NotRequired[str]
    """How the worker ended, if it did, such as `was killed by SIGKILL.`"""
    bytes_held: NotRequired[int]
    """The worker measures itself, since on Windows the process that we start is a launcher."""


def own_code() -> dict[str, str]:
    """The environment in which a checkout's jobs run that checkout's code."""
    if PACKAGE.parent.name != "workflow":
        return {}
    paths = [str(PACKAGE.parent), os.environ.get("PYTHONPATH", "")]
    return {"PYTHONPATH": os.pathsep.join(filter(None, paths))}


class _Worker:
    def __init__(self, *imports: str) -> None:
        environment = {**ONE_THREAD, **os.environ, **own_code()}
        environment["PYTHONIOENCODING"] = "utf-8:replace"
        environment[PARENT] = str(os.getpid())
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "fishcount.pipeline.runner.serving", *imports],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
        )
        self.has_run: set[StepName] = set()

    def ask(self, request: Request) -> Reply | None:
        """Send a request and wait for its reply. None if the process died."""
        assert self.process.stdin and self.process.stdout
        self.has_run.add(request["step"])
        with suppress(OSError):
            self.process.stdin.write(f"{json.dumps(request)}\n".encode())
            self.process.stdin.flush()
        line = self.process.stdout.readline()
        return json.loads(line) if line.endswith(b"\n") else None

    def prepare_for_reports(self) -> None:
        """Have it import what reports need. It does not reply."""
        assert self.process.stdin
        self.has_run |= _REPORTS
        with suppress(OSError):
            self.process.stdin.write(PREPARE_FOR_REPORTS)
            self.process.stdin.flush()

    def close(self) -> int:
        with suppress(OSError, ValueError):
            self.process.communicate()
        return self.process.wait()


class Workers:
    """Starts a worker whenever none is idle, so there are as many as jobs that ran at once."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._lock = threading.Condition()
        self._patience = 0.0

    def start_pair(self) -> None:
        """While one worker reads the data, the other imports what comparing models will need."""
        late = _Worker("arviz_stats", "fishcount.pipeline.jobs.compare")
        late.has_run.add("compare")
        self._idle += [late, _Worker("fishcount.pipeline.jobs.clean")]
        self._patience = _IMPORT_SECONDS

    def run(self, request: Request) -> Reply:
        worker = self._take(request["step"])
        reply = worker.ask(request)
        if reply is None:
            if (code := worker.close()) in (INTERRUPTED, -signal.SIGINT):
                raise InterruptedError
            death = _cause_of_death(code)
            return {"lines": [], "error": f"The job {death}", "death": death}
        if reply["error"] or reply.get("bytes_held", 0) > _MOST_BYTES_KEPT:
            worker.close()
        else:
            with self._lock:
                self._idle.append(worker)
                self._lock.notify_all()
        return reply

    def _take(self, step: StepName) -> _Worker:
        with self._lock:
            if step == "compare":
                self._wait_for_one_that_ran(step)
            self._idle = [worker for worker in self._idle if worker.process.poll() is None]
            self._idle.sort(key=lambda worker: (step in worker.has_run, -len(worker.has_run)))
            worker = self._idle.pop() if self._idle else _Worker()
            # Reports come next, and an idle worker has time to get ready for them.
            if step == "compare" and self._idle and not _REPORTS & self._idle[0].has_run:
                self._idle[0].prepare_for_reports()
            return worker

    def _wait_for_one_that_ran(self, step: StepName) -> None:
        """Wait for a worker that has this step's imports, for no longer in all than importing
        takes.
        """
        start = time.monotonic()
        self._lock.wait_for(lambda: any(step in w.has_run for w in self._idle), self._patience)
        self._patience = max(0, self._patience - (time.monotonic() - start))

    def close(self) -> None:
        while self._idle:
            worker = self._idle.pop()
            worker.process.kill()  # it has no job, but may be importing what no job came to need
            worker.close()


def _cause_of_death(code: int) -> str:
    if code >= 0:
        return f"crashed (exit code {code})."
    name = signal.Signals(-code).name
    hint = (
        " The system does that when memory runs out: use fewer cores, or give jobs more memory."
        if name == "SIGKILL"
        else ""
    )
    return f"was killed by {name}.{hint}"
