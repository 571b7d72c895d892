"""Reference points, scores and the Stan density, each against an independent calculation."""

import numpy as np
import pytest
import stanli
from scipy import linalg, optimize, signal, stats

from fishcount.api import plan_study
from fishcount.core.files import to_json
from fishcount.methods.spawner_recruit.compare.curves import (
    mean_productivity,
    one_generation_spawners,
    reference_points,
)
from fishcount.methods.spawner_recruit.simulate import Population, simulate
from fishcount.resources import stan_source

CURVES = {
    "beverton_holt": lambda alpha, scale, s: alpha * s / (1 + s / scale),
    "ricker": lambda alpha, scale, s: alpha * s * np.exp(-s / scale),
}


@pytest.mark.parametrize("recruitment", CURVES)
@pytest.mark.parametrize("alpha", [1.05, 2.0, 5.4, 60.0])
def test_reference_points_maximise_yield(recruitment, alpha):
    def recruits(spawners):
        return CURVES[recruitment](alpha, 3000, spawners)

    best = optimize.minimize_scalar(lambda s: s - recruits(s), bounds=(0, 30_000))
    points = reference_points(recruitment, alpha, 3000)
    assert points["s_msy"] == pytest.approx(best.x, rel=1e-5)
    assert points["msy"] == pytest.approx(-best.fun, rel=1e-8)
    assert points["u_msy"] == pytest.approx(-best.fun / recruits(best.x), rel=1e-5)
    assert points["capacity"] == pytest.approx(recruits(np.geomspace(1, 1e9, 9999)).max(), rel=1e-4)


@pytest.mark.parametrize("recruitment", CURVES)
def test_a_stock_that_cannot_replace_itself_yields_nothing(recruitment):
    points = reference_points(recruitment, [0.4, 1.0], 3000)
    assert not np.any([points["s_msy"], points["u_msy"], points["msy"]])


@pytest.mark.parametrize("recruitment", CURVES)
@pytest.mark.parametrize("alpha", [1.05, 5.4, 60.0])
def test_s_gen_reaches_s_msy_in_one_generation(recruitment, alpha):
    s_gen = one_generation_spawners(recruitment, alpha, 3000)
    s_msy = reference_points(recruitment, alpha, 3000)["s_msy"]
    assert CURVES[recruitment](alpha, 3000, s_gen) == pytest.approx(s_msy)
    assert s_gen < s_msy
    assert one_generation_spawners(recruitment, 0.5, 3000) == 0


def test_the_corrected_productivity_is_that_of_the_mean_brood():
    errors = signal.lfilter([1, 0.4], [1, -0.5], np.random.default_rng(1).normal(0, 0.5, 400_000))
    assert mean_productivity(3, 0.25, 0.5, 0.4) == pytest.approx(
        3 * np.exp(errors).mean(), rel=0.01
    )


def arma_covariance(phi, theta, variance, size):
    first = variance * (1 + 2 * phi * theta + theta**2) / (1 - phi**2)
    second = variance * (1 + phi * theta) * (phi + theta) / (1 - phi**2)
    return linalg.toeplitz([first, *(second * phi ** np.arange(size - 1))])


