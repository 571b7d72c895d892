"""The default run forecast against the simple rules, on real and on simulated stocks.

python -m benchmarks.run_forecasts [--cases FOLDER] [--stocks FOLDER] [--only TEXT]

`--cases` holds the folders `bristol-forecast` and `kenai-brood`. `--stocks` holds the tables that
benchmarks/stocks.md describes.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.robustness.run_forecast import CYCLIC, totals
from fishcount.api import analyse
from fishcount.inference.forecasts import HindcastRow, skill
from fishcount.methods.run_forecast.simulate import Stock, simulate

SCORED_RIVERS = ["Egegik", "Igushik", "Kvichak", "Naknek", "Nushagak", "Ugashik", "Wood"]
MODELS = ("average", "last_year", "five_year_mean", "last_generation")

Trial = tuple[str, list[pd.DataFrame], dict[str, Any]]
"""A row's name, the returns of each study in it, and their settings."""


def bristol_bay(cases: Path) -> pd.DataFrame:
    roles = {"System": "river", "retYr": "year", "fwAge": "freshwater_age", "oAge": "ocean_age"}
    bay = pd.read_csv(cases / "bristol-forecast/2022.csv").query("retYr >= 1963")
    return bay.rename(columns=roles | {"ret": "returns"}).drop(columns="broodYr")


def read_returns(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype={"age": str})


def cases(folder: Path) -> Iterator[Trial]:
    bay = bristol_bay(folder)
    seven = bay["river"].isin(SCORED_RIVERS)
    yield "Bristol Bay, 7 rivers, 2000 to 2019", [bay[seven & (bay["year"] < 2020)]], {}
    yield "the same, 2020 to 2022", [bay[seven]], {"hindcast_years": 3}
    yield "Alagnak and Togiak, 2003 to 2022", [bay[~seven]], {}
    kenai = pd.read_csv(folder / "kenai-brood/KE_BRTB_ADJ.csv").filter(regex=r"^YEAR|^R\d")
    yield "Kenai, 2002 to 2021", [kenai], {"ages_by": "brood_year"}


def other_stocks(folder: Path) -> Iterator[Trial]:
    for name, file in {"with jacks": "fraser.csv", "without jacks": "fraser45.csv"}.items():
        rows = read_returns(folder / file)
        last = int(rows["year"].max())
        yield f"Fraser sockeye {name}, 2000 to {last}", [rows], {"hindcast_years": last - 1999}
    for kind in ("sockeye", "Chinook", "chum", "pink", "more Fraser", "more chum", "more pink"):
        table = read_returns(folder / f"{kind.lower().replace(' ', '_')}.csv")
        rivers = [rows for _, rows in table.groupby("river")]
        yield f"{len(rivers)} {kind} stocks", rivers, {}


def simulated() -> Iterator[Trial]:
    for name, stock in {"simulated": Stock(), "simulated four-year cycles": CYCLIC}.items():
        rows = simulate(replace(stock, rivers=12), 45, seed=2025)
        yield f"{name}, 12 rivers", [rows], {}
        yield "the same with no ages", [totals(rows)], {}


def hindcasts(returns: pd.DataFrame, settings: dict[str, Any]) -> list[HindcastRow]:
    """Those of the rivers, without their total."""
    rows = analyse("run_forecast", returns, **settings).rows["hindcast"]
    if not any(row["model"] == "last_generation" for row in rows):
        # Where fish come every second year, the last run is the last generation.
        rows += [row | {"model": "last_generation"} for row in rows if row["model"] == "last_year"]
    return [row for row in rows if row["group"] != "total"] or rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path)
    parser.add_argument("--stocks", type=Path)
    parser.add_argument("--only", default="", help="the rows whose name has this text")
    given = parser.parse_args()
    header = ["stocks", "runs", *MODELS, "in 80%", "in 95%"]
    print(f"| {' | '.join(header)} |\n{'| --- ' * len(header)}|")
    for name, studies, settings in chain(
        cases(given.cases) if given.cases else (),
        other_stocks(given.stocks) if given.stocks else (),
        simulated(),
    ):
        if given.only in name:
            score = skill([row for returns in studies for row in hindcasts(returns, settings)])
            ours = score["average"]
            errors = [f"{score[m]['mape']:,.1%}, {score[m]['log_error']:.3f}" for m in MODELS]
            inside = [f"{n / ours['years']:.0%}" for n in (ours["inside_80"], ours["inside_95"])]
            print(f"| {' | '.join([name, str(ours['years']), *errors, *inside])} |", flush=True)


if __name__ == "__main__":
    main()
