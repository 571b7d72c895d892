"""Timing a sampler, and running JAGS."""

import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from arviz_stats.base import array_stats

from fishcount.inference import engines
from fishcount.inference.engine_choice import find_cmdstan
from fishcount.inference.fit import Arrays, FitSpec
from fishcount.inference.sampling import first_attempt


@dataclass(frozen=True)
class Timing:
    name: str
    draws: Arrays
    """The reported parameters, as (chain, draw, ...) arrays."""
    seconds: float
    """CPU seconds, with warm-up, and for stanli and JAGS with loading the program."""
    compile_seconds: float = 0.0

    def ess(self, variable: str | None = None) -> float:
        """The bulk ESS of one variable's slowest element, or of the slowest of all."""
        found = []
        for name in [variable] if variable else self.draws:
            columns = self.draws[name].reshape(*self.draws[name].shape[:2], -1)
            found += list(array_stats.ess(columns[:, :, np.ptp(columns, axis=(0, 1)) > 0], 0, 1))
        return float(min(found))


@contextmanager
def cpu_seconds() -> Iterator[Callable[[], float]]:
    """Yields a clock of the CPU time that this process and its children have used since."""
    start = sum(os.times()[:4])
    yield lambda: sum(os.times()[:4]) - start


def time_stan(
    name: str,
    spec: FitSpec,
    reported: Callable[[Arrays], Arrays] = dict,
    seeds: int = 1,
    **sampler: Any,
) -> list[Timing]:
    """A run on stanli, and one on CmdStan if there is one. `reported` picks the parameters.

    A run of under a second is noisy, so with several `seeds` it is the one of median speed.
    `spec.program` is relative to stan/, so a baseline is "../benchmarks/speed/NAME".
    """
    timings = []
    with tempfile.TemporaryDirectory() as scratch:
        executable = Path(scratch) / "model"
        for engine in ["stanli", "cmdstan"] if find_cmdstan() else ["stanli"]:
            with cpu_seconds() as clock:
                if engine == "cmdstan":
                    engines.compile_program(spec.program, executable)
                compiling = clock()
            runs = []
            for seed in range(1, seeds + 1):
                attempt = first_attempt(
                    spec, {"engine": engine, "chains": 4, "seed": seed} | sampler
                )
                with cpu_seconds() as clock:
                    draws, _ = engines.sample(spec, spec.data, attempt, 1, executable)
                    seconds = clock()
                draws.pop("log_lik", None)
                runs.append(Timing(f"{name}, {engine}", reported(draws), seconds, compiling))
            timings.append(sorted(runs, key=lambda run: run.ess() / run.seconds)[seeds // 2])
    return timings


def time_jags(
    model: Path,
    data: Mapping[str, Any],
    inits: Sequence[Mapping[str, Any]],
    monitor: Sequence[str],
    *,
    warmup: int,
    draws: int,
    thin: int = 1,
) -> Timing:
    """One chain for each entry of `inits`. NaN is a missing value; arrays come back flattened."""
    script = [
        f'model in "{model.resolve()}"',
        'data in "data.R"',
        f"compile, nchains({len(inits)})",
    ]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "data.R").write_text(_r_dump(data))
        for chain, start in enumerate(inits, 1):
            seed = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {chain}\n'
            (folder / f"inits{chain}.R").write_text(_r_dump(start) + seed)
            script.append(f'parameters in "inits{chain}.R", chain({chain})')
        script += ["initialize", f"update {warmup}"]
        script += [f"monitor {name}, thin({thin})" for name in monitor]
        script += [f"update {draws * thin}", "coda *", "exit"]
        (folder / "script").write_text("\n".join(script) + "\n")
        with cpu_seconds() as clock:
            run = subprocess.run(["jags", "script"], cwd=folder, capture_output=True, text=True)
            seconds = clock()
        if not (folder / "CODAindex.txt").exists():
            raise RuntimeError(f"JAGS failed:\n{run.stdout}{run.stderr}")
        chains = np.array(
            [np.loadtxt(folder / f"CODAchain{c}.txt", usecols=1) for c in range(1, len(inits) + 1)]
        )
        columns: dict[str, list[np.ndarray]] = {}
        for line in (folder / "CODAindex.txt").read_text().splitlines():
            name, first, last = line.split()
            columns.setdefault(name.split("[")[0], []).append(chains[:, int(first) - 1 : int(last)])
    return Timing("JAGS", {name: np.stack(c, axis=-1) for name, c in columns.items()}, seconds)


def _r_dump(values: Mapping[str, Any]) -> str:
    lines = []
    for name, value in values.items():
        array = np.asarray(value, dtype=float)
        text = ", ".join("NA" if np.isnan(x) else f"{x:.15g}" for x in array.ravel(order="F"))
        text = f"c({text})" if array.ndim else text
        if array.ndim > 1:
            text = f"structure({text}, .Dim = c({', '.join(map(str, array.shape))}))"
        lines.append(f'"{name}" <- {text}\n')
    return "".join(lines)


def print_table(baseline: Timing, others: Sequence[Timing], variable: str | None = None) -> None:
    print(
        f"\n| sampler | CPU s | compiling s | ESS of {variable or 'the slowest'} | per s | ratio |"
    )
    print("| --- " * 6 + "|")
    base = baseline.ess(variable) / baseline.seconds
    for timing in [baseline, *others]:
        ess = timing.ess(variable)
        print(
            f"| {timing.name} | {timing.seconds:.2f} | {timing.compile_seconds:.0f} | {ess:,.0f} | "
            f"{ess / timing.seconds:,.4g} | {ess / timing.seconds / base:,.1f} |"
        )
