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

from fishcount.api import fit_plan, plan_study
from fishcount.inference.fit import Fit
from fishcount.inference.sampling import first_attempt, fit_model
from fishcount.methods.passage.compare import classical
from fishcount.methods.passage.compare.filling import Filled
from fishcount.methods.passage.fit.fitting import hand_off
from fishcount.study.plan import Period

GAPS = ("peak week", "start", "tail", "second half")
_FEWEST_DAYS = 20


def hidden_days(year: pd.DataFrame, gap: str) -> pd.Series:
    """The week around the run's midpoint; its first or last 15% of fish; or all after midpoint."""
    passed = year["count"].fillna(0).cumsum() / year["count"].sum()
    day = {share: year["date"][passed >= share].iloc[0] for share in (0.15, 0.5, 0.85)}
    chosen = {
        "peak week": (year["date"] - day[0.5]).dt.days.abs() <= 3,
        "start": year["date"] <= day[0.15],
        "tail": year["date"] >= day[0.85],
        "second half": year["date"] > day[0.5],
    }
    return year["date"][chosen[gap] & year["count"].notna()]


def score(period: Period, fit: Fit, year: pd.DataFrame, hidden: pd.Series) -> dict[str, Any]:
    rows = period.data["counts"]
    is_hidden = rows["date"].isin(hidden).to_numpy()
    truth = year["count"][year["date"].isin(rows["date"][is_hidden])].sum()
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
    counts: pd.DataFrame, scored: range, gaps: list[str], draws: int
) -> Iterator[dict[str, Any]]:
    years = counts["date"].dt.year
    sampler = {"engine": "stanli", "chains": 2, "draws": draws, "seed": 1}
    settings, _, whole, _ = plan_study("passage", counts[years < scored.stop - 1], sampler=sampler)
    earlier = fit_plan(settings, whole)
    for number in scored:
        year = counts[years == number]
        for gap in gaps if year["count"].count() >= _FEWEST_DAYS else ():
            hidden = hidden_days(year, gap)
            known = counts.assign(count=counts["count"].mask(counts["date"].isin(hidden)))
            period = plan_study("passage", known[years <= number])[2].periods[-1]
            spec = period.fits[0]
            prior = hand_off(spec, earlier[str(spec.parent)])
            fit = fit_model(spec, first_attempt(spec, sampler), prior=prior)
            yield {"gap": gap} | score(period, fit, year, hidden)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--score", type=int, nargs=2, default=[2003, 2022])
    parser.add_argument("--gaps", nargs="+", choices=GAPS, default=list(GAPS))
    parser.add_argument("--draws", type=int, default=1000)
    given = parser.parse_args()
    counts = pd.read_csv(given.file, usecols=["date", "count"], parse_dates=["date"])
    scored = range(given.score[0], given.score[1] + 1)
    found = pd.DataFrame(trials(counts.sort_values("date"), scored, given.gaps, given.draws))
    by_gap = found.groupby("gap", sort=False)
    print("| hidden | years | ours | linear | average_timing | ratio | bias | 95% intervals held |")
    print("| --- " * 8 + "|")
    for gap, row in by_gap.mean().iterrows():
        ratio = row["ours"] / min(row["linear"], row["average_timing"])
        print(
            f"| {gap} | {by_gap.size()[gap]} | {row['ours']:.2f} | {row['linear']:.2f} | "
            f"{row['average_timing']:.2f} | {ratio:.2f} | {np.expm1(row['bias']):+.0%} | "
            f"{row['held']:.0%} |"
        )


if __name__ == "__main__":
    main()
