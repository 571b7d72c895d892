from dataclasses import replace

import numpy as np
import pytest
from arviz_stats.base import array_stats

from fishcount import resources
from fishcount.errors import FishcountError
from fishcount.inference import engine_choice, engines
from fishcount.inference.diagnostics import diagnose, rhat_and_ess
from fishcount.inference.fit import FitSpec, Tuning
from fishcount.inference.netcdf import read_fit, write_fit
from fishcount.inference.sampling import MAX_ATTEMPTS, first_attempt, fit_model

SAMPLER = {"engine": "stanli", "chains": 4, "seed": 1, "warmup": 200}
NORMAL = """
parameters { matrix[2, 3] x; }
model { for (i in 1:2) for (j in 1:3) x[i, j] ~ normal(10 * i + j, 0.1); }
"""
FUNNEL = "parameters { real s; vector[9] x; } model { s ~ normal(0, 6); x ~ normal(0, exp(s)); }"


@pytest.fixture
def spec_of(tmp_path, monkeypatch):
    monkeypatch.setattr(resources, "STAN", tmp_path)

    def make(program, **dims):
        (tmp_path / "toy.stan").write_text(program)
        return FitSpec("toy", "toy", {}, dims)

    return make


def test_draws_keep_their_shape_on_disk_and_ignore_the_number_of_threads(spec_of, tmp_path):
    spec = replace(spec_of(NORMAL, x=["row", "column"]), coords={"row": ["é", "川"]})
    one, two = (fit_model(spec, first_attempt(spec, SAMPLER), threads=n) for n in (1, 2))
    write_fit(two, tmp_path / "fit.nc", key="current")
    stored = read_fit(tmp_path / "fit.nc", spec, key="current")
    assert np.array_equal(stored.posterior["x"], one.posterior["x"])
    assert stored.flat("x").mean(axis=0) == pytest.approx(
        np.add.outer([10, 20], [1, 2, 3]), abs=0.01
    )
    with pytest.raises(FishcountError, match="out of date"):
        read_fit(tmp_path / "fit.nc", spec, key="other")


def test_too_few_draws_are_retried_with_more(spec_of):
    spec = spec_of("parameters { real x; } model { x ~ std_normal(); }", x=[])
    fit = fit_model(spec, first_attempt(spec, SAMPLER | {"draws": 150}))
    assert fit.diagnostics.ok
    assert fit.sampler["attempts"] > 1
    assert fit.posterior["x"].shape[1] > 150


def test_paths_that_were_cut_too_short_are_retried_at_full_length(spec_of):
    ridge = "parameters { real x; real y; } model { x ~ std_normal(); y ~ normal(x, 0.05); }"
    spec = replace(spec_of(ridge, x=[]), tuning=Tuning(draws=2000, max_depth=2))
    fit = fit_model(spec, first_attempt(spec, SAMPLER))
    assert fit.diagnostics.ok
    assert [fit.sampler[key] for key in ("attempts", "max_depth", "thin")] == [2, 10, 1]


def test_chains_that_run_apart_to_save_memory_keep_their_own_starts_and_seeds(spec_of, monkeypatch):
    monkeypatch.setattr(engines, "_MOST_BYTES", 1)
    two_modes = "parameters { real x; } model { target += normal_lpdf(abs(x) | 50, 1); }"
    spec = replace(spec_of(two_modes, x=[]), inits=[{"x": 50}, {"x": -50}])
    draws, stats = engines.sample(spec, {}, first_attempt(spec, SAMPLER), 2, None)
    assert draws["x"].mean(axis=1) == pytest.approx([50, -50, 50, -50], abs=0.2)
    assert abs(np.corrcoef(draws["x"])[0, 2]) < 0.15
    assert stats["diverging"].shape == draws["x"].shape


@pytest.mark.parametrize(("depth", "cut_short"), [(10, 0), (1, 1)])
def test_a_hopeless_fit_stops_retrying_and_says_that_it_missed(spec_of, depth, cut_short):
    spec = replace(spec_of(FUNNEL, s=[]), tuning=Tuning(max_depth=depth))
    fit = fit_model(spec, first_attempt(spec, SAMPLER | {"draws": 40, "warmup": 40}))
    assert not fit.diagnostics.ok
    assert fit.sampler["attempts"] == MAX_ATTEMPTS + cut_short


@pytest.mark.parametrize("shape", [(4, 500), (2, 41), (3, 20)])
def test_rhat_and_ess_equal_arvizs(shape):
    noise = np.random.default_rng(1).normal(size=(*shape, 3))
    walk, apart = noise.cumsum(axis=1), np.arange(shape[0]).reshape(-1, 1, 1)
    antithetic = noise - 0.8 * np.roll(noise, 1, axis=1)
    kinds = [noise, walk, walk % 7, noise.round(), noise + apart, noise * (1 + apart), antithetic]
    draws = np.concatenate(kinds, axis=2)
    rhat, ess = rhat_and_ess(draws)
    assert rhat == pytest.approx(array_stats.rhat(draws, 0, 1))
    assert ess == pytest.approx(array_stats.ess(draws, 0, 1), rel=1e-6)


def test_each_threshold_decides_ok():
    good, calm = np.random.default_rng(1).normal(size=(4, 1000)), np.zeros((4, 1000), bool)
    divergent = np.arange(4000).reshape(4, 1000)

    def ok(draws, diverging=calm):
        return diagnose({"x": draws, "fixed": np.ones((4, 1000))}, diverging, 0).ok

    assert ok(good, divergent < 4)
    assert not ok(good, divergent < 5)
    assert not ok(good + np.array([[0], [0], [0], [0.5]]))
    assert not ok(np.repeat(good[:, :50], 20, axis=1))
    assert not ok(np.where(divergent == 7, np.nan, good))


@pytest.mark.parametrize(
    ("cmdstan", "cmdstanpy", "engine"),
    [("2.27.0", "1.3.2", "cmdstan"), ("2.27.0", "2.0.0", "stanli"), ("2.37.0", "2.0.0", "cmdstan")],
)
def test_auto_takes_a_cmdstan_that_cmdstanpy_supports(
    tmp_path, monkeypatch, cmdstan, cmdstanpy, engine
):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/stanc").touch()
    (tmp_path / "makefile").write_text(f"CMDSTAN_VERSION := {cmdstan}\n")
    monkeypatch.setenv("CMDSTAN", str(tmp_path))
    monkeypatch.setattr(engine_choice, "version", lambda _: cmdstanpy)
    assert engine_choice.resolve_engine("auto") == engine


def test_asking_for_a_missing_cmdstan_says_what_to_do():
    with pytest.raises(FishcountError, match="engine: stanli"):
        engine_choice.resolve_engine("cmdstan")
