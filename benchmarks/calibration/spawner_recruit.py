"""The default model (Beverton-Holt, ar1) on a stock of 20 years and three ages.

The priors are the defaults, with `typical_run` fixed, since it otherwise follows the data. The
wrong likelihood has catches whose error is eight times the one assumed.
"""

from dataclasses import replace

import numpy as np
from scipy.stats import truncnorm

from fishcount.api import fit_plan, plan_study
from fishcount.inference.summaries import Cell
from fishcount.methods.spawner_recruit.clean.cleaning import MAX_FISH
from fishcount.methods.spawner_recruit.compare.quantities import reported
from fishcount.methods.spawner_recruit.fit.stock import Stock
from fishcount.methods.spawner_recruit.settings import Priors
from fishcount.methods.spawner_recruit.simulate import Population, simulate

REPLICATES = 50
YEARS, YOUNGEST, AGES, TYPICAL_RUN, CATCH_LOG_SD = 20, 2, 3, 5000.0, 0.1

Ranked = tuple[bool, dict[str, tuple[float, np.ndarray]]]


def from_prior(rng: np.random.Generator) -> Population:
    def half_normal(scale: float, floor: float = 0) -> float:
        return float(truncnorm.rvs(floor / scale, np.inf, scale=scale, random_state=rng))

    priors = Priors()
    return Population(
        productivity=half_normal(priors.productivity_sd),
        half_saturation=half_normal(3 * TYPICAL_RUN),
        phi=rng.uniform(-0.999, 0.999),
        process_variance=half_normal(priors.process_variance_sd, 0.01),
        observation_variance=half_normal(priors.observation_variance_sd, 0.0025),
        youngest=YOUNGEST,
        maturity=tuple(rng.dirichlet(np.ones(AGES))),
        maturity_precision=half_normal(priors.maturity_precision_sd),
        first_runs=tuple(rng.lognormal(np.log(TYPICAL_RUN), 2, YOUNGEST)),
        early_median=rng.lognormal(np.log(TYPICAL_RUN), 2),
        early_sd=half_normal(1.5, 0.2),
    )


def replicate(rng: np.random.Generator, wrong: bool = False) -> Ranked:
    return with_ages(rng, wrong, one_age=False)


def with_ages(rng: np.random.Generator, wrong: bool, one_age: bool) -> Ranked:
    population, error = from_prior(rng), CATCH_LOG_SD * (8 if wrong else 1)
    if one_age:
        population = replace(population, recruitment="ricker", maturity=(1.0,))
    try:
        with np.errstate(divide="raise", invalid="raise"):
            records, truth = simulate(
                population, YEARS, harvest=(0, 1), catch_log_sd=error, seed=rng
            )
    except FloatingPointError:  # the stock died out
        return with_ages(rng, wrong, one_age)
    # A phi near 1 can make more fish than the reader allows, or a crash leave none. Choosing by
    # the data biases no rank.
    fish = records[["escapement", "catch"]].to_numpy()
    if not (fish.max() < MAX_FISH and fish.min() > (1 if one_age else 0)):
        return with_ages(rng, wrong, one_age)
    if one_age:
        spawners = [truth[Cell("spawners", "", year)] for year in records["year"]]
        catch = records.pop("catch")
        records["harvest_rate"] = catch / (catch + spawners)
    study, data, plan, _ = plan_study(
        "spawner_recruit",
        records,
        models={"default": {"recruitment": population.recruitment}},
        priors={"typical_run": TYPICAL_RUN},
        catch_log_sd=CATCH_LOG_SD,
        sampler={"seed": int(rng.integers(2**31))},
    )
    (fit,) = fit_plan(study, plan).values()
    stock = Stock.of(data["years"])
    draws = reported(fit, population.recruitment, stock)
    names = ["productivity", "s_msy", "phi", "process_variance", "observation_variance"]
    cells = {
        "forecast": Cell("run", "", stock.next_year),
        "last run": Cell("run", "", stock.years[-1]),
        "last spawners": Cell("spawners", "", stock.years[-1]),
        **{name: Cell(name) for name in names + ([] if one_age else ["maturity_precision"])},
    }
    return fit.diagnostics.ok, {name: (truth[cell], draws[cell]) for name, cell in cells.items()}
