import math

import numpy as np
import pytest
from scipy.special import betaln, gammaln, xlogy

from fishcount.methods.removal.compare.classical import carle_strub, delury, leslie, zippin


def test_carle_strub_gives_the_textbook_values():
    found = carle_strub([38, 26, 12])
    assert found.abundance == 91
    assert found.abundance_se == pytest.approx(9.7, abs=0.05)
    assert found.capture_probability == pytest.approx(0.444, abs=0.0005)
    assert found.note == ""
    assert carle_strub([5, 7, 8]).abundance == 44
    assert carle_strub([72, 56, 46, 30, 24]).abundance == 298


@pytest.mark.parametrize("catches", [[38, 26, 12], [142, 81], [9, 1, 1], [226, 122, 125, 56]])
def test_estimates_maximise_their_likelihoods(catches):
    total = sum(catches)
    n = np.arange(total, 20 * total)
    escapes = (n[:, None] - np.cumsum(catches)).sum(axis=1)
    ways = gammaln(n + 1) - gammaln(n - total + 1)
    p = total / (total + escapes)
    assert carle_strub(catches).abundance == n[np.argmax(ways + betaln(total + 1, escapes + 1))]
    profile = ways + xlogy(total, p) + xlogy(escapes, 1 - p)
    assert zippin(catches).abundance == pytest.approx(n[np.argmax(profile)], abs=1)


def test_errors_match_the_two_pass_formulas():
    first, second = 60_000, 20_000
    found, total = zippin([first, second]), first + second
    count_se = first * second * math.sqrt(total) / (first - second) ** 2
    assert found.abundance_se == pytest.approx(count_se, rel=1e-3)
    p_se = math.sqrt(second * total / first**3)
    assert found.capture_probability_se == pytest.approx(p_se, rel=1e-3)


@pytest.mark.parametrize(
    ("estimator", "catches", "reason"),
    [
        (carle_strub, [0, 0, 0], "No fish"),
        (zippin, [0, 0], "No fish"),
        (carle_strub, [17], "One pass"),
        (zippin, [5, 7, 8], "do not fall"),
        (zippin, [100, 75, 240], "do not fall"),
    ],
)
def test_no_estimate_comes_with_a_reason(estimator, catches, reason):
    found = estimator(catches)
    assert math.isnan(found.abundance)
    assert reason in found.note


@pytest.mark.parametrize("catches", [[100, 75, 240], [0, 0, 1], [1, 10**7], [10**7] * 30])
def test_catches_that_do_not_fall_are_flagged_and_do_not_hang(catches):
    found = carle_strub(catches)
    assert found.abundance >= sum(catches)
    assert "unreliable" in found.note


def test_a_standard_error_of_zero_is_explained():
    found = zippin([32, 0, 0])
    assert (found.abundance, found.abundance_se) == (32, 0)
    assert "understates" in found.note


def test_leslie_and_delury_are_their_regressions():
    catches, efforts = np.array([131, 69, 99, 78, 56, 76]), np.array([7, 5, 7, 6, 6, 9])
    for estimator, x, y in (
        (leslie, catches.cumsum() - catches, catches / efforts),
        (delury, efforts.cumsum() - efforts, np.log(catches / efforts)),
    ):
        (slope, intercept), covariance = np.polyfit(x, y, 1, cov=True)
        top = intercept if estimator is leslie else np.exp(intercept)
        gradient = np.array([top / slope**2, -(1 if estimator is leslie else top) / slope])
        found = estimator(catches.tolist(), efforts.tolist())
        assert found.abundance == pytest.approx(-top / slope)
        assert found.abundance_se == pytest.approx(np.sqrt(gradient @ covariance @ gradient))


@pytest.mark.parametrize(
    ("estimator", "catches", "reason"),
    [
        (leslie, [5, 5, 5], "does not fall"),
        (leslie, [0, 0, 4], "does not fall"),
        (delury, [9, 3, 0], "logarithm"),
    ],
)
def test_a_regression_with_no_answer_says_why(estimator, catches, reason):
    found = estimator(catches, [1, 1, 1])
    assert math.isnan(found.abundance)
    assert reason in found.note
