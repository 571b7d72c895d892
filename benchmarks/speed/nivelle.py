"""python -m benchmarks.speed.nivelle: the hierarchical removal model, against JAGS."""

from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from benchmarks.speed.measure import Timing, cpu_seconds, print_table, time_jags, time_stan
from fishcount.api import plan_study
from fishcount.inference.fit import Diagnostics, Fit, FitSpec
from fishcount.methods.removal.clean.survey import Survey
from fishcount.methods.removal.compare.draws import site_draws
from fishcount.methods.removal.fit.planning import plan
from fishcount.methods.removal.settings import Settings
from fishcount.resources import EXAMPLES

OVERALL = ["mean_density", "sd_density", "mean_capture_probability", "sd_capture_probability"]
REPORTED = [*OVERALL, "abundance", "density", "capture_probability"]


def jags(survey: Survey, density_scale: float) -> Timing:
    counts = np.nan_to_num(survey.counts)
    data = {
        "sites": len(counts),
        "area": survey.area,
        "passes": survey.passes,
        "catch": survey.counts,
        "removed_before": counts.cumsum(axis=1) - counts,
        "density_scale": density_scale,
    }
    inits: list[dict[str, Any]] = [
        {
            "abundance": np.ceil(survey.caught * more),
            "density": survey.caught * more / survey.area,
            "capture_probability": np.full(len(counts), 0.7 / more),
            "mean_density": 0.13,
            "sd_density": 0.08,
            "log_concentration": 2.5,
        }
        for more in (1.05, 1.1, 1.2, 1.3)
    ]
    model = Path(__file__).with_suffix(".jags")
    return time_jags(model, data, inits, REPORTED, warmup=2000, draws=4000, thin=5)


def with_sites(timing: Timing, spec: FitSpec, planning: float) -> Timing:
    """Adds the draws that are made outside Stan, and the time for those and for planning."""
    fit = Fit(spec, timing.draws, None, {}, Diagnostics(1, 0, 0, 0, True), {})
    with cpu_seconds() as clock:
        draws = timing.draws | site_draws(fit, np.random.default_rng(1))
        seconds = timing.seconds + planning + clock()
    return replace(timing, draws={name: draws[name] for name in REPORTED}, seconds=seconds)


def main() -> None:
    table = pd.read_csv(EXAMPLES / "removal" / "nivelle.csv").drop(columns=["place", "year"])
    settings, data, _, _ = plan_study("removal", table, models={"hierarchical": {}})
    with cpu_seconds() as clock:
        (spec,) = plan(cast(Settings, settings), data).fits
        planning = clock()
    ours = [with_sites(timing, spec, planning) for timing in time_stan("fishcount", spec, seeds=9)]
    baseline = jags(Survey(data["sites"]), spec.data["density_scale"])
    print_table(baseline, ours)
    gap = max(
        np.max(abs(ours[0].draws[name].mean((0, 1)) - theirs.mean((0, 1))) / theirs.std((0, 1)))
        for name, theirs in baseline.draws.items()
    )
    print(f"\nThe posterior means differ by at most {gap:.2f} posterior standard deviations.")


if __name__ == "__main__":
    main()
