"""What the models `subsets` and `stock_recruit` add to the run forecast.

python -m benchmarks.covariate_forecasts [--coho FILE] [--pink FILE] [--fraser FILE]

benchmarks/stocks.md names the files. With none, it scores simulated stocks.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.run_forecasts import Trial, hindcasts
from fishcount.inference.forecasts import skill
from fishcount.methods.run_forecast.settings import Settings

ADDED = ("subsets", "stock_recruit")
KINDS = ("no use", "a survey index", "three of them", "a little each", "a link that fades")
STOCKS = 20


def persistent(rng: np.random.Generator, years: int, series: int, phi: float) -> np.ndarray:
    """Standard normal series with this autocorrelation."""
    x = rng.normal(size=(years, series))
    for year in range(1, years):
        x[year] = phi * x[year - 1] + np.sqrt(1 - phi**2) * x[year]
    return x


def stock(kind: str, rng: np.random.Generator) -> pd.DataFrame:
    """25 to 50 runs, with ten covariates that share two states of the sea."""
    years = int(rng.choice([25, 35, 50]))
    sea = persistent(rng, years, 2, 0.5)
    x = sea @ rng.uniform(-0.64, 0.64, (2, 10)) + 0.75 * persistent(rng, years, 10, 0.3)
    young = 0.6 * persistent(rng, years, 1, 0.4)[:, 0]
    if kind == "a survey index":
        x[:, 0] = young + rng.normal(0, 0.25, years)
    signal = {
        "no use": 0.7 * young,
        "a survey index": young + 0.2 * x[:, 1],
        "three of them": x[:, :3] @ [0.35, 0.25, 0.15],
        "a little each": 0.45 * sea[:, 0],
        "a link that fades": 0.5 * x[:, 0] * np.linspace(1.3, 0, years),
    }[kind]
    slow = rng.choice([0.1, 0.35]) * persistent(rng, years, 1, 0.9)[:, 0]
    runs = np.exp(9 + signal + slow + rng.normal(0, 0.3, years))
    return pd.DataFrame(x).add_prefix("x").assign(year=1970 + np.arange(years), returns=runs)


def with_covariates(names: list[str], years: int, **roles: str) -> dict[str, Any]:
    columns = {"covariates": names, **roles}
    return {"data": {"columns": columns}, "covariate_lags": 0, "hindcast_years": years}


def simulated() -> Iterator[Trial]:
    rng, settings = np.random.default_rng(2026), with_covariates([f"x{n}" for n in range(10)], 12)
    for kind in KINDS:
        yield f"simulated: {kind}", [stock(kind, rng) for _ in range(STOCKS)], settings


def coho(file: Path) -> Trial:
    rows = pd.read_csv(file).drop(columns=["species", "period"])
    settings = with_covariates(list(rows.columns[2:]), 15, returns="abundance")
    return "Oregon hatchery coho, 2008 to 2022", [rows], settings


def pink(file: Path) -> Trial:
    rows = pd.read_csv(file).filter(regex="^Year$|^SEAKCatch$|SST|ISTI|^CPUE$")
    settings = with_covariates(list(rows.columns[2:]), 15, returns="SEAKCatch")
    return "Southeast Alaska pink catch, 2011 to 2025", [rows], settings


def fraser(file: Path) -> Trial:
    stocks = []
    for _, broods in pd.read_csv(file, index_col="yr").groupby("stk"):
        ages = {f"age{age}": broods[f"rec{age}"].set_axis(broods.index + age) for age in (4, 5)}
        rows = pd.DataFrame(ages).dropna().join(broods["ets"], how="outer").loc[:2014]
        if rows["age4"].count() >= 45:
            stocks.append(rows.rename_axis("year").reset_index())
    settings = {"data": {"columns": {"escapement": "ets"}}, "hindcast_years": 15}
    return f"{len(stocks)} Fraser stocks without jacks, 2000 to 2014", stocks, settings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    readers = {"coho": coho, "pink": pink, "fraser": fraser}
    for name in readers:
        parser.add_argument(f"--{name}", type=Path)
    files = {name: file for name, file in vars(parser.parse_args()).items() if file}
    every = Settings.model_validate({"method": "run_forecast", "data": {"files": ["-"]}}).models
    others = {name: model.model_dump() for name, model in every.items() if name not in ADDED}
    header = ["stocks", "runs", "forecast", "without it", "last year", "in 80%", "in 95%"]
    print(f"| {' | '.join(header)} |\n{'| --- ' * len(header)}|")
    for name, studies, settings in [readers[k](f) for k, f in files.items()] or simulated():
        new, old = (
            skill([row for returns in studies for row in hindcasts(returns, settings | models)])
            for models in ({}, {"models": others})
        )
        ours = new["average"]
        scores = ours, old["average"], new["last_year"]
        errors = [f"{score['mape']:,.1%}, {score['log_error']:.3f}" for score in scores]
        inside = [f"{n / ours['years']:.0%}" for n in (ours["inside_80"], ours["inside_95"])]
        print(f"| {' | '.join([name, str(ours['years']), *errors, *inside])} |", flush=True)


if __name__ == "__main__":
    main()
