"""Helpers for tests that disturb a run while it is going."""

import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from support import snakemake_command


def start(folder, *options):
    """Snakemake in a process group of its own, as a terminal would start it."""
    return subprocess.Popen(
        snakemake_command(folder, *options),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def read_until(run, text):
    assert any(text in line for line in run.stdout), f"the run never said {text}"


def wait_for(condition):
    for _ in range(30_000):
        if found := condition():
            return found
        time.sleep(0.005)
    pytest.fail("the awaited moment never came")


def running_step(run, step):
    """The worker that is writing to this step's log."""
    for child in psutil.Process(run.pid).children(recursive=True):
        with suppress(psutil.Error, OSError):
            if f"/logs/{step}" in str(Path(f"/proc/{child.pid}/fd/1").readlink()):
                return child
    return None
