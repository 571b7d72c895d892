"""Closed populations, against explicit sums, textbook figures and simulated truth."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit, gammaln, logsumexp

from fishcount.api import analyse, fit_plan, plan_study
from fishcount.core.files import to_json
from fishcount.errors import TooFewFishError
from fishcount.methods.mark_recapture.clean.closed.samples import Samples
from fishcount.methods.mark_recapture.clean.histories import Histories
from fishcount.methods.mark_recapture.compare.closed import checks
from fishcount.methods.mark_recapture.compare.closed.classical import classical_rows
from fishcount.methods.mark_recapture.compare.closed.quantities import population
from fishcount.methods.mark_recapture.fit.closed import likelihood
from fishcount.methods.mark_recapture.fit.fitting import log_likelihood
from fishcount.methods.mark_recapture.settings import MarkLoss
from fishcount.methods.mark_recapture.simulate import example, simulate, simulate_closed
from fishcount.pipeline.jobs.render import render_report
from support import CASES, needs_cases

QUICK = {"chains": 2, "draws": 1000}
MT, MTH = {"m": {}}, {"m": {"heterogeneity": True}}


def run(table, **settings):
    return analyse("mark_recapture", table, population="closed", sampler=QUICK, **settings)


def planned(table, **settings):
    study, data, plan, _ = plan_study("mark_recapture", table, population="closed", **settings)
    return study, Samples.from_tables(data), plan


def two_samples(*rows):
    table = pd.DataFrame(rows, columns=["marked", "caught", "recaptured"])
    return table.assign(stratum=list("abcdef")[: len(rows)]) if len(rows) > 1 else table


def limits(row):
    return [row["q2.5"], row["median"], row["q97.5"]]


def joint_with_size(histories, logit, sd, sizes):
    """log p(histories, N) under the prior 1 / N, fish by fish, with another quadrature."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(80)
    p, weights = expit(logit + sd * nodes[:, None]), weights / weights.sum()
    total, seen = 0, histories["frequency"].abs().sum()
    for history, fish in histories.itertuples(index=False):
        y = np.array(list(history.rstrip("0") if fish < 0 else history)) == "1"
        own = p[:, : len(y)]
        total += abs(fish) * np.log(weights @ np.where(y, own, 1 - own).prod(axis=1))
    unseen = (sizes - seen) * np.log(weights @ (1 - p).prod(axis=1))
    return total + unseen + gammaln(sizes + 1) - gammaln(sizes - seen + 1) - np.log(sizes)


@pytest.mark.parametrize(("models", "sd"), [(MT, 0), (MTH, 0.9)])
def test_the_marginal_likelihood_is_the_sum_over_the_population(models, sd):
    histories = simulate_closed(60, [0.3, 0.2, 0.4, 0.3], fish_sd=sd, removal=0.15)
    _, samples, plan = planned(histories, models=models)
    seen, logit = samples.seen[0], np.array([-1.0, -1.5, -0.2, -2.0])
    sizes = np.arange(seen, 5000)
    joint = joint_with_size(histories, logit, sd, sizes)
    posterior = {"logit_capture": np.tile(logit, (1, 4000, 1, 1))}
    posterior |= {"fish_sd": np.full((1, 4000), sd)} if sd else {}
    ours = log_likelihood(plan.fits[0], posterior)[0, 0].sum()
    assert ours + gammaln(seen) == pytest.approx(logsumexp(joint), abs=1e-5)

    drawn = population(samples, posterior, np.random.default_rng(1)).ravel()
    exact = stats.rv_discrete(values=(sizes, np.exp(joint - logsumexp(joint))))
    assert drawn.min() >= seen
    assert drawn.mean() == pytest.approx(exact.mean(), abs=0.4)
    assert drawn.std() == pytest.approx(exact.std(), rel=0.05)


