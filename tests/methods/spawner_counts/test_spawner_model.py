"""The Stan program and its Python twin, against scipy and without sampling."""

import runpy

import numpy as np
import pytest
import stanli
from scipy import stats

from fishcount.api import plan_study
from fishcount.core.files import to_json
from fishcount.methods.spawner_counts.compare import checks
from fishcount.methods.spawner_counts.fit import curves, fitting
from fishcount.methods.spawner_counts.simulate import simulate
from fishcount.resources import stan_source
from support import CASES, REPO, needs_cases

SEASON = [250.0, 310.0]


def spec_of(**model):
    surveys, _ = simulate(3, 2, residence_days=10)
    surveys["count"] = surveys["count"].round()
    return plan_study("spawner_counts", surveys, models={"m": model})[2].fits[0]


@pytest.mark.parametrize(
    ("theta", "reference", "mode"),
    [
        ([281.0, np.log(7)], stats.norm(281, 7), 281),
        ([281.0, np.log(7), 0], stats.norm(281, 7), 281),
        ([np.log(0.7 / 0.3)], stats.beta(1 / 0.3, 2, loc=250, scale=60), 250 + 0.7 * 60),
    ],
)
def test_curves_are_the_named_densities(theta, reference, mode):
    theta, day = np.array(theta), np.array([255.0, 280, 300])
    log_density = curves.log_height(day, theta, SEASON) - curves.log_width(theta, SEASON)
    assert log_density == pytest.approx(reference.logpdf(day))
    assert curves.timing_and_spread(theta, SEASON) == pytest.approx((mode, reference.std()))


@pytest.mark.parametrize("shape", ["gaussian", "beta"])
def test_stan_and_python_give_scipys_negative_binomial(shape):
    spec = spec_of(shape=shape, errors="negative_binomial")
    data, curve = spec.data, spec.data["curve"] - 1

    def stan(count):
        given = to_json(data | {"count": count})
        return stanli.Model(stan_code=stan_source(spec.program), data=given)

    model = stan(data["count"])
    start = model.unconstrain(spec.inits[0])
    run = model.sample(chains=1, warmup=0, samples=1, inits=start, refresh=0, seed=1)
    draw = {name: run.draws(name) for name in spec.dims}
    theta = draw["theta"][0, 0, curve]
    if shape == "gaussian":
        timing, run_curve = theta[:, 0], stats.norm(theta[:, 0], np.exp(theta[:, 1]))
    else:
        mode, (first, last) = 1 / (1 + np.exp(-theta[:, 0])), data["season"]
        timing = first + mode * (last - first)
        run_curve = stats.beta(1 / (1 - mode), 2, first, last - first)
    mean = np.exp(draw["log_fish_days"][0, 0, curve]) * run_curve.pdf(data["day"])
    height = run_curve.pdf(data["day"]) / run_curve.pdf(timing)
    size = height ** draw["tail_power"].item() / draw["count_error"].item() ** 2
    reference = stats.nbinom(size, size / (size + mean))
    expected = reference.logpmf(data["count"])
    few = data["few"][curve]
    scored = np.where(data["count"] < few, reference.logcdf(np.ceil(few) - 1), expected)
    assert fitting.log_likelihood(spec, draw)[0, 0] == pytest.approx(scored, rel=1e-5, abs=1e-6)

    # Other counts, at the same parameters, change Stan's target by the likelihood alone.
    point = model.unconstrain(
        {
            name: run.draws(name)[0, 0] if np.size(value) else []
            for name, value in spec.inits[0].items()
        }
    )
    more = data["count"] + 3
    change = stan(more).log_prob_grad(point)[0] - model.log_prob_grad(point)[0]
    dropped = np.log(more * (more - 1) * (more - 2)).sum()
    assert change - dropped == pytest.approx((reference.logpmf(more) - expected).sum())


def test_a_skewed_curve_has_the_area_and_moments_that_it_reports():
    theta, day = np.array([281.0, np.log(7), 0.6]), np.arange(200, 400, 0.01)
    density = np.exp(curves.log_height(day, theta, SEASON) - curves.log_width(theta, SEASON))
    assert np.trapezoid(density, day) == pytest.approx(1)
    assert np.average(day, weights=density) == pytest.approx(281)
    spread = np.sqrt(np.average((day - 281) ** 2, weights=density))
    found = curves.timing_and_spread(theta, SEASON)
    assert found == pytest.approx((day[density.argmax()], spread), abs=0.01)


