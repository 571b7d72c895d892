"""Runs that are no tidy bell, and the warnings that name doubtful ones."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fishcount.api import analyse
from fishcount.inference.summaries import Cell, estimate_row
from fishcount.methods.spawner_counts.clean.coverage import curve_table
from fishcount.methods.spawner_counts.compare import cautions
from support import CASES, needs_cases

STRAGGLERS = {  # 115,000 spawners that stay ten days, after a few stray schools
    "Alder": [250, 0, 0, 0, 0, 600, 880, 1720, 4320, 1840],
    "Birch": [0, 0, 40, 40, 160, 710, 4420, 13820, 3370, 4850],
    "Cedar": [80, 0, 0, 160, 0, 2330, 14290, 24900, 13230, 12020],
    "Dogwood": [250, 0, 160, 0, 0, 3180, 1510, 4360, 21450, 2670],
    "Elm": [250, 0, 0, 0, 0, 360, 3790, 6780, 8610, 5280],
    "Fir": [250, 250, 160, 0, 160, 1340, 3570, 13600, 7780, 3520],
}


def test_stragglers_do_not_bend_the_curves():
    days = [200, 206, 210, 215, 221, 226, 231, 234, 240, 248]
    rows = pd.DataFrame(STRAGGLERS | {"day_of_year": days, "year": 2021})
    rows = rows.melt(["year", "day_of_year"], var_name="river", value_name="count")
    results = analyse("spawner_counts", rows, residence_days=10)
    total = results.estimate("spawners", "total", 2021)
    assert total["median"] == pytest.approx(115_000, rel=0.15)
    assert total["q2.5"] < 115_000 < total["q97.5"]
    assert not results.warnings


@pytest.mark.parametrize(
    "parts",
    [[stats.gamma(3, 264, 5)], [stats.norm(272, 4), stats.norm(288, 4)]],
    ids=["skewed", "two peaks"],
)
def test_the_area_of_a_run_of_another_shape_is_recovered(parts):
    rng, frames = np.random.default_rng(1), []
    for shift in range(5):
        day = np.arange(255, 312, 5) + shift
        count = rng.poisson(2e4 * np.mean([part.pdf(day) for part in parts], axis=0))
        frames.append(pd.DataFrame({"river": f"R{shift}", "day_of_year": day, "count": count}))
    results = analyse("spawner_counts", pd.concat(frames).assign(year=2020))
    total = results.estimate("fish_days", "total", 2020)
    assert total["median"] == pytest.approx(1e5, rel=0.2)
    assert total["q2.5"] < 1e5 < total["q97.5"]


def test_one_fish_all_season_converges_and_is_called_too_few():
    rows = pd.DataFrame({"day_of_year": range(260, 300, 7), "count": [0, 0, 1, 0, 0, 0]})
    (warning,) = analyse("spawner_counts", rows.assign(year=2020)).cautions
    assert warning.code == "too_few_fish"


BELL = [10, 200, 900, 1000, 300, 20]


@pytest.mark.parametrize(
    ("counts", "peak_day", "times_trapezoid", "phrase"),
    [
        (BELL, 277, 1.2, None),
        (BELL, 300, 1.2, "outside the surveyed days"),
        (BELL, 255, 1.2, "outside the surveyed days"),
        (BELL, 277, 1.7, "far above the classical"),
        (BELL, 277, 0.6, "far below the classical"),
        ([0, 10, 200, 900, 1000, 300, 20, 0], 284, 1.2, "far above the classical"),
        ([10, 200, 9000, 1000, 300, 20], 277, 1.0, "One count"),
        ([0, 50, 1000, 60, 0, 0], 274, 1.0, None),
        ([10, 200, 900, 1000], 279, 1.7, "both the rise and the fall"),
    ],
)
def test_what_is_doubted(counts, peak_day, times_trapezoid, phrase):
    day = 260 + 7 * np.arange(len(counts))
    surveys = pd.DataFrame({"river": "Elm", "year": 2020, "day": day, "count": counts})
    area, size = np.trapezoid(counts, day), Cell("fish_days", "Elm", 2020)
    fitted = area * times_trapezoid
    rows = [
        estimate_row("average", size, low=0.9 * fitted, median=fitted, high=1.1 * fitted),
        estimate_row("average", size._replace(quantity="timing"), median=peak_day),
        estimate_row("trapezoid", size, mean=area),
        estimate_row("gaussian_glm", size, mean=area),
    ]
    found = cautions.find(surveys, curve_table(surveys), rows).warnings
    assert [phrase in text and "Elm 2020" in text for text in found] == [True] * bool(phrase)


@pytest.mark.slow
@needs_cases
def test_aerial_counts_of_pink_salmon_agree_with_their_fences():
    names = ["SPAWNER_COUNTS.csv", "Pink_Tb2_Millar.csv"]
    data = {
        "files": names[:1],
        "where": {"SPECIES": "PINK", "INCLUDED": "Y"},
        "join": [{"files": names[1:], "key": ["STREAM", "YEAR"]}],
        "columns": {
            "river": "STREAM",
            "count": "AIR_LIVE",
            "residence_days": "l",
            "observer_efficiency": "v",
            "reference_count": "FENCE_COUNT",
        },
    }
    frames = {name: pd.read_csv(CASES / "pink-fences" / name, dtype=str) for name in names}
    results = analyse("spawner_counts", frames, data=data)
    assert results.estimate("reference_mape", "all")["mean"] <= 0.25
    assert abs(results.estimate("reference_bias", "all")["mean"]) <= 0.15
