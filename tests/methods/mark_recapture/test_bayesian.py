import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fishcount.api import analyse, plan_study
from fishcount.core.caution import codes_of
from fishcount.core.files import to_json
from fishcount.methods.mark_recapture.clean.histories import Histories
from fishcount.methods.mark_recapture.clean.open.table import RecaptureTable
from fishcount.methods.mark_recapture.compare.open.checks import catchability_checks
from fishcount.methods.mark_recapture.compare.open.quantities import (
    UNIDENTIFIED,
    fish_alive,
    notes_for,
)
from fishcount.methods.mark_recapture.fit.fitting import log_likelihood
from fishcount.methods.mark_recapture.settings import Model
from fishcount.methods.mark_recapture.simulate import simulate
from fishcount.pipeline.jobs.render import render_report
from fishcount.resources import EXAMPLES
from fishcount.study.verdict import fails

QUICK = {"chains": 2, "warmup": 300}
CONSTANT = {"survival": "constant", "capture": "constant"}


def planned(histories, **settings):
    _, data, plan, _ = plan_study("mark_recapture", histories, **settings)
    return RecaptureTable.from_tables(data), plan.fits[0]


def assert_recovered(results, truth, model):
    for cell, value in truth.items():
        row = results.estimate(*cell, model=model)
        assert abs(row["mean"] - value) <= 3.5 * row["sd"], (cell, value, row)


def test_the_batches_add_up_to_the_multinomial_likelihood():
    table, spec = planned(simulate(400, 0.7, [0.3] * 4, 100, loss=0.1)[0])
    phi, p = np.array([0.6, 0.8, 0.7]), np.array([0.5, 0.2, 0.3, 0.4])
    expected = 0
    for i in range(3):
        cells = [phi[i:j].prod() * (1 - p[i + 1 : j]).prod() * p[j] for j in range(i + 1, 4)]
        counts = [*table.recaptures[i, i + 1 :], table.never_seen_again[i]]
        expected += np.dot(counts, np.log([*cells, 1 - sum(cells)]))
    found = log_likelihood(spec, {"survival": phi, "capture_probability": p})
    assert found.sum() == pytest.approx(expected)


