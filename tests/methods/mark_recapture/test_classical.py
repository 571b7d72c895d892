import numpy as np
import pandas as pd
import pytest

from fishcount.methods.mark_recapture.clean.open.table import RecaptureTable
from fishcount.methods.mark_recapture.compare.open.classical import classical_rows, jolly_seber
from fishcount.methods.mark_recapture.simulate import simulate
from fishcount.resources import EXAMPLES


def table_of(histories):
    seen = np.array([list(history) for history in histories["history"]]) == "1"
    names = [str(i + 1) for i in range(seen.shape[1])]
    return RecaptureTable.from_histories(names, seen, np.array(histories["frequency"]))


def rows_of(table, intervals=None):
    return {(row["quantity"], row["group"]): row for row in classical_rows(table, intervals)}


def test_par_pond():
    summary = pd.read_csv(EXAMPLES / "mark_recapture/par_pond.csv", dtype={"occasion": str})
    rows = rows_of(RecaptureTable.from_tables({"summary": summary.fillna(0)}), [2, 1, 1, 1, 1])
    # At occasion 2: n = 417, R = 405, m = 3, r = 17 and z = 25.
    marked = 406 * 25 / 18 + 3
    assert rows["marked", "2"]["mean"] == pytest.approx(marked)
    assert rows["abundance", "2"]["mean"] == pytest.approx(marked * 418 / 4)
    assert rows["abundance", "2"]["sd"] == pytest.approx(38585.36, abs=0.01)
    assert rows["abundance_cv", "2"]["mean"] == pytest.approx(0.6513, abs=1e-4)
    assert rows["survival_per_unit_time", "1"]["mean"] == pytest.approx((marked / 1015) ** 0.5)
    assert rows["abundance", "1"]["mean"] == pytest.approx(1015 * 418 / 4)
    assert "no recruitment" in rows["abundance", "1"]["note"]
    assert rows["survival", "4"]["mean"] == pytest.approx(1.016026, abs=1e-6)
    assert "above 1" in rows["survival", "4"]["note"]
    assert rows["recruits", "4"]["mean"] == pytest.approx(-7960.004, abs=0.01)
    assert "Negative" in rows["recruits", "4"]["note"]


def test_estimates_and_errors_match_repeated_studies():
    runs = [simulate(5000, 0.7, [0.15] * 5, 1500, loss=0.05, seed=seed) for seed in range(400)]
    found = [jolly_seber(table_of(histories)) for histories, _ in runs]
    misses = [
        f.abundance[2] - t["abundance", "3", None] for f, (_, t) in zip(found, runs, strict=True)
    ]
    assert abs(np.mean(misses)) < 100
    assert np.mean([f.abundance_se[2] for f in found]) == pytest.approx(np.std(misses), rel=0.12)
    survival = np.array([f.survival[:3] for f in found])
    assert survival.mean(axis=0) == pytest.approx(0.7, abs=0.02)
    errors = np.mean([f.survival_se[:3] for f in found], axis=0)
    assert errors == pytest.approx(survival.std(axis=0), rel=0.12)


def test_the_two_errors_of_survival_are_of_the_share_and_of_the_chance():
    runs = [simulate(300, 0.6, [0.8] * 4, 120, seed=seed)[0] for seed in range(400)]
    found = [jolly_seber(table_of(histories)) for histories in runs]
    spread = np.std([f.survival[1] for f in found])
    assert np.mean([f.survival_total_se[1] for f in found]) == pytest.approx(spread, rel=0.1)
    assert np.mean([f.survival_se[1] for f in found]) < 0.7 * spread
    row = rows_of(table_of(runs[0]))["survival_probability", "2"]
    assert (row["sd"], "JOLLY" in row["note"]) == (found[0].survival_total_se[1], True)


@pytest.mark.parametrize(
    ("fish", "reason"),
    [
        ({"1010": 4, "0110": 3, "0011": 2, "1000": 9}, "m = 0"),
        ({"1100": 4, "1010": 3, "0011": 2, "0100": 9}, "r = 0"),
        ({"1100": -4, "1010": 3, "0011": 2, "0100": -9}, "R = 0"),
    ],
)
def test_an_empty_occasion_gives_a_reason(fish, reason):
    rows = rows_of(table_of({"history": list(fish), "frequency": list(fish.values())}))
    assert rows["abundance", "2"]["mean"] is None
    assert reason in rows["abundance", "2"]["note"]


@pytest.mark.filterwarnings("error")
def test_sparse_studies_give_a_finite_number_or_a_note():
    for seed in range(200):
        histories, _ = simulate(15, 0.6, [0.3] * 5, 4, loss=0.3, seed=seed)
        for row in classical_rows(table_of(histories), [1, 2, 0.5, 1]):
            assert row["note"] if row["mean"] is None else np.isfinite(row["mean"]), (seed, row)
