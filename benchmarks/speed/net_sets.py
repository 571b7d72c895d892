"""A trend in 5,000 net sets beside glmmTMB and rstanarm, or a whole study of 50,000.

python -m benchmarks.speed.net_sets [SETS.csv]
python -m benchmarks.speed.net_sets --large

The file has site, year, hours and catch; without one, the sets are simulated. All three fit a
negative binomial line with fixed sites. The years carry over in fishcount and glmmTMB, and are
independent in rstanarm, which has no AR(1) term. R's times include loading its libraries.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd
import yaml

from benchmarks.r import run_r
from benchmarks.running import timed_run
from benchmarks.speed.measure import Timing, cpu_seconds, print_table, time_stan
from fishcount.api import plan_study
from fishcount.methods.regression.simulate import NET_SETS, net_sets

COLUMNS = {"predictor": "year", "response": "catch", "site": "site", "effort": "hours"}
_PREPARE = "rows <- transform(rows, x = year - mean(year), when = factor(year), all = 1)\n"
_GLMMTMB = """
fit <- glmmTMB::glmmTMB(catch ~ x + site + ar1(when + 0 | all) + offset(log(hours)), rows,
                        glmmTMB::nbinom2)
result <- data.frame(summary(fit)$coefficients$cond["x", 1:2])
"""
_RSTANARM = """
library(rstanarm)
fit <- stan_glmer(catch ~ x + site + (1 | when) + offset(log(hours)), rows, neg_binomial_2,
                  chains = 2, iter = 200, seed = 1, refresh = 0)
result <- data.frame(as.array(fit)[, , "x"])
"""


def beside_r(rows: pd.DataFrame) -> None:
    (spec,) = plan_study("regression", rows, data={"columns": COLUMNS}, models={"m": {}})[2].fits
    ours = time_stan(
        "fishcount",
        spec,
        lambda draws: {"trend": draws["coefficient"][..., 1] / spec.extra["scale"]},
    )
    for run in ours:
        print(f"{run.name}: {_trend(run)}, in {run.seconds:.1f} CPU s", flush=True)
    with cpu_seconds() as clock:
        estimate, se = run_r(_PREPARE + _GLMMTMB, rows).iloc[:, 0]
        print(f"glmmTMB: trend {estimate:.4f} ± {se:.4f}, in {clock():.1f} CPU s", flush=True)
    with cpu_seconds() as clock:
        draws = run_r(_PREPARE + _RSTANARM, rows).to_numpy().T
        rstanarm = Timing("rstanarm, 2 chains of 100 + 100", {"trend": draws}, clock())
    print(f"{rstanarm.name}: {_trend(rstanarm)}")
    print_table(rstanarm, ours, "trend")


def _trend(run: Timing) -> str:
    draws = run.draws["trend"]
    return f"trend {draws.mean():.4f} ± {draws.std():.4f}, ESS {run.ess():,.0f}"


def large() -> None:
    study = {"method": "regression", **NET_SETS}
    study["data"] = study["data"] | {"files": ["sets.csv"]}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        net_sets(rows=50_000, sites=50, years=20)[0].to_csv(folder / "sets.csv", index=False)
        (folder / "config.yaml").write_text(yaml.safe_dump({"studies": {"sets": study}}))
        print(timed_run(folder))
        print((folder / "results/sets/diagnostics.csv").read_text())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?")
    parser.add_argument("--large", action="store_true", help="50,000 sets with four covariates")
    given = parser.parse_args()
    if given.large:
        large()
    else:
        rows = pd.read_csv(given.file) if given.file else net_sets(rows=5000, sites=50, years=20)[0]
        beside_r(rows[list(COLUMNS.values())])


if __name__ == "__main__":
    main()
