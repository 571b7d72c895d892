"""The Stan programs against the equations, written out independently."""

import numpy as np
import pandas as pd
import pytest
import stanli
from scipy import stats

from fishcount.api import plan_study
from fishcount.methods.encounter.fit import fitting
from fishcount.methods.encounter.fit.stan_data import stan_events
from fishcount.methods.encounter.settings import LIKELIHOODS
from fishcount.resources import stan_source

EVENTS = pd.DataFrame(
    {
        "year": 2021,
        "month": [5, 5, 5, 7, 10, 10, 7, 5],
        "segment": list("AAAAABBB"),
        "count": [0, 0, 3, 1, 0, 7, 2, 0],
        "distance_m": [200, 200, 200, 450, 300, 900, 900, 150],
    }
)
PRIOR = {"inherited": 1, "mu0": 0.7, "n0": 3.0, "alpha": 4.0, "beta": 5.0}


def summed_over_n(y, present, p, dispersion=None):
    """The N-mixture as it is defined: y ~ Binomial(N, p), summed over N."""
    n = np.arange(3000)[:, None]
    if dispersion is None:
        fish = stats.poisson.pmf(n, present)
    else:
        fish = stats.nbinom.pmf(n, dispersion, dispersion / (dispersion + present))
    return np.log((stats.binom.pmf(y, n, p) * fish).sum(axis=0))


def events_log_likelihood(likelihood, y, present, p, dispersion):
    if likelihood == "binary":
        return stats.bernoulli.logpmf(y > 0, p * (1 - np.exp(-present)))
    return summed_over_n(y, present, p, dispersion if likelihood == "negative_binomial" else None)


def spec_for(likelihood, structure="segment"):
    models = {"m": {"likelihood": likelihood, "structure": structure}}
    study = {"models": models, "detection": {"a": 6, "b": 4}, "first_update": 2021}
    return plan_study("encounter", EVENTS, **study)[2].fits[-1]


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
def test_condensed_rows_give_the_likelihood_of_every_event(likelihood):
    rng = np.random.default_rng(1)
    f = np.r_[rng.lognormal(np.log(0.4), 0.6, 3000), 18.0]
    y = rng.negative_binomial(0.7, 0.7 / (0.7 + 2 * f))
    data = stan_events(pd.DataFrame({"cell": 0, "y": y, "f": f}), likelihood, 1)
    assert data["R"] + data["R_fish"] + data["sizes"] < 40
    name = {"binary": "capture", "negative_binomial": "schooling"}.get(likelihood, likelihood)
    source = f"functions {{{stan_source('functions/encounter/likelihood')}}} model {{}}"
    function = stanli.Function(f"{name}_likelihood", stan_code=source)
    gaps = []
    for rate, p, dispersion in [(2, 0.6, 0.7), (1.5, 0.9, 0.3), (3, 0.5, 20)]:
        given = {"n": data["n"], "y": data["y"]}
        given |= {"m_event": rate * data["f"], "m_fish": rate * data["f_fish"]}
        if likelihood == "binary":
            given["p"] = p
            exact = stats.bernoulli.logpmf(y > 0, p * (1 - np.exp(-rate * f)))
        elif likelihood == "poisson":
            exact = stats.poisson.logpmf(y, rate * f)
        else:
            given |= {key: data[key] for key in ("times", "catch_size")}
            given["dispersion"] = float(dispersion)
            exact = stats.nbinom.logpmf(y, dispersion, dispersion / (dispersion + rate * f))
        gaps.append(function(given) - exact.sum())
    assert np.ptp(gaps) < 0.01


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
def test_each_events_log_likelihood_and_chance_of_a_capture(likelihood):
    spec = spec_for(likelihood)
    posterior = {
        "log_density": np.log([[[2.0, 6.0]]]),
        "detection": np.array([[0.6]]),
        "dispersion": np.array([[[1.7]]]),
    }
    scored = {name: np.array(values) for name, values in spec.extra["scored"].items()}
    present, y = scored["f"] * np.array([2.0, 6.0])[scored["cell"]], scored["y"]
    expected = events_log_likelihood(likelihood, y, present, 0.6, 1.7)
    assert fitting.log_likelihood(spec, posterior)[0, 0] == pytest.approx(expected)
    none = np.exp(events_log_likelihood(likelihood, 0 * y, present, 0.6, 1.7))
    captures = fitting.capture_log_likelihood(spec, posterior)[0, 0]
    assert captures == pytest.approx(stats.bernoulli.logpmf(y > 0, 1 - none))


@pytest.mark.parametrize("inherited", [0, 1])
@pytest.mark.parametrize("structure", ["segment", "nested"])
@pytest.mark.parametrize("likelihood", LIKELIHOODS)
def test_the_whole_log_posterior(likelihood, structure, inherited):
    """Stan's target is the model's density times the Jacobian of the map to its parameters."""
    spec = spec_for(likelihood, structure)
    prior = {f"prior_{key}": value for key, value in (PRIOR | {"inherited": inherited}).items()}
    model = stanli.Model(stan_code=stan_source(spec.program), data=spec.data | prior)
    scored = {name: np.array(values) for name, values in spec.extra["scored"].items()}

    def parameters(point):
        """The model's parameters at an unconstrained point: a step too short to leave it."""
        still = {"warmup": 0, "samples": 1, "adapt_engaged": False, "step_size": 1e-14}
        run = model.sample(chains=1, inits=point, max_depth=1, refresh=0, **still)
        names = ["mean_log_rate", "between_variance", "log_rate"]
        names += ["segment_log_rate", "within_variance"] * (structure == "nested")
        names += {"binary": ["p"], "negative_binomial": ["schooling", "dispersion"]}.get(
            likelihood, []
        )
        return {name: np.ravel(run[name]) for name in names}

    def free(point):
        values = parameters(point)
        return np.concatenate([v for name, v in values.items() if name != "dispersion"])

    def log_posterior(point):
        at = parameters(point)
        mu, v, p = at["mean_log_rate"], at["between_variance"], at.get("p", 0.5)
        terms = [stats.beta.logpdf(p, 6, 4), stats.expon.logpdf(at.get("schooling", 0))]
        if inherited:
            terms += [
                stats.invgamma.logpdf(v, 4, scale=5),
                stats.norm.logpdf(mu, 0.7, (v / 3) ** 0.5),
            ]
        else:
            terms += [stats.chi2.logpdf(v, 1, scale=2.5**2), stats.norm.logpdf(mu, 0.7, 5)]
        terms.append(stats.norm.logpdf(at.get("segment_log_rate", at["log_rate"]), mu, v**0.5))
        if structure == "nested":
            means = np.repeat(at["segment_log_rate"], 3)
            terms.append(stats.norm.logpdf(at["log_rate"], means, at["within_variance"] ** 0.5))
        present = scored["f"] * np.exp(at["log_rate"])[scored["cell"]]
        if likelihood != "binary":  # the rate is of fish caught, whatever the detection
            present /= p
        terms.append(
            events_log_likelihood(likelihood, scored["y"], present, p, at.get("dispersion"))
        )
        steps = 1e-5 * np.eye(len(point))
        jacobian = [(free(point + step) - free(point - step)) / 2e-5 for step in steps]
        return sum(np.sum(term) for term in terms) + np.linalg.slogdet(jacobian)[1]

    points = np.random.default_rng(1).uniform(-1, 0, (3, model.n_unconstrained))
    gaps = [model.log_prob_grad(point)[0] - log_posterior(point) for point in points]
    assert np.ptp(gaps) < 1e-5
