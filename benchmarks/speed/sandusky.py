"""Sandusky's count model for 2022, beside the explicit sum to N = 25.

python -m benchmarks.speed.sandusky data/published/sandusky
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.speed.measure import print_table, time_stan
from fishcount.api import fit_plan
from fishcount.pipeline.config import load_config
from fishcount.pipeline.jobs.preparation import prepare
from fishcount.resources import ROOT
from fishcount.tables.reader import Reader


def main(folder: Path) -> None:
    study = load_config(ROOT).studies["sandusky"]
    data = study.data.model_copy(update={"files": ["sandusky_*.csv"]})
    sampler = study.sampler.model_copy(update={"engine": "stanli"})
    study = study.model_copy(update={"models": {"m": study.models["counts"]}, "sampler": sampler})
    fit = fit_plan(study, prepare(study, Reader(data, folder))[1])["m/2022"]
    prior = {f"prior_{k}": v for k, v in (fit.prior or {}).items() if not isinstance(v, str)}
    ours = replace(fit.spec, data=fit.spec.data | prior)
    events = ours.extra["scored"]
    by_event = {"events": len(events["y"]), "cell": np.array(events["cell"]) + 1, "largest_N": 25}
    baseline = replace(
        ours,
        program="../benchmarks/speed/sandusky_sum",
        data=ours.data | events | by_event,
        dims={name: dims for name, dims in ours.dims.items() if name != "log_rate"},
    )
    slow = sorted(time_stan("explicit sum", baseline), key=lambda run: -run.ess() / run.seconds)
    quick = time_stan("fishcount", ours)
    print_table(slow[0], [*slow[1:], *quick])
    for run in (slow[0], quick[0]):
        print(run.name, "mean log densities:", run.draws["log_density"].mean(axis=(0, 1)).round(2))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
