"""A regression's effects and trend beside glmmTMB's, on the same 1,200 simulated net sets.

python -m benchmarks.standardising

glmmTMB has the same terms, with a natural spline of five degrees of freedom for depth.
"""

import numpy as np
import pandas as pd

from benchmarks.r import run_r
from fishcount.api import fit_plan, plan_study
from fishcount.inference.summaries import Cell
from fishcount.methods.regression.compare.curves import curve_quantities
from fishcount.methods.regression.fit.fitting import covariates_of
from fishcount.methods.regression.settings import Family
from fishcount.methods.regression.simulate import NET_SETS, net_sets

FAMILIES: dict[Family, tuple[str, str]] = {
    "negative_binomial": ("catch", "nbinom2"),
    "tweedie": ("catch", "tweedie"),
    "lognormal": ("log(catch)", "gaussian"),
}
_SCRIPT = """
library(glmmTMB)
rows <- transform(rows, x = year - mean(year), when = factor(year), all = 1, month = factor(month))
depth <- splines::ns(rows$depth, 5)
rows$bend <- depth
fit <- glmmTMB(%s ~ x + site + month + temperature + bend + (1 | boat) + ar1(when + 0 | all)
               + offset(log(hours)), rows, %s)
b <- fixef(fit)$cond
V <- vcov(fit)$cond
named <- c("x", "month5", "month6", "month7", "temperature")
bends <- paste0("bend", 1:5)
deeper <- drop(predict(depth, 25) - predict(depth, 10))
boats <- ranef(fit)$cond$boat[, 1]
result <- data.frame(
  estimate = c(b[named], deeper %%*%% b[bends], boats[-1] - boats[1]),
  se = c(sqrt(diag(V)[named]), sqrt(deeper %%*%% V[bends, bends] %%*%% deeper), rep(NA, 7)))
"""


def ours(rows: pd.DataFrame, family: Family) -> dict[str, np.ndarray]:
    """Draws of what the R script gives, in its order."""
    study, _, plan, _ = plan_study("regression", rows, models={"m": {"family": family}}, **NET_SETS)
    (fit,) = fit_plan(study, plan).values()
    design, found = covariates_of(fit.spec).design, {}
    terms = {term.header: (term, own) for term, own in design.split(fit.flat("effect"))}

    def contrast(header: str, values: list) -> np.ndarray:
        term, own = terms[header]
        return own @ np.diff(term.basis(values), axis=0)[0]

    found["trend"] = curve_quantities(fit, np.unique(rows["year"]), True)[Cell("trend")].ravel()
    found |= {f"month {month} against 4": contrast("month", ["4", month]) for month in "567"}
    found["a degree warmer"] = contrast("temperature", [0, 1])
    found["depth 25 against 10"] = contrast("depth", [10, 25])
    return found | {
        f"boat {b} against 1": contrast("boat", ["Boat 1", f"Boat {b}"]) for b in "2345678"
    }


def main() -> None:
    print("| family | effect | fishcount | glmmTMB | gap, in our sds |\n" + "| --- " * 5 + "|")
    for family, in_r in FAMILIES.items():
        rows, _ = net_sets(rows=1200, family=family)
        theirs = run_r(_SCRIPT % in_r, rows).to_numpy()
        for (name, draws), (estimate, se) in zip(ours(rows, family).items(), theirs, strict=True):
            print(
                f"| {family} | {name} | {draws.mean():.4f} ± {draws.std():.4f} | {estimate:.4f} ± "
                f"{se:.4f} | {(draws.mean() - estimate) / draws.std():+.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
