from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

from fishcount.inference.nig import NormalInverseGamma


def test_the_moment_match_recovers_known_parameters():
    rng = np.random.default_rng(1)
    variance = stats.invgamma(9, scale=12).rvs(400_000, random_state=rng)
    mean = rng.normal(-1.5, np.sqrt(variance / 6))
    found = NormalInverseGamma.from_draws(mean, variance)
    assert astuple(found) == pytest.approx((-1.5, 6, 9, 12), rel=0.02)


def test_retaining_a_share_keeps_both_means_and_scales_the_information():
    kept = NormalInverseGamma(mu0=1, n0=8, alpha=6, beta=10).retaining(0.25)
    assert (kept.mu0, kept.n0, kept.alpha) == (1, 2, 3)
    assert stats.invgamma(kept.alpha, scale=kept.beta).mean() == pytest.approx(10 / 5)


def test_draws_follow_the_truncated_distribution():
    mean, variance = NormalInverseGamma(1, 4, 2.5, 9).draw(5000, np.random.default_rng(1), 10)
    whole = stats.invgamma(2.5, scale=9)
    assert stats.kstest(variance, lambda x: whole.cdf(x) / whole.cdf(10)).pvalue > 0.01
    assert stats.kstest((mean - 1) / np.sqrt(variance / 4), "norm").pvalue > 0.01


def test_an_exact_value_gives_the_conjugate_update_and_a_doubtful_one_teaches_less():
    prior = NormalInverseGamma(mu0=1, n0=3, alpha=4, beta=2)
    assert prior.updated(np.full(9, 5.0)) == NormalInverseGamma(2, 4, 4.5, 2 + 3 / 4 * 16 / 2)
    doubtful = prior.updated(np.array([2.0, 8.0]))
    assert doubtful.mu0 == 2
    assert doubtful.n0 < 4