def forward_log_density(p, table, data, recruitment):
    """The manual's equations, as a density over logs of fish and log odds of harvest."""
    normal, youngest = stats.norm.logpdf, data["youngest"]
    run, h, maturity = p["run"], p["harvest_rate"], p["maturity"]
    composition = np.exp(p["log_composition"]).reshape(len(maturity), -1).T
    returns, broods = composition * run[youngest:, None], len(composition)
    total, recruits = 0, []
    for t in range(broods):
        fish, shape = returns.diagonal(-t), p["maturity_precision"] * maturity
        if (seen := len(fish)) < len(maturity):
            fish = np.append(fish, np.exp(p["log_at_sea"][seen - 1]))
            shape = np.append(shape[:seen], shape[seen:].sum())
        recruits.append(fish.sum())
        total += stats.dirichlet.logpdf(fish / fish.sum(), shape) + np.log(fish / fish.sum()).sum()
    x = table["x1"].to_numpy()[:broods]
    curve = CURVES[recruitment](p["productivity"], p["half_saturation"], (run * (1 - h))[:broods])
    w = np.log(recruits / curve) - p["covariate_effect"] * x
    covariance = arma_covariance(p["phi"][0], p["theta"][0], p["process_variance"], broods)
    parents = (table["escapement"] != 0).to_numpy()[:broods]
    total += stats.multivariate_normal.logpdf(w[parents], cov=covariance[parents][:, parents])
    total += normal(np.log(recruits)[~parents], np.log(8000 / 20), 2).sum()
    early = np.triu_indices(len(maturity), 1)
    total += normal(np.log(returns / maturity)[early], p["early_mean"], p["early_sd"]).sum()
    total += normal(np.log([*run[:youngest], np.exp(p["early_mean"])]), np.log(8000), 2).sum()

    fished = (table["catch"] != 0).to_numpy()
    total += np.log(h * (1 - h) + ~fished).sum()
    miss = np.log(table["catch"][fished] / (run * h)[fished])
    total += np.nansum(normal(miss, 0, 0.1))
    variance = np.log1p(table["escapement_cv"] ** 2).fillna(float(p["observation_variance"]))
    variance = variance.mask(table["escapement"] == 0, 0.2**2)
    miss = np.log(table["escapement"].replace(0, 0.5) / (run * (1 - h)))
    pointwise = [*normal(miss, 0, np.sqrt(variance))[miss.notna()]]
    aged = table.filter(regex="^age").to_numpy()[youngest:]
    pointwise += [*stats.multinomial.logpmf(aged, aged.sum(axis=1), composition)]
    assert p["log_lik"] == pytest.approx(pointwise)

    scales = {"productivity": 10, "half_saturation": 24_000, "covariate_effect": 0.5}
    scales |= {"process_variance": 1, "observation_variance": 0.2}
    scales |= {"maturity_precision": 50, "early_sd": 1.5}
    total += sum(np.sum(normal(p[name], 0, scale)) for name, scale in scales.items())
    return total + sum(pointwise)


@pytest.mark.parametrize(("recruitment", "zeros"), [("beverton_holt", []), ("ricker", [6])])
def test_the_stan_density_is_the_forward_model(recruitment, zeros):
    """The sampler's coordinates, with a numerical Jacobian, give the model as it is written."""
    table, _ = simulate(Population(covariate_effects=(0.3,), youngest=2), 12)
    table.loc[[3, 8], "escapement"] = np.nan
    table.loc[[5, 8, 9], "catch"] = [0, np.nan, np.nan]
    table.loc[zeros, "escapement"] = 0
    table["escapement_cv"] = [0.3, np.nan] * 6
    (spec,) = plan_study(
        "spawner_recruit",
        table,
        data={"columns": {"covariates": ["x1"]}},
        priors={"typical_run": 8000},
        models={"m": {"recruitment": recruitment, "errors": "arma11"}},
    )[2].fits
    model = stanli.Model(stan_code=stan_source(spec.program), data=to_json(spec.data))

    def values(points):
        """A step too short to move returns each point's constrained and derived values."""
        still = {"warmup": 0, "samples": 1, "step_size": 1e-200, "adapt_engaged": False}
        fit = model.sample(
            chains=len(points), inits=points, max_depth=1, refresh=0, parallel_chains=1, **still
        )
        drawn = {name: fit.draws(name)[:, 0] for name in fit.variables if not name.endswith("__")}
        return [{name: draws[i] for name, draws in drawn.items()} for i in range(len(points))]

    def natural(p):
        h = p["harvest_rate"][table["catch"] != 0]
        shares = p["log_composition"].reshape(3, -1)
        parts = [np.log(p["run"]), np.log(h / (1 - h)), shares[1:] - shares[0], p["maturity"][1:]]
        names = ["log_total_weight", "log_at_sea", "productivity", "half_saturation", "phi"]
        names += ["theta", "covariate_effect", "process_variance", "observation_variance"]
        names += ["maturity_precision", "early_mean", "early_sd"]
        return np.concatenate([np.ravel(x) for x in [*parts, *(p[name] for name in names)]])

    gaps = []
    for start in spec.inits:
        point = model.unconstrain(start)
        here, *near = values(point + np.vstack([0 * point, 1e-7 * np.eye(len(point))]))
        jacobian = [(natural(p) - natural(here)) / 1e-7 for p in near]
        spare = stats.norm.logpdf(
            here["log_total_weight"], np.log(120 + here["maturity_precision"]), 130**-0.5
        )
        expected = forward_log_density(here, table, spec.data, recruitment) + spare.sum()
        gaps.append(model.log_prob_grad(point)[0] - expected - np.linalg.slogdet(jacobian)[1])
    assert np.ptp(gaps) < 1e-3