def test_the_fit_does_not_grow_with_the_number_of_fish():
    few, many = (planned(simulate(n, 0.7, [0.3] * 4, n // 4)[0])[1] for n in (10**3, 10**8))
    assert len(to_json(many.data)) < 1.5 * len(to_json(few.data))
    posterior = {"survival": np.full(3, 0.7), "capture_probability": np.full(4, 0.3)}
    assert log_likelihood(many, posterior).shape == (200,)


def test_fish_alive_are_calibrated_when_the_parameters_are_known():
    rng = np.random.default_rng(1)
    phi, p, joining = np.array([0.9, 0.5, 0.7]), np.array([0.3, 0.6, 0.2, 0.5]), [40, 5, 60]
    size = [100.0]
    for i in range(3):
        size.append(size[i] * (1 - p[i]) * phi[i] + joining[i])
    known = {"survival": phi, "capture_probability": p}
    known |= {"expected_unmarked": size, "expected_recruits": joining}
    posterior = {name: np.tile(values, (400, 1)) for name, values in known.items()}
    errors = []
    for _ in range(400):
        histories, truth = simulate(
            rng.poisson(100), phi, p, rng.poisson(joining), loss=0.2, seed=rng
        )
        seen = np.array([list(history) for history in histories["history"]]) == "1"
        table = RecaptureTable.from_histories(list("1234"), seen, histories["frequency"].to_numpy())
        marked, unmarked, recruits = fish_alive(table, posterior, rng)
        assert (marked + unmarked >= table.caught + table.missed).all()
        drawn = np.hstack([marked + unmarked, marked[:, 1:], recruits])
        cells = {"abundance": "1234", "marked": "234", "recruits": "123"}
        true = [truth[name, i, None] for name, occasions in cells.items() for i in occasions]
        errors.append(stats.zmap(np.array([true]), drawn)[0])
    assert np.mean(errors, axis=0) == pytest.approx(0, abs=0.17)
    assert np.std(errors, axis=0) == pytest.approx(1, abs=0.12)


@pytest.mark.parametrize(
    ("model", "abundance", "survival"),
    [
        (Model(), "15", "4"),
        (Model(survival="constant"), "1", ""),
        (Model(capture="constant"), "", ""),
    ],
)
def test_what_each_model_cannot_identify(model, abundance, survival):
    notes = notes_for(planned(simulate(500, 0.8, [0.3] * 5, 100)[0])[0], [model])
    assert "".join(cell.group for cell in notes if cell.quantity == "abundance") == abundance
    assert "".join(cell.group for cell in notes if cell.quantity == "survival") == survival


def test_constant_survival_is_recovered_over_unequal_intervals():
    intervals = np.array([1, 3, 0.5, 2])
    histories, truth = simulate(2000, 0.8**intervals, [0.25] * 5, 400 * intervals, loss=0.1)
    results = analyse(
        "mark_recapture",
        histories,
        models={"m": CONSTANT},
        intervals=list(intervals),
        sampler=QUICK,
    )
    assert_recovered(results, truth, "m")
    rates = [results.estimate("survival_per_unit_time", i)["mean"] for i in "1234"]
    assert rates == pytest.approx([rates[0]] * 4)
    assert rates[0] == pytest.approx(0.8, abs=0.04)
    assert not results.warnings


def test_par_pond_stays_possible_and_its_report_shows_the_sums():
    summary = pd.read_csv(EXAMPLES / "mark_recapture/par_pond.csv")
    results = analyse("mark_recapture", summary, title="<script>$x_1$", sampler=QUICK)
    assert results.estimate("survival", "4")["q97.5"] < 1
    assert results.estimate("recruits", "4")["q2.5"] >= 0
    fifth = results.estimate("abundance", "5")
    assert fifth["q2.5"] < results.estimate("abundance", "5", model="jolly_seber")["mean"]
    assert results.estimate("abundance", "5", model="jolly_seber")["mean"] < fifth["q97.5"]
    assert UNIDENTIFIED in results.estimate("abundance", "6")["note"]
    assert results.table("working").loc[1, ["m", "r", "z"]].tolist() == [3, 17, 25]
    report = render_report(results)
    assert report.headline.startswith("At occasion 5")
    assert "<script>" not in report.html
    assert all(text in report.html for text in ("566.9", "1.016", "-7,960", "Marked fraction"))


def test_no_recaptures_gives_no_estimate_in_the_headline():
    histories = pd.DataFrame({"history": ["100", "010", "001"], "frequency": [30, 25, 40]})
    results = analyse("mark_recapture", histories, models={"m": {}}, sampler=QUICK)
    assert "too few recaptures" in render_report(results).headline
    assert "no_recaptures" in codes_of(results.cautions)
    assert all(UNIDENTIFIED in results.estimate("abundance", i)["note"] for i in "123")


def test_an_occasion_without_a_catch_is_explained():
    histories, _ = simulate(400, 0.8, [0.3, 0.3, 0, 0.3, 0.3], 80)
    results = analyse("mark_recapture", histories, models={"m": {}}, sampler=QUICK)
    assert "Nothing was caught at occasion 3" in render_report(results).html
    assert UNIDENTIFIED in results.estimate("abundance", "3")["note"]
    assert np.isfinite(results.estimates["mean"].dropna()).all()


@pytest.mark.slow
def test_varying_rates_are_recovered_and_preferred():
    survival, capture = [0.9, 0.4, 0.8, 0.5, 0.7], [0.2, 0.35, 0.15, 0.3, 0.1, 0.25]
    histories, truth = simulate(3000, survival, capture, [500, 1200, 800, 400, 900], loss=0.05)
    results = analyse("mark_recapture", histories, models={"varying": {}, "constant": CONSTANT})
    assert results.diagnostics["ok"].all()
    assert_recovered(results, truth, "varying")
    assert results.estimate("abundance", "3")["sd"] < 0.15 * truth["abundance", "3", None]
    best = results.comparison.iloc[0]
    assert (best["model"], best["reliable"]) == ("varying", True)
    assert best["weight"] > 0.99


@pytest.mark.slow
def test_fish_that_only_pass_through_are_noticed():
    residents, _ = simulate(800, 0.9, [0.2] * 6, 80)
    passing, _ = simulate(3000, 0.3, [0.5] * 6, 2000)
    results = analyse(
        "mark_recapture", pd.concat([residents, passing]), models={"m": {}}, sampler=QUICK
    )
    assert not results.is_trusted
    assert "easier to catch" in results.warnings[0]  # as the passing fish are


def test_a_study_of_tags_alone_is_about_survival():
    histories, truth = simulate(1000, 0.8, [1, 0.3, 0.25, 0.3, 0.25], 0)
    results = analyse("mark_recapture", histories, models={"m": {}}, sampler=QUICK)
    survival, alive = results.estimate("mean_survival"), results.estimate("abundance", "3")
    assert abs(survival["mean"] - 0.8) < 3.5 * survival["sd"] < 0.1
    assert abs(alive["mean"] - truth["abundance", "3", None]) < 3.5 * alive["sd"]
    assert "tagged fish alive" in alive["note"]
    assert results.estimate("recruits", "2")["q97.5"] == 0
    assert "of the tagged fish survived" in render_report(results).headline
    assert not results.warnings


def test_unequal_catchability_is_noticed_in_the_histories():
    histories = pd.concat(
        [simulate(size, 0.85, [p] * 6, size // 7)[0] for size, p in [(200, 0.5), (800, 0.08)]]
    )
    table, _ = planned(histories)
    fish = Histories.from_frame(histories.assign(stratum=0))
    checks = catchability_checks(table, fish, np.random.default_rng(1))
    assert fails(checks)
    assert "abundance is too low" in checks[-1]["consequence"]


def test_the_checks_of_catchability_pass_fish_that_are_alike():
    rng, tails = np.random.default_rng(1), []
    for _ in range(60):
        histories, _ = simulate(500, 0.8, [0.3, 0.1, 0.4, 0.2, 0.3], 100, loss=0.1, seed=rng)
        fish = Histories.from_frame(histories.assign(stratum=0))
        table = RecaptureTable.from_histories(list("12345"), fish.seen, fish.frequency)
        tails += [check["tail"] for check in catchability_checks(table, fish, rng)]
    assert np.mean(np.array(tails) < 0.025) < 0.09


@pytest.mark.slow
def test_a_closed_population_is_told_of_the_closed_models():
    results = analyse("mark_recapture", simulate(600, 1, [0.2] * 6, 0)[0])
    assert results.diagnostics["ok"].all()
    assert "looks_closed" in codes_of(results.cautions)
