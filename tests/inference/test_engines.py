"""Both engines give the same posterior from every Stan program."""

import os
import runpy
import subprocess
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from arviz_stats.base import array_stats

from fishcount import methods
from fishcount.inference.engines import compile_program
from fishcount.inference.sampling import first_attempt, fit_model
from fishcount.pipeline.cache.keys import build_name
from fishcount.resources import STAN, stan_source
from support import REPO

PROGRAMS = sorted(path.stem for path in STAN.glob("*.stan"))
CMDSTAN = os.environ.get("FISHCOUNT_TEST_CMDSTAN")
OLD_STANC = os.environ.get("FISHCOUNT_TEST_OLD_STANC")


@cache
def specs_of(method):
    return runpy.run_path(str(REPO / "tests/methods" / method / "specs.py"))["specs"]()


def specs_using(program):
    (method,) = [name for name in methods.names() if program.startswith(name)]
    return [spec for spec in specs_of(method) if spec.program == program]


def quantile_and_error(draws, prob):
    error = array_stats.mcse(draws, 0, 1, method="quantile", prob=prob)
    return np.quantile(draws, prob, axis=(0, 1)), error


@pytest.mark.slow
@pytest.mark.skipif(not OLD_STANC, reason="needs an old stanc: run .ci/conda-engine test")
@pytest.mark.parametrize("program", PROGRAMS)
def test_the_oldest_compiler_accepts_the_syntax(program, tmp_path):
    source = tmp_path / f"{program}.stan"
    source.write_text(stan_source(program), encoding="utf-8")
    checked = subprocess.run([OLD_STANC, source], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stderr


@pytest.mark.slow
@pytest.mark.skipif(not CMDSTAN, reason="needs CmdStan: run .ci/conda-engine test")
@pytest.mark.parametrize("program", PROGRAMS)
def test_engines_agree(program, monkeypatch):
    monkeypatch.setenv("CMDSTAN", CMDSTAN)
    specs = specs_using(program)
    assert specs, f"no specs.py has a fit of {program}"
    # Compiling takes minutes, so a program is kept beside CmdStan until its text changes.
    executable = Path(CMDSTAN).parent / "programs" / build_name(program)
    if not executable.exists():
        compile_program(program, executable)
    for spec in specs:
        attempt = first_attempt(spec, {"engine": "stanli", "chains": 4, "seed": 1})
        embedded = fit_model(spec, attempt)
        compiled = fit_model(
            spec, replace(attempt, engine="cmdstan", seed=7), executable=executable
        )
        assert embedded.diagnostics.ok, embedded.diagnostics
        assert compiled.diagnostics.ok, compiled.diagnostics
        assert embedded.posterior.keys() == compiled.posterior.keys()
        assert (embedded.log_likelihood is None) == (compiled.log_likelihood is None)
        for name, ours in embedded.posterior.items():
            assert ours.shape[2:] == compiled.posterior[name].shape[2:]
            for prob in (0.1, 0.5, 0.9):
                one, one_error = quantile_and_error(ours, prob)
                other, other_error = quantile_and_error(compiled.posterior[name], prob)
                # Five Monte Carlo errors, as hundreds of quantiles are compared.
                allowed = 5 * np.nan_to_num(np.hypot(one_error, other_error)) + 1e-6 * abs(one)
                assert np.all(abs(one - other) <= allowed), (spec.id, name, prob, one, other)
