"""One run of NUTS on either engine, returned in one shape."""

import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from fishcount.core.files import atomically, to_json
from fishcount.errors import FishcountError
from fishcount.inference.engine_choice import find_cmdstan, installed_cmdstan
from fishcount.inference.fit import Arrays, FitSpec, StanData
from fishcount.resources import stan_source

# Stan's names for the sampler statistics, and ArviZ's.
_STATISTICS = {
    "lp__": "lp",
    "accept_stat__": "acceptance_rate",
    "stepsize__": "step_size",
    "treedepth__": "tree_depth",
    "n_leapfrog__": "n_steps",
    "divergent__": "diverging",
    "energy__": "energy",
}
_LARGE_VARIABLE = 100
_MOST_BYTES = 350e6
"""For stanli's own copy of the draws, which has every variable of the program."""


@dataclass(frozen=True)
class Attempt:
    engine: str
    seed: int
    chains: int
    warmup: int
    draws: int
    adapt_delta: float
    max_depth: int
    metric: str
    thin: int = 1


def sample(
    spec: FitSpec, data: StanData, attempt: Attempt, threads: int, executable: Path | None
) -> tuple[Arrays, Arrays]:
    """The kept variables, with `log_lik` if the program has one, and the sampler statistics."""
    inits = spec.inits and [spec.inits[c % len(spec.inits)] for c in range(attempt.chains)]
    try:
        if attempt.engine == "cmdstan":
            draws, stats = _sample_cmdstan(spec, data, inits, attempt, threads, executable)
        else:
            draws, stats = _sample_stanli(spec, data, inits, attempt, threads)
    except (RuntimeError, ValueError) as error:
        raise FishcountError(f"Stan could not fit {spec.id}: {error}") from error
    stats = {_STATISTICS[name]: values for name, values in stats.items()}
    return draws, stats | {"diverging": stats["diverging"].astype(bool)}


def _sample_stanli(
    spec: FitSpec, data: StanData, inits: Any, attempt: Attempt, threads: int
) -> tuple[Arrays, Arrays]:
    import stanli

    model = stanli.Model(mir=_parsed(stan_source(spec.program)), data=to_json(data))

    def run_chains(chains: range) -> tuple[Arrays, Arrays]:
        run = model.sample(
            seed=attempt.seed + chains.start,
            chains=len(chains),
            warmup=attempt.warmup,
            samples=attempt.draws * attempt.thin,
            thin=attempt.thin,
            delta=attempt.adapt_delta,
            max_depth=attempt.max_depth,
            metric=attempt.metric,
            inits=inits and np.array([model.unconstrain(inits[c]) for c in chains]),
            parallel_chains=threads,
            refresh=0,
        )
        kept = [name for name in [*spec.dims, "log_lik"] if name in run.variables]
        draws = {name: _as_stored(run.draws(name)) for name in kept}
        return draws, {name: run[name].reshape(len(chains), -1) for name in _STATISTICS}

    # A very large model runs a few chains at a time. Stanli holds a parameter twice, in 8 bytes,
    # and most have a transformed twin.
    together = max(1, int(_MOST_BYTES / (3 * 8 * model.n_unconstrained * attempt.draws)))
    chains = range(attempt.chains)
    draws, stats = zip(
        *(run_chains(chains[first : first + together]) for first in chains[::together]), strict=True
    )
    return _joined(draws), _joined(stats)


def _joined(parts: Sequence[Arrays]) -> Arrays:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _as_stored(draws: np.ndarray) -> np.ndarray:
    """The draws in single precision if they are of a long vector, which halves their size."""
    is_large = draws[0, 0].size > _LARGE_VARIABLE
    return np.ascontiguousarray(draws, dtype=np.float32 if is_large else float)


@cache
def _parsed(source: str) -> str:
    import stanli

    return stanli.stan_to_mir(source)


def _sample_cmdstan(
    spec: FitSpec,
    data: StanData,
    inits: Any,
    attempt: Attempt,
    threads: int,
    executable: Path | None,
) -> tuple[Arrays, Arrays]:
    if executable is None:
        raise FishcountError(f"{spec.program} must be compiled before CmdStan can run it")
    with tempfile.TemporaryDirectory() as scratch:
        # A copied study folder may have lost the permission to execute.
        runnable = Path(shutil.copy(executable, scratch))
        runnable.chmod(0o700)
        run = (
            _cmdstanpy()
            .CmdStanModel(exe_file=runnable)
            .sample(
                data=data,
                seed=attempt.seed,
                chains=attempt.chains,
                iter_warmup=attempt.warmup,
                iter_sampling=attempt.draws * attempt.thin,
                thin=attempt.thin,
                adapt_delta=attempt.adapt_delta,
                max_treedepth=attempt.max_depth,
                metric=attempt.metric,
                inits=inits,
                parallel_chains=threads,
                output_dir=scratch,
                sig_figs=12,
                show_progress=False,
            )
        )
        draws = {}
        for name in [*spec.dims, "log_lik"]:
            if name in run.metadata.stan_vars:
                joined = np.asarray(run.stan_variable(name), dtype=float)
                if joined.size:
                    draws[name] = _as_stored(joined.reshape(attempt.chains, -1, *joined.shape[1:]))
        stats = run.method_variables()
    return draws, {name: stats[name].T for name in _STATISTICS}


def compile_program(program: str, executable: Path) -> None:
    """Compile in a scratch folder, since CmdStan's makefiles cannot take spaces in a path."""
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / f"{Path(program).name}.stan"
        source.write_text(stan_source(program), encoding="utf-8")
        try:
            compiled = _cmdstanpy().compile_stan_file(source)
        except (RuntimeError, ValueError) as error:
            raise FishcountError(
                f"CmdStan could not compile {program}; `engine: stanli` needs no compiler. {error}"
            ) from error
        with atomically(executable) as partial:
            shutil.copy(compiled, partial)


def engine_version(engine: str) -> str:
    if engine == "stanli":
        import stanli

        return str(stanli.__version__)
    return installed_cmdstan()


def _cmdstanpy() -> ModuleType:
    import cmdstanpy

    folder = find_cmdstan()
    if folder is None:
        raise FishcountError("CmdStan was not found on this machine; set CMDSTAN to its folder.")
    cmdstanpy.set_cmdstan_path(str(folder))
    return cmdstanpy
