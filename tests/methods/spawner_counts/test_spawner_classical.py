import numpy as np
import pytest
from scipy import optimize, stats

from fishcount.methods.spawner_counts.compare import classical, expansion
from fishcount.methods.spawner_counts.settings import Uncertain

DAY, COUNT = np.array([2.0, 5, 8, 11, 14]), np.array([1.0, 3, 5, 2, 1])
GAUSSIANS = [classical.gaussian_log, classical.gaussian_ls, classical.gaussian_glm]


def estimates(found):
    return [value for value, _ in found.values.values()]


def bell(day, area, timing, spread):
    return area * stats.norm.pdf(day, timing, spread)


def test_the_sources_worked_example():
    assert estimates(classical.trapezoid(DAY, COUNT)) == [33]
    assert estimates(classical.peak(DAY, COUNT)) == [5]
    by_logs, by_squares = classical.gaussian_log(DAY, COUNT), classical.gaussian_ls(DAY, COUNT)
    assert estimates(by_logs) == pytest.approx([35.942, 7.830, 3.546], abs=1e-3)
    assert estimates(by_squares) == pytest.approx([34.864, 7.566, 2.906], abs=2e-3)


def test_the_trapezoid_averages_repeats_and_adds_tails():
    day, count = np.array([0.0, 10, 10, 20]), np.array([2.0, 10, 20, 4])
    assert estimates(classical.trapezoid(day, count)) == [85 + 95]
    assert estimates(classical.trapezoid(day, count, tail_days=5.5)) == [180 + 5.5 * 6]


@pytest.mark.parametrize("estimator", GAUSSIANS)
def test_an_exact_bell_is_recovered(estimator):
    day = np.array([255.0, 262, 275, 281, 299])
    assert estimates(estimator(day, bell(day, 5e4, 277, 8))) == pytest.approx([5e4, 277, 8])


def test_least_squares_errors_match_scipy():
    _, covariance = optimize.curve_fit(bell, DAY, COUNT, [30, 8, 3])
    errors = [error for _, error in classical.gaussian_ls(DAY, COUNT).values.values()]
    assert errors == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)


def test_the_glm_error_matches_the_scatter_of_repeated_surveys():
    day, rng = np.arange(250.0, 311, 5), np.random.default_rng(1)
    counts = 4 * rng.poisson(bell(day, 1e4, 280, 12) / 4, (400, len(day)))
    areas, errors = np.transpose(
        [classical.gaussian_glm(day, count).values["fish_days"] for count in counts]
    )
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(areas.std(), rel=0.1)


@pytest.mark.parametrize("estimator", GAUSSIANS)
@pytest.mark.parametrize(
    ("count", "reason"),
    [
        ([9, 3, 1, 3, 9], "opens upward"),
        ([4, 4, 4, 4, 4], "flat"),
        ([1, 2, 4, 8, 16], "no area"),
        ([0, 0, 7, 3, 0], "three survey days"),
        ([0, 0, 0, 0, 0], "three survey days"),
    ],
)
def test_counts_that_make_no_bell_give_a_reason(estimator, count, reason):
    found = estimator(DAY, np.array(count, dtype=float))
    assert not found.values
    assert reason in found.note


def test_a_peak_beyond_the_surveys_is_called_a_guess():
    assert "guess" in classical.gaussian_glm(DAY, bell(DAY, 1000, 20, 6)).note


def test_a_peak_far_above_every_count_is_called_a_guess():
    day, count = np.array([250.0, 255, 305, 310]), np.array([2.0, 30, 28, 1])
    assert "guess" in classical.gaussian_glm(day, count).note
    assert not classical.gaussian_glm(DAY, COUNT).note


def test_residence_and_efficiency_keep_their_means_and_errors():
    rng, exact = np.random.default_rng(1), Uncertain(mean=1)
    stay, seen = Uncertain(mean=10, sd=2), Uncertain(mean=0.8, sd=0.1)
    for given, pair in ((stay, (stay, exact)), (seen, (exact, seen))):
        draws = expansion.days_per_spawner(*pair, (100_000,), rng)
        assert (draws.mean(), draws.std()) == pytest.approx((given.mean, given.sd), rel=0.01)
    relative = np.sqrt(0.1**2 + 0.2**2 + 0.125**2)
    assert expansion.classical_spawners(800, 80, stay, seen) == pytest.approx((100, 100 * relative))
