"""Why Skagit's LOO scores differ from its authors': python -m benchmarks.skagit_scores DATA_FOLDER

Their JAGS model draws a stand-in for each missing escapement, and six aged fish for each year
with fewer than six, and their LOO scores these like data. This scores our fits both ways.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks import skagit_study
from fishcount.api import fit_plan, plan_study
from fishcount.inference.comparison import compare_models
from fishcount.inference.fit import Fit

PRINTED = {"ma1": -401.95, "arma11": -406.89}
_EXTRA = {"log_composition": ["cell"], "log_spawners": ["year"], "escapement_sd": ["year"]}


def their_log_likelihood(fit: Fit, rng: np.random.Generator) -> np.ndarray:
    """The (chain, draw, observation) log likelihood of what the authors scored."""
    data, draws = fit.spec.data, fit.posterior
    aged = np.asarray(data["aged"])
    years, ages = aged.shape
    is_too_small = aged.sum(axis=1) < ages
    is_kept = [True] * data["n_counted"] + [not is_too_small[row - 1] for row in data["sampled"]]
    assert fit.log_likelihood is not None
    scored = [fit.log_likelihood[:, :, is_kept]]

    shares = np.exp(draws["log_composition"].astype(float))
    shares = shares.reshape(*shares.shape[:2], ages, years).swapaxes(2, 3)[:, :, is_too_small]
    shares /= shares.sum(axis=-1, keepdims=True)
    scored.append(stats.multinomial.logpmf(rng.multinomial(ages, shares), ages, shares))

    uncounted = np.setdiff1d(np.arange(data["Y"]), np.asarray(data["counted"]) - 1)
    sd = draws["escapement_sd"][:, :, uncounted]
    scored.append(stats.norm.logpdf(rng.normal(0, sd), 0, sd))
    return np.concatenate(scored, axis=2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the four skagit_sthd_*.csv files")
    study, _, plan, _ = plan_study(
        "spawner_recruit",
        skagit_study.frames(parser.parse_args().folder),
        models={errors: {"errors": errors} for errors in ("ma1", "ar1", "arma11")},
        hindcast_years=0,
        **skagit_study.SETTINGS,
    )
    (period,) = plan.periods
    specs = [replace(spec, dims=spec.dims | _EXTRA) for spec in period.fits]
    fits = fit_plan(study, replace(plan, periods=[replace(period, fits=specs)])).values()

    ours = {fit.spec.model: fit.log_likelihood for fit in fits}
    rng = np.random.default_rng(1)
    theirs = [{fit.spec.model: their_log_likelihood(fit, rng) for fit in fits} for _ in range(10)]
    scores = [{r["model"]: r["elpd"] for r in compare_models(t, "pseudo_bma").rows} for t in theirs]
    pair = compare_models({model: ours[model] for model in PRINTED}, "pseudo_bma_plus").weights

    print("| model | our elpd (se) | high k | scored their way (sd) | printed | weight | of two |")
    print("| --- " * 7 + "|")
    for row in compare_models(ours, "pseudo_bma_plus").rows:
        model = row["model"]
        rescored = [score[model] for score in scores]
        print(
            f"| {model} | {row['elpd']:.1f} ({row['se']:.1f}) | {row['high_k']} | "
            f"{np.mean(rescored):.1f} ({np.std(rescored):.1f}) | {PRINTED.get(model, '')} | "
            f"{row['weight']:.2f} | {f'{pair[model]:.2f}' if model in pair else ''} |"
        )
    print(f"\nObservations: {ours['ma1'].shape[2]} ours, {theirs[0]['ma1'].shape[2]} theirs")


if __name__ == "__main__":
    main()
