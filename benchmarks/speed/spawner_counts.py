"""python -m benchmarks.speed.spawner_counts

10 rivers x 10 years x 6 surveys: the source's unconstrained model, beside ours with the source's
options and with the defaults. All report the fish-days, timing and spread of every river-year.
"""

from dataclasses import replace

import numpy as np

from benchmarks.speed.measure import print_table, time_stan
from fishcount.api import plan_study
from fishcount.inference.fit import Arrays, FitSpec
from fishcount.methods.spawner_counts.simulate import simulate

_MODELS = {
    "source_options": {"abundance": "shared", "effects": "laplace", "errors": "normal"},
    "default": {},
}


def baseline(ours: FitSpec) -> FitSpec:
    """With the same data, warm-up and acceptance rate, and started near the truth."""
    rivers, years = ours.data["R"], ours.data["Y"]
    start = {"background_timing": 280, "background_spread": 10, "sigma": 2}
    vectors = {
        **{f"river_{name}": [0.1] * rivers for name in ("timing", "spread")},
        **{f"year_{name}": [0.1] * years for name in ("timing", "spread")},
        "run": [5000.0] * years,
        "share": [1 / rivers] * rivers,
    }
    names = ("N", "K", "R", "Y", "count", "day", "curve", "river", "year")
    return replace(
        ours,
        model="source",
        program="../benchmarks/speed/spawner_counts_source",
        data={name: ours.data[name] for name in names},
        dims={name: ["river_year"] for name in ("fish_days", "timing", "spread")},
        inits=[start | vectors],
    )


def reported(draws: Arrays) -> Arrays:
    timing, log_spread = np.moveaxis(draws["theta"], -1, 0)
    sizes = np.exp(draws["log_fish_days"])
    return {"fish_days": sizes, "timing": timing, "spread": np.exp(log_spread)}


def main() -> None:
    _, _, plan, _ = plan_study("spawner_counts", simulate()[0], models=_MODELS)
    bases = time_stan("unconstrained", baseline(plan.fits[0]), seeds=3)
    ours = [time_stan(spec.model, spec, reported, seeds=3) for spec in plan.fits]
    for base, *others in zip(bases, *ours, strict=True):
        print_table(base, others)


if __name__ == "__main__":
    main()
