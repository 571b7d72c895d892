"""python -m benchmarks.unmarked [--rscript PATH] [--rivers N]

Removal's effects beside those of unmarked's `multinomPois`, on the same simulated rivers. That
model has no variation between sites beyond their covariates, so rivers are drawn with and without
such variation in density. Needs R with unmarked, such as conda-forge's `r-unmarked`.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import pandas as pd

from fishcount.api import analyse
from fishcount.methods.removal.simulate import river

_COLUMNS = {"covariates": ["cover"], "capture_covariates": ["conductivity"]}
_TRUE_SLOPES = {"cover": 0.6 / 10, "conductivity": 0.5 / 80}


def ours(number: int, catches: pd.DataFrame) -> pd.DataFrame:
    given = {"models": {"m": {}}, "sampler": {"chains": 2}, "data": {"columns": _COLUMNS}}
    rows = analyse("removal", catches, **given).estimates
    rows = rows[(rows["model"] == "average") & rows["quantity"].str.endswith("_effect")]
    true = [_TRUE_SLOPES[header] * catches[header].std() for header in rows["group"]]
    return rows.assign(river=number, true=true)


def theirs(rscript: str, rivers: list[pd.DataFrame]) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "catches.csv"), Path(folder, "effects.csv")
        pd.concat([table.assign(river=n) for n, table in enumerate(rivers)]).to_csv(given)
        subprocess.run([rscript, Path(__file__).with_suffix(".R"), given, found], check=True)
        return pd.read_csv(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rscript", default="Rscript")
    parser.add_argument("--rivers", type=int, default=12)
    given = parser.parse_args()
    print(
        "| sd of log density between sites | effect | our mean | theirs | true | rms difference "
        f"| our coverage | theirs |\n{'| --- ' * 8}|"
    )
    for sd in (0.0, 0.5):
        rivers = [river(60, reach_sd=sd, passes=(3,), seed=n)[0] for n in range(given.rivers)]
        both = pd.concat([ours(*pair) for pair in enumerate(rivers)])
        both = both.merge(theirs(given.rscript, rivers), on=["river", "group"])
        for header, own in both.groupby("group"):
            apart = ((own["median"] - own["estimate"]) ** 2).mean() ** 0.5
            numbers = [*own[["median", "estimate", "true"]].mean(), apart]
            held = own["true"].between(own["q2.5"], own["q97.5"])
            held_by_them = (own["estimate"] - own["true"]).abs() < 1.96 * own["se"]
            print(
                f"| {sd} | {header} | {' | '.join(f'{x:.3f}' for x in numbers)} "
                f"| {held.mean():.0%} | {held_by_them.mean():.0%} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