@pytest.mark.parametrize("models", [MT, MTH])
def test_stan_has_that_likelihood_and_the_documented_prior(models):
    histories = simulate_closed(60, [0.3, 0.2, 0.4, 0.3], fish_sd=0.5, removal=0.15)
    study, samples, plan = planned(histories, models=models, sampler={"chains": 2, "draws": 300})
    fit = fit_plan(study, plan)["m/all"]
    sizes, gaps = np.arange(samples.seen[0], 20000), []
    for draw in range(0, 50, 10):
        logit = fit.flat("logit_capture")[draw, 0]
        sd = fit.flat("fish_sd")[draw] if "fish_sd" in fit.posterior else 0
        typical = expit(logit.mean())
        prior = stats.beta.logpdf(typical, 0.5, 1) + np.log(typical * (1 - typical))
        prior += stats.norm.logpdf(logit - logit.mean(), 0, np.hypot(1.5, 0.75)).sum()
        prior += stats.halfnorm.logpdf(sd) + np.log(sd or 1)
        marginal = logsumexp(joint_with_size(histories, logit, sd, sizes))
        gaps.append(fit.sample_stats["lp"][0, draw] - prior - marginal)
    assert np.ptp(gaps) < 1e-3


def test_the_grid_of_fish_effects_is_fine_enough():
    logit, sd = np.full(20, -6.0), np.array([2.0])
    *_, missed = likelihood.missed_by_node(logit, sd)
    exact = stats.norm.expect(lambda z: 1 - expit(6 - 2 * z) ** 20)
    assert likelihood.chance_seen(missed) == pytest.approx(exact, rel=1e-5)


def test_chapman_by_hand_with_strata_and_lost_marks():
    samples = planned(two_samples((109, 177, 57), (40, 30, 3)))[1]
    rows = {row["group"]: row for row in classical_rows(samples, None)}
    assert rows["a"]["mean"] == pytest.approx(110 * 178 / 58 - 1)
    assert rows["a"]["sd"] ** 2 == pytest.approx(110 * 178 * 52 * 120 / (58**2 * 59))
    assert rows["total"]["mean"] == pytest.approx(rows["a"]["mean"] + rows["b"]["mean"])
    assert rows["total"]["sd"] == pytest.approx(np.hypot(rows["a"]["sd"], rows["b"]["sd"]))
    assert "3 recaptures" in rows["b"]["note"]
    corrected = classical_rows(samples, MarkLoss(mean=0.25))[1]
    assert corrected["mean"] == pytest.approx(31 * 31 / 4 - 1)


@needs_cases
def test_gordy_lake_gives_the_textbook_figures():
    table = pd.read_csv(CASES / "gordy-lake/SunfishIN.csv")
    columns = {"occasion": "t", "recaptured": "recaps", "released": "retmarks"}
    schnabel, schumacher = classical_rows(planned(table, data={"columns": columns})[1], None)
    assert schnabel["mean"] == pytest.approx(430, abs=0.5)  # Ricker (1975)
    assert [schnabel["q2.5"], schnabel["q97.5"]] == pytest.approx([302, 697], rel=0.005)
    assert schumacher["mean"] == pytest.approx(423, abs=0.5)  # Krebs (1989)
    assert [schumacher["q2.5"], schumacher["q97.5"]] == pytest.approx([300, 719], rel=0.02)


def test_ten_million_fish_cost_no_more_and_three_recaptures_give_the_gamma_interval():
    results = run(two_samples((10_000, 3_000, 3)))
    # With a small chance of capture, M C / N is Gamma(R + 1/2).
    exact = 3e7 / stats.gamma.ppf([0.975, 0.5, 0.025], 3.5)
    assert limits(results.estimate("abundance")) == pytest.approx(exact, rel=0.15)
    assert results.diagnostics["ok"].all()
    assert results.is_trusted
    assert results.cautions[0].code == "few_recaptures"
    assert "only 3 recaptures" in render_report(results).headline
    few, many = (planned(two_samples(row))[2].fits[1] for row in [(40, 30, 3), (10**7, 10**7, 99)])
    assert len(to_json([many.data, many.extra])) < 1.3 * len(to_json([few.data, few.extra]))


def test_no_recapture_gives_only_a_lower_limit():
    results = run(two_samples((60, 45, 0)))
    row = results.estimate("abundance")
    assert (row["mean"], row["median"], row["q97.5"]) == (None, None, None)
    low = int(row["q2.5"])
    assert stats.hypergeom.pmf(0, low - 1, 60, 45) < 0.025 <= stats.hypergeom.pmf(0, low, 60, 45)
    assert set(results.estimates["model"]) == {"average", "chapman"}
    assert "at least" in render_report(results).headline
    with pytest.raises(TooFewFishError, match="The catch was 0 and 45"):
        run(two_samples((0, 45, 0)))


