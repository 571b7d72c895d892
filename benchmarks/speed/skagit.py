"""Skagit's ma1 model beside JAGS: python -m benchmarks.speed.skagit DATA_FOLDER"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from arviz_stats.base import array_stats

from benchmarks import skagit_study
from benchmarks.speed.measure import print_table, time_jags, time_stan
from fishcount.api import plan_study

REPORTED = (
    *("forecast", "spawners", "harvest_rate", "productivity", "half_saturation"),
    *("covariate_effect", "theta", "process_variance", "observation_variance"),
    *("maturity", "maturity_precision"),
)
_SHARED = ("Y", "A", "K", "youngest", "sampled", "n_sampled", "log_landings", "catch_log_sd")


def jags_data(data: dict[str, Any]) -> dict[str, Any]:
    priors = [name for name in data if name.endswith("_sd")] + ["maturity_prior", "typical_run"]
    aged = data["aged"][data["sampled"] - 1]
    counted = np.isin(np.arange(1, data["Y"] + 1), data["counted"])
    return {name: data[name] for name in [*_SHARED, *priors]} | {
        "B": len(data["aged"]),
        "x": data["covariates"].reshape(data["K"], -1).T,
        "log_escapement": np.where(counted, data["log_escapement"], np.nan),
        "aged": aged.round(),
        "sample_size": aged.round().sum(axis=1),
    }


def jags_start(data: dict[str, Any], start: dict[str, Any]) -> dict[str, Any]:
    """Near the data, as Stan's chains start."""
    broods, log_run = len(data["aged"]) + 1, np.log(data["typical_run"])
    same = ("half_saturation", "process_variance", "observation_variance", "early_sd")
    return {name: start[name] for name in (*same, "maturity", "maturity_precision")} | {
        "productivity": 2.0,
        "early_mean": log_run,
        "log_recruits": np.full(broods, log_run),
        "share": np.tile(start["maturity"], (broods, 1)),
        "harvest_rate": 1 / (1 + np.exp(data["log_escapement"] - data["log_landings"])),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the four skagit_sthd_*.csv files")
    parser.add_argument("--iterations", type=int, default=25_000, help="of each JAGS chain")
    given = parser.parse_args()
    _, _, plan, _ = plan_study(
        "spawner_recruit",
        skagit_study.frames(given.folder),
        models={"ma1": {"errors": "ma1"}},
        **skagit_study.SETTINGS,
    )
    (spec,) = plan.fits
    ours = time_stan("fishcount", spec, lambda draws: {name: draws[name] for name in REPORTED})
    baseline = time_jags(
        Path(__file__).with_suffix(".jags"),
        jags_data(spec.data),
        [jags_start(spec.data, start) for start in spec.inits or []],
        REPORTED,
        warmup=given.iterations // 5,
        draws=given.iterations * 4 // 50,
        thin=10,
    )
    print_table(baseline, ours)
    print_table(baseline, ours, "productivity")
    print()
    for timing in (baseline, *ours):
        rhat = max(np.max(array_stats.rhat(draws, 0, 1)) for draws in timing.draws.values())
        low, median, high = np.quantile(timing.draws["forecast"], [0.025, 0.5, 0.975])
        print(
            f"{timing.name}: largest R-hat {rhat:.3f}, "
            f"forecast {median:,.0f} ({low:,.0f} to {high:,.0f})"
        )


if __name__ == "__main__":
    main()
