"""python -m benchmarks.hidden_days FILE [--score FIRST LAST] [--gaps NAME ...] [--draws N]

Hides counted days of a weir, one stretch of one year at a time, and estimates them from the rest of
that year and the years before. FILE has the columns date and count. The error is the mean absolute
log of the estimate over the fish that were hidden.
"""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fishcount.api import plan_study
from fishcount.inference.fit import Fit, FitSpec
from fishcount.inference.sampling import first_attempt, fit_model
from fishcount.methods.passage.compare import classical
from fishcount.methods.passage.compare.filling import Filled
from fishcount.methods.passage.fit.fitting import hand_off
from fishcount.methods.passage.fit.planning import period_of, seasons_of
from fishcount.study.plan import Period

GAPS = ("peak week", "start", "tail", "usual peak week", "second half")
_FEWEST_DAYS = 20


def step_of(year: pd.DataFrame, share: float) -> int:
    return year["step"][year["count"].cumsum() >= share * year["count"].sum()].iloc[0]


def hidden_steps(year: pd.DataFrame, earlier: pd.DataFrame, gap: str) -> pd.Series:
    """Which of a year's rows to hide. Only `usual peak week` is chosen without seeing them."""
    usual = np.median([step_of(other, 0.5) for _, other in earlier.groupby("year")]).round()
    chosen = {
        "peak week": (year["step"] - step_of(year, 0.5)).abs() <= 3,
        "start": year["step"] <= step_of(year, 0.15),
        "tail": year["step"] >= step_of(year, 0.85),
        "usual peak week": (year["step"] - usual).abs() <= 3,
        "second half": year["step"] > step_of(year, 0.5),
    }
    return chosen[gap] & year["count"].notna()


def score(period: Period, fit: Fit, year: pd.DataFrame, is_hidden: np.ndarray) -> dict[str, Any]:
    rows, truth = period.data["counts"], year["count"][is_hidden].sum()
    draws = Filled.of(fit, rows).passage[:, is_hidden].sum(axis=1)
    low, ours, high = np.quantile(draws, [0.025, 0.5, 0.975])

    # `linear` is told when the weir really opened and closed, which our model is not.
    is_open = rows["date"].between(*year.dropna()["date"].agg(["min", "max"])).to_numpy()
    fish, shares = rows["count"].to_numpy(), rows["average_share"].to_numpy()
    estimates = {
        "ours": ours,
        "linear": classical.linear(fish[is_open])[is_hidden[is_open]].sum(),
        "average_timing": classical.average_timing(fish, shares)
        * shares[is_hidden].sum()
        / shares.sum(),
    }
    errors = {name: np.log((value + 1) / (truth + 1)) for name, value in estimates.items()}
    absolute = {name: abs(error) for name, error in errors.items()}
    return absolute | {"bias": errors["ours"], "held": low <= truth <= high}


def trials(
    table: pd.DataFrame, scored: range, gaps: list[str], draws: int
) -> Iterator[tuple[str, pd.DataFrame]]:
    sampler = {"engine": "stanli", "chains": 2, "draws": draws, "seed": 1}
    settings, data, whole, _ = plan_study("passage", table)
    counts, seasons = data["counts"], seasons_of(data["counts"])

    def fitted(spec: FitSpec) -> Fit:
        prior = hand_off(spec, fits[spec.parent]) if spec.parent else None
        return fit_model(spec, first_attempt(spec, sampler), prior=prior)

    fits: dict[str, Fit] = {}
    for spec in whole.fits:
        fits[spec.id] = fitted(spec)
    for gap in gaps:
        scores = []
        for spec in whole.fits:
            year = counts[counts["year"] == spec.year]
            if spec.year in scored and year["count"].count() >= _FEWEST_DAYS:
                hidden = hidden_steps(year, counts[counts["year"] < spec.year], gap)
                known = year.assign(count=year["count"].mask(hidden), share=year["share"] * ~hidden)
                so_far = {y: s for y, s in seasons.items() if y < spec.year} | seasons_of(known)
                period = period_of(settings, known, so_far, spec.year, spec.parent)
                scores.append(score(period, fitted(period.fits[0]), year, hidden.to_numpy()))
        yield gap, pd.DataFrame(scores)


def print_row(name: str, scores: pd.DataFrame) -> None:
    row = scores.mean()
    ratio = row["ours"] / min(row["linear"], row["average_timing"])
    print(
        f"| {name} | {len(scores)} | {row['ours']:.2f} | {row['linear']:.2f} | "
        f"{row['average_timing']:.2f} | {ratio:.2f} | {np.expm1(row['bias']):+.0%} | "
        f"{row['held']:.0%} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--score", type=int, nargs=2, default=[2003, 2022])
    parser.add_argument("--gaps", nargs="+", choices=GAPS, default=list(GAPS))
    parser.add_argument("--draws", type=int, default=1000)
    given = parser.parse_args()
    counts = pd.read_csv(given.file, usecols=["date", "count"], parse_dates=["date"])
    scored = range(given.score[0], given.score[1] + 1)
    print("| hidden | years | ours | linear | average_timing | ratio | bias | 95% intervals held |")
    print("| --- " * 8 + "|")
    found = {}
    for gap, scores in trials(counts, scored, given.gaps, given.draws):
        found[gap] = scores
        print_row(gap, scores)
    if set(GAPS[:3]) <= set(found):
        print_row("the first three together", pd.concat(found[gap] for gap in GAPS[:3]))


if __name__ == "__main__":
    main()