def test_a_small_stratum_borrows_and_the_total_is_the_sum():
    results = run(two_samples((300, 300, 60), (200, 200, 40), (12, 12, 0)), models=MT)
    thin = results.estimate("abundance", "c")
    assert 24 < thin["q2.5"] < thin["median"] < 250
    assert "other strata" in thin["note"]
    parts = sum(results.estimate("abundance", name)["mean"] for name in "abc")
    assert results.estimate("abundance", "total")["mean"] == pytest.approx(parts)
    assert not results.warnings


def test_the_example_holds_its_truth():
    counts, truth = example().values()
    results = run(counts, data={"columns": {"stratum": "size"}})
    for group, value in truth[["group", "value"]].itertuples(index=False):
        row = results.estimate("abundance", group)
        assert row["q2.5"] < value < row["q97.5"]
    assert not results.warnings
    assert "in all" in render_report(results).headline


def test_lost_marks_are_corrected_and_their_doubt_widens_the_interval():
    histories = simulate_closed(20_000, [0.2] * 4, mark_loss=0.2)
    known, unsure = (
        run(histories, models=MT, mark_loss=loss) for loss in (0.2, {"mean": 0.2, "sd": 0.05})
    )
    assert known.estimate("abundance")["median"] == pytest.approx(20_000, rel=0.03)
    assert known.estimate("abundance", model="schnabel")["mean"] == pytest.approx(20_000, rel=0.03)
    assert unsure.estimate("abundance")["sd"] == pytest.approx(20_000 * 0.05 / 0.8, rel=0.15)
    assert not known.warnings


def test_fish_put_back_unmarked_are_not_taken_as_removed():
    rng = np.random.default_rng(1)
    found = rng.hypergeometric(1000, 4000, 1200, 4)
    counts = {"caught": [1000, *[1200] * 4], "recaptured": [0, *found], "released": [1000, *found]}
    results = run(pd.DataFrame(counts).assign(occasion=range(5)), models=MT)
    assert results.estimate("abundance")["median"] == pytest.approx(5000, rel=0.05)
    assert len(results.warnings) == 1
    assert "put back unmarked" in results.warnings[0]


def test_unequal_catchability_is_noticed_and_modelled_beside_m0():
    histories = simulate_closed(600, [0.15] * 8, fish_sd=1)
    plain = run(histories, models=MT)
    assert not plain.is_trusted
    assert "too low: add a model with `heterogeneity: true`" in plain.warnings[0]
    results = run(histories, models=MTH)
    assert results.estimate("abundance")["q2.5"] < 600 < results.estimate("abundance")["q97.5"]
    assert results.estimate("abundance", model="equal_chance")["q97.5"] < 520
    assert results.comparison["model"].tolist() == ["m"]
    report = render_report(results)
    assert "equally easy to catch" in report.headline
    assert "assumed distribution" in report.html


def test_turnover_fails_the_test_of_closure():
    results = run(simulate(800, 0.7, [0.2] * 6, 240)[0], models=MT)
    assert not results.is_trusted
    assert "`population: open`" in results.warnings[0]


def test_the_test_of_closure_is_not_misled_by_heterogeneity_or_effort():
    rng, tails = np.random.default_rng(1), []
    for _ in range(12):
        frame = simulate_closed(300, [0.4, 0.3, 0.1, 0.05], fish_sd=1.5, seed=rng)
        tails.append(checks.span_check(Histories.from_frame(frame.assign(stratum=0)), rng)["tail"])
    assert np.mean(tails) > 0.17  # 0.25 or a little more, if the ranks are uniform


def test_a_catch_without_its_unmarked_fish_is_noticed():
    assert run(two_samples((200, 30, 30)), models=MT).cautions[0].code == "unmarked_unrecorded"


def test_a_large_study_of_shy_fish_is_told_that_it_may_be_too_high():
    histories = simulate_closed(2000, [0.3] * 6, trap_response=-0.7)
    results = run(histories, models={"varying": {}})
    assert results.estimate("abundance")["q2.5"] > 2000
    assert "avoid the gear, the estimate is too high" in " ".join(results.warnings)
