"""The search that chooses run_forecast's defaults, on years before 2000 and on simulations.

python -m benchmarks.forecast_defaults --cases FOLDER --fraser FILE

It starts from the middle of each range and tries one setting at a time. A change is kept only if it
lowers the mean log error by 0.2%, since smaller gains are luck. FILE has river, year, age, returns.
"""

import argparse
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.robustness.run_forecast import CYCLIC, totals
from benchmarks.run_forecasts import bristol_bay, read_returns
from fishcount.api import plan_study
from fishcount.methods.run_forecast import ensemble, members, predictors
from fishcount.methods.run_forecast.history import History
from fishcount.methods.run_forecast.settings import Settings
from fishcount.methods.run_forecast.simulate import Stock, simulate

FIRST_SCORED_YEAR = 2000
LEARNING_YEARS = 10
LEAST_GAIN = 0.002
MODELS = ("sibling", "brood", "recent", "ocean", "cycle", "combined")
CONSTANTS = {
    "LEVEL_DRIFT": members,
    "CUSHION": members,
    "LINE_MEMORY": predictors,
    "OWN_SCORE": ensemble,
    "SCORE_ELSEWHERE": ensemble,
}
RANGES = {
    "discount": (0.9, 0.95, 0.98),
    "offset": (0.03, 0.1, 0.3),
    "LEVEL_DRIFT": (0, 0.3, 1),
    "CUSHION": (0, 0.3, 1),
    "LINE_MEMORY": (0.5, 0.7, 0.85),
    **dict.fromkeys(MODELS, (0.3, 1, 3)),
    "OWN_SCORE": (0.1, 0.25, 0.6),
    "SCORE_ELSEWHERE": (0.1, 0.35, 1),
}
"""A model's name stands for its prior weight."""

Study = tuple[Settings, History]


def study(rows: pd.DataFrame) -> Study:
    assert rows["year"].max() < FIRST_SCORED_YEAR
    settings, data, _, _ = plan_study("run_forecast", rows)
    assert isinstance(settings, Settings)
    return settings, History.of(data)


def trials(cases: Path, fraser: Path) -> list[list[Study]]:
    """Groups of studies that count alike."""
    groups = []
    for rows in (bristol_bay(cases), read_returns(fraser)):
        rows = rows[rows["year"] < FIRST_SCORED_YEAR]
        alone = [study(river) for _, river in rows.groupby("river")]
        groups += [[study(rows)], alone, [study(totals(rows))]]
    for seed, stock in enumerate([Stock(), CYCLIC, Stock(trend=-0.05)]):
        groups.append([study(simulate(replace(stock, rivers=8), 40, first_year=1960, seed=seed))])
    return groups


def log_errors(settings: Settings, history: History, chosen: dict[str, float]) -> list[float]:
    shared = {name: chosen[name] for name in ("discount", "offset")}
    models = {
        name: settings.models[name].model_copy(update=shared | {"prior_weight": chosen[name]})
        for name in MODELS
    }
    fitted = ensemble.Ensemble.of(history, settings.model_copy(update={"models": models}))
    is_scored = np.isfinite(history.runs) & (history.earlier_runs >= LEARNING_YEARS)
    return [
        abs(np.log(fitted.run("average", year, river).quantile(0.5) / history.runs[year, river]))
        for year, river in np.argwhere(is_scored)
    ]


def loss(groups: list[list[Study]], chosen: dict[str, float]) -> float:
    with ExitStack() as stack:
        for name, module in CONSTANTS.items():
            stack.enter_context(patch.object(module, name, chosen[name]))
        errors = [np.concatenate([log_errors(*one, chosen) for one in group]) for group in groups]
    return float(np.exp(np.mean([np.log(each.mean()) for each in errors])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path, required=True)
    parser.add_argument("--fraser", type=Path, required=True)
    given = parser.parse_args()
    groups = trials(given.cases, given.fraser)
    chosen: dict[str, float] = {name: values[1] for name, values in RANGES.items()}
    best = loss(groups, chosen)
    print(f"start: {best:.4f}", flush=True)
    for name, (low, _, high) in RANGES.items():
        tried = {value: loss(groups, chosen | {name: value}) for value in (low, high)}
        value = min(tried, key=tried.__getitem__)
        if tried[value] < best * (1 - LEAST_GAIN):
            chosen[name], best = value, tried[value]
        ends = ", ".join(f"{value:g} gives {error:.4f}" for value, error in tried.items())
        print(f"{name} = {chosen[name]:g}: {best:.4f} ({ends})", flush=True)


if __name__ == "__main__":
    main()
