"""python -m benchmarks.power [--fitted N] [--own N]

The power table against simulated programmes: counts at each site in each year are drawn, and the
slope through the yearly means is tested. The table is made from the true variation; with
`--fitted`, also from N regressions fitted to 30 years of such counts. `--own` runs N programmes
through the default regression, whose headline must also estimate the autocorrelation.
"""

import argparse
from dataclasses import dataclass

import numpy as np
from scipy import stats

from fishcount.api import analyse
from fishcount.inference.power import FALSE_ALARMS, PowerRow, Variation, outlook
from fishcount.methods.regression.fit import deviations
from fishcount.methods.regression.simulate import monitoring

PROGRAMMES = 4000
COLUMNS = {"predictor": "year", "response": "count", "site": "site"}


@dataclass(frozen=True)
class Truth:
    name: str
    sites: int
    level: float
    year_sd: float
    autocorrelation: float
    extra_cv: float

    def table(self) -> list[PowerRow]:
        variation = Variation(self.year_sd, self.extra_cv, self.autocorrelation, self.level**-0.5)
        return [row for row in outlook(variation, self.sites)["rows"] if row["decline"] > 0]

    def fit(self, rng: np.random.Generator, years: int, trend: float = 0.0):
        """`level` is the first year's."""
        shape = {name: value for name, value in vars(self).items() if name != "name"}
        shape["level"] *= np.exp(trend * (years - 1) / 2)
        rows, _ = monitoring(rng, years=years, trend=trend, site_sd=0, **shape)
        sampler = {"chains": 2, "seed": int(rng.integers(2**31))}
        return analyse("regression", rows, data={"columns": COLUMNS}, sampler=sampler)


TRUTHS = [
    Truth("sites vary more than years", 10, 30, 0.1, 0.0, 0.4),
    Truth("years vary more than sites", 10, 30, 0.25, 0.0, 0.2),
    Truth("years carry over (0.6)", 10, 30, 0.2, 0.6, 0.4),
    Truth("2 fish a site", 20, 2, 0.1, 0.3, 0.5),
]


def simulated_power(truth: Truth, row: PowerRow, rng: np.random.Generator) -> float:
    years, sites = row["years"], int(row["sites"])
    year = np.arange(years)
    curve = truth.level * (1 - row["decline"]) ** (year / (years - 1))
    sd, rho = np.full(PROGRAMMES, truth.year_sd), np.full(PROGRAMMES, truth.autocorrelation)
    mean = (curve * np.exp(deviations.draw(sd, rho, np.diff(year), rng)))[..., None]
    shape = truth.extra_cv**-2
    counts = rng.poisson(rng.gamma(shape, mean / shape, (PROGRAMMES, years, sites)))
    logs = np.log((counts.sum(axis=2) + 0.5) / sites)
    # Weighted by the covariance that the simulated series show, not by the table's formula.
    root = np.linalg.cholesky(np.cov(logs.T))
    design, y = np.linalg.solve(root, np.vander(year, 2)), np.linalg.solve(root, logs.T)
    (slope, _), squares, *_ = np.linalg.lstsq(design, y)
    error = np.sqrt(squares / (years - 2) * np.linalg.inv(design.T @ design)[0, 0])
    return float(np.mean(abs(slope / error) > stats.t.isf(FALSE_ALARMS / 2, years - 2)))


def gaps(stated: np.ndarray, simulated: np.ndarray) -> str:
    points = 100 * abs(stated - simulated)
    return f"{points.mean():.1f} | {points.max():.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fitted", type=int, default=0)
    parser.add_argument("--own", type=int, default=0)
    given, rng = parser.parse_args(), np.random.default_rng(1)
    print("| programme | table from | mean gap, points | largest gap |\n" + "| --- " * 4 + "|")
    simulated = {}
    for truth in TRUTHS:
        rows = truth.table()
        simulated[truth] = np.array([simulated_power(truth, row, rng) for row in rows])
        stated = np.array([row["power"] for row in rows])
        print(f"| {truth.name} | the true variation | {gaps(stated, simulated[truth])} |")
    first = TRUTHS[0]
    if given.fitted:
        fitted = (first.fit(rng, 30).table("power") for _ in range(given.fitted))
        tables = np.array([table.query("decline > 0")["power"] for table in fitted])
        median = gaps(np.median(tables, axis=0), simulated[first])
        print(f"| {first.name} | the median of {given.fitted} fits | {median} |")
        print(f"| {first.name} | each fit alone | {gaps(tables, simulated[first])} |", flush=True)
    if given.own:
        (row,) = [r for r in first.table() if list(r.values())[:3] == [10, first.sites, 0.3]]
        fits = (first.fit(rng, 10, np.log(0.7) / 9) for _ in range(given.own))
        seen = sum(fit.estimate("trend")["q97.5"] < 0 for fit in fits)
        print(
            f"\nA fall of 30% in 10 years: the table gives {row['power']:.0%}, and the default "
            f"regression stated it in {seen} of {given.own}."
        )


if __name__ == "__main__":
    main()
