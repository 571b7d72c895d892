"""Score Skagit's hindcasts for 2011-2020: python -m benchmarks.hindcasts DATA_FOLDER"""

import argparse
from pathlib import Path
from typing import cast

from benchmarks import skagit_study
from fishcount.api import fit_plan, plan_study
from fishcount.core.names import AVERAGE
from fishcount.inference.forecasts import skill
from fishcount.methods.spawner_recruit.compare.forecasting import member_weights, score_hindcasts
from fishcount.methods.spawner_recruit.fit.stock import Stock
from fishcount.methods.spawner_recruit.settings import MODELS_ALONE, Settings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the four skagit_sthd_*.csv files")
    parser.add_argument("--errors", nargs="+", default=["ma1", "ar1", "arma11"])
    given = parser.parse_args()
    study, data, plan, _ = plan_study(
        "spawner_recruit",
        skagit_study.frames(given.folder),
        models={errors: {"errors": errors} for errors in given.errors},
        hindcast_years=10,
        **skagit_study.SETTINGS,
    )
    fits, stock = list(fit_plan(study, plan).values()), Stock.of(data["years"])
    records, weights = {}, {}
    for weighting in ("pseudo_bma_plus", "hindcast"):
        settings = cast(Settings, study.model_copy(update={"weighting": weighting}))
        rows = score_hindcasts(settings, stock, fits)
        weights[weighting] = member_weights(rows)
        for model, record in skill(rows).items():
            records[f"{model}, {weighting}" if model in (AVERAGE, MODELS_ALONE) else model] = record

    print(f"{sum(fit.diagnostics.ok for fit in fits)} of {len(fits)} fits passed their checks\n")
    print("| forecast | MAPE | bias | CRPS | mean log score | in 80% | in 95% |")
    print("| --- " * 7 + "|")
    for model, record in records.items():
        print(
            f"| {model} | {record['mape']:.1%} | {record['bias']:+.1%} | {record['crps']:,.0f} | "
            f"{record['log_score']:.2f} | {record['inside_80']} | {record['inside_95']} |"
        )
    for weighting, own in weights.items():
        shares = ", ".join(f"{name} {weight:.0%}" for name, weight in own.items())
        print(f"\nWeights for {stock.next_year}, with {weighting}: {shares}")


if __name__ == "__main__":
    main()
