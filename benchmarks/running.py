"""Timing a whole run of the workflow on two cores."""

import csv
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class TimedRun:
    seconds: float
    cpu_seconds: float
    sampler_seconds: float
    """Of the fits that this run made."""
    fits: int
    peak_mb: float
    """Of the largest process."""
    all_ok: bool


def timed_run(folder: Path) -> TimedRun:
    before = _diagnostics(folder)
    command = [sys.executable, "-m", "fishcount", "run", "-d", str(folder), "--cores", "2"]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as run:
        printed = run.stdout.read().decode() if run.stdout else ""
        _, failed, usage = os.wait4(run.pid, 0)
    seconds = time.perf_counter() - start
    if failed:
        raise RuntimeError(printed)
    after = _diagnostics(folder)
    new = [row for row in after if row not in before]
    return TimedRun(
        seconds=seconds,
        cpu_seconds=usage.ru_utime + usage.ru_stime,
        sampler_seconds=sum(float(row["seconds"]) for row in new),
        fits=len(new),
        peak_mb=usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3),
        all_ok=all(row["ok"] == "true" for row in after),
    )


def _diagnostics(folder: Path) -> list[dict[str, str]]:
    tables = folder.glob("results/*/diagnostics.csv")
    return [row for table in tables for row in csv.DictReader(table.read_text().splitlines())]
