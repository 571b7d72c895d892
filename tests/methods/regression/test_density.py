"""Stan's density in the sampler's units is the documented model, whatever those units are."""

import numpy as np
import pytest
import stanli
from scipy import stats

from fishcount.api import plan_study
from fishcount.core.files import to_json
from fishcount.methods.regression.fit.fitting import all_rows, response_of
from fishcount.methods.regression.simulate import NET_SETS, net_sets
from fishcount.resources import stan_source

STEP = 1e-5


def parameters(model, spec, points):
    """The model's own parameters at each point, by a step of the sampler too short to move."""
    still = {"warmup": 0, "samples": 1, "step_size": 1e-14, "adapt_engaged": False, "max_depth": 1}
    run = model.sample(chains=len(points), inits=points, parallel_chains=1, refresh=0, **still)
    names = [name for name in [*spec.dims, "scatter"] if name not in ("sigma", "dispersion")]
    every = {name: run.draws(name)[:, 0] for name in {*names, *spec.dims}}
    return every, np.column_stack([every[name] for name in names])


def documented(spec, at):
    rows, data, scale = all_rows(spec), spec.data, spec.data["response_scale"]
    response = response_of(spec, at, rows)
    density = stats.norm.logpdf(at["coefficient"], data["coefficient_mean"], 2.5 * scale).sum()
    density += stats.norm.logpdf(at["site_effect"], 0, at["site_sd"]).sum()
    density += stats.norm.logpdf(at["effect"], 0, np.r_[scale, at["pool_sd"]][data["pool"]]).sum()
    density -= (at["site_sd"].sum() + at["pool_sd"].sum()) / scale
    if "deviation" in at:
        response = response.shifted(at["deviation"][rows.place])
        lags = np.abs(np.arange(data["T"]) - np.arange(data["T"])[:, None])
        covariance = at["year_sd"] ** 2 * at["autocorrelation"] ** lags
        density += stats.multivariate_normal.logpdf(at["deviation"], cov=covariance)
        # An exponential total and a uniform share, as a density of the two sds.
        total = np.hypot(at["year_sd"], at["scatter"])
        density += np.log(at["year_sd"] * at["scatter"] / total**3) - total / data["total_sd_mean"]
    else:
        density -= at["scatter"] / scale
    return density + response.log_likelihood(rows.y).sum()


@pytest.mark.parametrize(
    ("family", "deviates"), [("negative_binomial", True), ("tweedie", True), ("lognormal", False)]
)
def test_the_density_with_covariates_and_random_sites_is_the_documented_one(family, deviates):
    rows = net_sets(rows=300, sites=6, years=6, family=family)[0]
    rows = rows.iloc[np.r_[:300, :20]]  # some rows share a cell
    models = {"m": {"family": family, "year_deviations": deviates}}
    spec = plan_study("regression", rows, models=models, site_levels="random", **NET_SETS)[2].fits[
        0
    ]
    model = stanli.Model(stan_code=stan_source(spec.program), data=to_json(spec.data))
    size, gaps = model.n_unconstrained, []
    for point in np.random.default_rng(1).normal(0, 0.7, (4, size)):
        every, table = parameters(model, spec, point + STEP * np.r_[[np.zeros(size)], np.eye(size)])
        jacobian = np.linalg.slogdet((table[1:] - table[0]) / STEP)[1]
        density = documented(spec, {name: values[0] for name, values in every.items()})
        gaps.append(model.log_prob_grad(point)[0] - density - jacobian)
    assert np.ptp(gaps) < 0.03