@pytest.mark.parametrize("shape", ["gaussian", "skewed"])
def test_stan_and_python_agree_on_square_root_errors(shape):
    spec = spec_of(shape=shape)
    data, few = spec.data, spec.data["few"][spec.data["curve"] - 1]

    def stan(count):
        given = to_json(data | {"count": count})
        return stanli.Model(stan_code=stan_source(spec.program), data=given)

    model = stan(data["count"])
    start = model.unconstrain(spec.inits[0])
    run = model.sample(chains=1, warmup=0, samples=1, inits=start, refresh=0, seed=1)
    draw = {name: run.draws(name) for name in spec.dims}
    point = model.unconstrain(
        {name: run.draws(name)[0, 0] if np.size(x) else [] for name, x in spec.inits[0].items()}
    )
    mean, sd = (x[0] for x in fitting.mean_and_scatter(spec, {k: x[0] for k, x in draw.items()}))
    roots = stats.norm(mean / np.sqrt(mean + sd**2), sd)

    def target(count):
        return np.where(count < few, roots.logcdf(np.sqrt(few)), roots.logpdf(np.sqrt(count))).sum()

    other = np.where(np.arange(len(few)) % 3, data["count"] + 30, 0)
    change = stan(other).log_prob_grad(point)[0] - model.log_prob_grad(point)[0]
    assert change == pytest.approx(target(other) - target(data["count"]))

    count = data["count"]
    between = roots.cdf(np.sqrt(count + 0.5)) - roots.cdf(np.sqrt(abs(count - 0.5)))
    chance = np.where(count < few, roots.cdf(np.sqrt(few)), between)
    assert np.exp(fitting.log_likelihood(spec, draw)[0, 0]) == pytest.approx(chance, abs=1e-6)


def test_square_root_errors_keep_the_mean_of_a_count():
    mean = np.array([300.0, 1000.0])
    sd = fitting.root_scale(mean, 0.4, 0.3, np.array(1000.0))[1]
    counts = checks.draw_by_roots(np.tile(mean, (50_000, 1)), sd, np.random.default_rng(1))
    assert counts.mean(axis=0) == pytest.approx(mean, rel=0.02)


def test_a_vanishing_count_error_leaves_the_likelihood_smooth():
    """Rounding noise there would make false peaks, on which a chain could stick in warm-up."""
    spec = spec_of(errors="negative_binomial")
    model = stanli.Model(stan_code=stan_source(spec.program), data=to_json(spec.data))
    point = model.unconstrain(spec.inits[0])
    (error,) = np.flatnonzero(point != model.unconstrain(spec.inits[0] | {"count_error": 9}))
    targets = []
    for log_error in np.linspace(-20, -19.9, 20):
        point[error] = log_error
        targets.append(model.log_prob_grad(point)[0])
    assert abs(np.diff(targets, 2)).max() < 1e-3


def test_normal_errors_are_scored_as_probabilities():
    spec = spec_of(errors="normal")
    spec.data["count"] = np.r_[0, spec.data["count"][1:]]
    draw = {
        "theta": np.tile([280, np.log(10)], (1, 1, 6, 1)),
        "log_fish_days": np.full((1, 1, 6), np.log(2e4)),
        "count_error": np.array([[400.0]]),
    }
    count = spec.data["count"]
    reference = stats.norm(2e4 * stats.norm.pdf(spec.data["day"], 280, 10), 400)
    few = spec.data["few"][spec.data["curve"] - 1]
    rounds_to_it = reference.cdf(count + 0.5) - reference.cdf(count - 0.5)
    chance = np.where(count < few, reference.cdf(few), rounds_to_it)
    assert fitting.log_likelihood(spec, draw)[0, 0] == pytest.approx(np.log(chance), rel=1e-4)


@needs_cases
def test_the_start_lies_among_the_counts_of_a_rising_run_alone_in_its_year():
    """Started on the wrong side of such counts, a chain can explain them all as tail noise."""
    thinning = runpy.run_path(str(REPO / "benchmarks" / "thinning.py"))
    rows = thinning["thinned"](thinning["read_kokanee"](CASES / "kokanee"), seed=1)
    spec = plan_study("spawner_counts", rows)[2].fits[0]
    timing = spec.data["rough_theta"][spec.coords["river_year"].index("MISSION 2009"), 0]
    assert 255 < timing < 275
