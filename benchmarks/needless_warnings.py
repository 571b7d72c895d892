"""How often sound data with harmless extra columns get a warning about how they were read.

    python -m benchmarks.needless_warnings [--studies 100] [--seed 0]

Each study is simulated from its method's own model, given the columns that field sheets have beside
the fish, and cleaned. None of them changes a catch. They are tried under English headers, and under
headers that mean nothing. A second table gives how often a column that does matter is found.
"""

import argparse
import time
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from fishcount.api import plan_study
from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.methods.encounter import simulate as encounter
from fishcount.methods.mark_recapture.simulate import simulate_closed
from fishcount.methods.passage import simulate as passage
from fishcount.methods.regression.simulate import monitoring
from fishcount.methods.removal import simulate as removal
from fishcount.methods.run_forecast import simulate as run_forecast
from fishcount.methods.spawner_counts import simulate as spawner_counts
from fishcount.methods.spawner_recruit import simulate as spawner_recruit

Rng = np.random.Generator
Study = tuple[str, pd.DataFrame, list[str], dict[str, Any]]
"""The method, the rows, the columns that make one outing, and the settings."""

TREND = {"predictor": "year", "response": "count", "site": "site"}


def _seed(rng: Rng) -> int:
    return int(rng.integers(2**31))


def trend_rows(rng: Rng, **given: Any) -> pd.DataFrame:
    design = {
        "sites": int(rng.integers(4, 20)),
        "years": int(rng.integers(8, 25)),
        "level": rng.choice([2, 10, 100]),
        "trend": rng.normal(0, 0.04),
    }
    rows = monitoring(rng, **(design | given))[0]
    return rows.rename(columns={"predictor": "year", "response": "count"})[list(TREND.values())]


def sites_over_years(rng: Rng) -> Study:
    rows = trend_rows(rng).sort_values("year", kind="stable")
    return "regression", rows, ["year", "site"], {"data": {"columns": TREND}}


def one_series(rng: Rng) -> Study:
    rows = trend_rows(rng, sites=1, level=100).drop(columns="site")
    return "regression", rows, ["year"], {}


def electrofishing_runs(rng: Rng) -> Study:
    levels = rng.lognormal(1, 0.6, 4)
    density = {
        year: dict(zip("ABCD", levels * rng.lognormal(0, 0.2), strict=True))
        for year in range(2018, 2018 + rng.integers(1, 7))
    }
    rows = encounter.simulate(
        density,
        events_per_segment=20,
        likelihood="negative_binomial",
        dispersion=2,
        seed=_seed(rng),
    )[0]
    return "encounter", rows, ["date"], {}


def removal_sites(rng: Rng) -> Study:
    return "removal", removal.simulate(int(rng.integers(4, 40)), seed=rng)[0], ["site"], {}


def removal_fish(rng: Rng) -> Study:
    years = []
    for year in range(2015, 2015 + rng.integers(2, 8)):
        wide = removal.simulate(8, mean_density=0.05, sd_density=0.02, passes=[3], seed=rng)[0]
        long = pd.wide_to_long(wide.filter(regex="site|pass"), "pass", "site", "number")
        fish = long.index.repeat(long["pass"].astype(int)).to_frame(
            index=False, name=["site", "pass"]
        )
        years.append(fish.sort_values(["site", "pass"]).assign(year=year))
    settings = {"data": {"layout": "catch_list"}, "passes_fished": 3}
    return "removal", pd.concat(years), ["year", "site"], settings


def _captures(rng: Rng) -> pd.DataFrame:
    capture = rng.uniform(0.05, 0.3, rng.integers(2, 9))
    histories = simulate_closed(int(rng.integers(200, 800)), capture, seed=rng)
    seen = (
        np.array([[*text] for text in histories["history"].repeat(histories["frequency"])]) == "1"
    )
    occasion, tag = np.nonzero(seen.T)
    return pd.DataFrame({"occasion": occasion + 1, "tag": tag + 1000})


def tags(rng: Rng) -> Study:
    return "mark_recapture", _captures(rng), ["occasion"], {"population": "closed"}


def fin_clips(rng: Rng) -> Study:
    rows = _captures(rng)
    rows["recaptured"] = rows.pop("tag").duplicated().astype(int)
    settings = {"population": "closed", "data": {"layout": "catch_list"}}
    return "mark_recapture", rows, ["occasion"], settings


def live_counts(rng: Rng) -> Study:
    rivers, years, surveys = (int(n) for n in rng.integers([1, 1, 6], [5, 8, 12]))
    rows = spawner_counts.simulate(rivers, years, surveys, seed=_seed(rng))[0]
    return "spawner_counts", rows, ["river", "year", "day_of_year"], {}


def weir_days(rng: Rng) -> Study:
    runs = [passage.daily_run(rng, rng.lognormal(10, 0.4)) for _ in range(rng.integers(1, 15))]
    rows = passage.weir_table(runs).astype({"count": int})
    return "passage", rows.assign(year=rows["date"].dt.year), ["date"], {}


def escapements(rng: Rng) -> Study:
    rows = spawner_recruit.simulate(spawner_recruit.Population(), seed=rng)[0]
    return "spawner_recruit", rows.filter(regex="year|escapement|catch|age"), ["year"], {}


def returns(rng: Rng) -> Study:
    return "run_forecast", run_forecast.simulate(run_forecast.Stock(), 25, seed=rng), ["year"], {}


SOUND = (
    *(sites_over_years, one_series, electrofishing_runs, removal_sites, removal_fish),
    *(tags, fin_clips, live_counts, weir_days, escapements, returns),
)


def harmless_columns(rows: pd.DataFrame, outing: list[str], rng: Rng) -> dict[str, np.ndarray]:
    size, trip = len(rows), rows.groupby(outing, sort=False).ngroup().to_numpy()
    trips = trip.max() + 1
    year = pd.factorize(rows["year"], sort=True)[0] if "year" in rows else trip * 4 // trips
    columns = {
        "Record": np.arange(size) + 1,
        "Page": np.arange(size) // 20 + 1,
        "Crew": rng.choice(["AB", "CD", "EF"], trips)[trip],
        "Recorder": np.where(year > rng.integers(year.max() + 1), "Kim", "Lee"),
        "Weather": rng.choice(["sun", "cloud", "rain"], trips)[trip],
        "Temperature": (rng.normal(14, 2, trips)[trip] + 0.1 * year).round(1),
        "Comments": rng.choice(["", "checked", "retyped"], size, p=[0.9, 0.05, 0.05]),
        "Length": np.where(rng.random(size) < 0.03, np.nan, rng.integers(60, 400, size)),
    }
    if "site" in rows:
        site = pd.factorize(rows["site"])[0]
        columns["Latitude"] = rng.normal(60, 0.1, site.max() + 1).round(4)[site]
        columns["Bank"] = rng.choice(["left", "right"], site.max() + 1)[site]
    if "count" in rows:
        columns["Weight"] = (rows["count"].to_numpy() * rng.lognormal(0, 0.25, size)).round(1)
    return columns


def warnings_of(method: str, rows: pd.DataFrame, settings: dict[str, Any]) -> list[Caution]:
    found = plan_study(method, rows.reset_index(drop=True), **settings)[3].warnings
    return [caution for caution in found if caution.level == "warning"]


def needless(make: Callable[[Rng], Study], rng: Rng) -> list[set[str]]:
    """The codes of one study's warnings, with English headers and with meaningless ones."""
    method, rows, outing, settings = make(rng)
    named = harmless_columns(rows, outing, rng)
    unnamed = {f"q{'z' * place}": values for place, values in enumerate(named.values())}
    try:
        found = [warnings_of(method, rows.assign(**own), settings) for own in (named, unnamed)]
    except FishcountError:  # Too few fish were simulated.
        return needless(make, rng)
    return [{caution.code for caution in own} for own in found]


def _with_effect(
    rng: Rng, column: Callable[[np.ndarray], np.ndarray], power: float
) -> pd.DataFrame:
    """A steady stock, of which a share is caught that follows `column` of the time from 0 to 1."""
    rows = trend_rows(rng, trend=0.0, level=30)
    values = column((rows["year"] - rows["year"].min()).to_numpy() / np.ptp(rows["year"]))
    share = values**power / (values**power).max()
    return rows.assign(q=values, count=rng.binomial(rows["count"], share))


def drifting_month(rng: Rng) -> pd.DataFrame:
    return _with_effect(rng, lambda time: 4.0 + rng.binomial(2, 0.1 + 0.8 * time), -2)


def halved_tows(rng: Rng) -> pd.DataFrame:
    return _with_effect(rng, lambda time: np.where(time > rng.uniform(0.3, 0.7), 15.0, 30.0), 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    given, start = parser.parse_args(), time.process_time()
    rng = np.random.default_rng(given.seed)
    print("| study | English headers | meaningless headers | warnings |\n| --- | --- | --- | --- |")
    for make in SOUND:
        studies = [needless(make, rng) for _ in range(given.studies)]
        shares = (
            f"{np.mean([bool(own) for own in found]):.0%}" for found in zip(*studies, strict=True)
        )
        codes = Counter(code for study in studies for own in study for code in own)
        print(f"| {make.__name__} | {' | '.join(shares)} | {dict(codes)} |", flush=True)
    print("\n| trap | found |\n| --- | --- |")
    for trap in (drifting_month, halved_tows):
        settings = {"data": {"columns": TREND}}
        found = [bool(warnings_of("regression", trap(rng), settings)) for _ in range(given.studies)]
        print(f"| {trap.__name__} | {np.mean(found):.0%} |")
    print(f"\n{time.process_time() - start:.0f} CPU seconds")


if __name__ == "__main__":
    main()
