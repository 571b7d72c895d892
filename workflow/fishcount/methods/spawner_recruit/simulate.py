"""Simulated stocks with a known truth, run forward from spawners to recruits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishcount.inference.summaries import Cell
from fishcount.methods.examples import truth_table
from fishcount.methods.spawner_recruit.compare.curves import (
    MSY_POINTS,
    mean_productivity,
    median_recruits,
    reference_points,
)

_FIRST_YEAR = 1995


@dataclass(frozen=True)
class Population:
    """The model's parameters. The fish spawned before the data default to a stock in balance."""

    recruitment: str = "beverton_holt"
    productivity: float = 5.0
    half_saturation: float = 3000.0
    covariate_effects: tuple[float, ...] = ()
    phi: float = 0.0
    theta: float = 0.0
    process_variance: float = 0.12
    observation_variance: float = 0.02
    youngest: int = 3
    maturity: tuple[float, ...] = (0.25, 0.55, 0.2)
    maturity_precision: float = 40.0
    first_runs: tuple[float, ...] | None = None
    early_median: float | None = None
    early_sd: float = 0.4
    shift: float = 1.0
    """What productivity is multiplied by in the last `shifted_years`."""
    shifted_years: int = 0


def simulate(
    population: Population,
    years: int = 30,
    *,
    harvest: tuple[float, float] = (0.15, 0.75),
    aged: int = 120,
    catch_log_sd: float = 0.1,
    first_year: int = _FIRST_YEAR,
    seed: int | np.random.Generator = 1,
    by_brood: bool = False,
) -> tuple[pd.DataFrame, dict[Cell, float]]:
    """A stock's records, and its truth with the next year's run. Harvest rates are uniform.

    With `by_brood`, the ages are those of a brood table, and `recruits` adds them up.
    """
    rng, p = np.random.default_rng(seed), population
    maturity = np.array(p.maturity)
    ages = p.youngest + np.arange(len(maturity))
    points = reference_points(p.recruitment, p.productivity, p.half_saturation)
    balanced = float(points["s_msy"] + points["msy"]) or p.half_saturation

    # Standardised over the broods that the model sees, so that the effects mean the same.
    covariates = rng.standard_normal((years, len(p.covariate_effects)))
    seen = covariates[: years + 1 - p.youngest]
    covariates = (covariates - seen.mean(axis=0)) / seen.std(axis=0, ddof=1)
    luck = np.exp(covariates @ p.covariate_effects + _process_errors(p, years, rng))
    luck[years - p.shifted_years :] *= p.shift
    harvest_rate = rng.uniform(*harvest, years)

    # Every cell starts as a return from before the data, and each brood overwrites its own.
    size = (years + ages[-1], len(ages))
    returns = maturity * rng.lognormal(np.log(p.early_median or balanced), p.early_sd, size)
    if p.first_runs:
        returns[: p.youngest] = np.outer(p.first_runs, maturity)
    for year in range(years):
        spawners = returns[year].sum() * (1 - harvest_rate[year])
        recruits = median_recruits(p.recruitment, p.productivity, p.half_saturation, spawners)
        shares = rng.dirichlet(p.maturity_precision * maturity)
        returns[year + ages, np.arange(len(ages))] = recruits * luck[year] * shares

    run = returns[:years].sum(axis=1)
    escapement, catch = run * (1 - harvest_rate), run * harvest_rate
    samples = rng.multinomial(aged, returns[:years] / run[:, None])
    records = pd.DataFrame(
        {
            "year": first_year + np.arange(years),
            "escapement": escapement * rng.lognormal(0, np.sqrt(p.observation_variance), years),
            "catch": catch * rng.lognormal(0, catch_log_sd, years),
            **{f"age{age}": column for age, column in zip(ages, samples.T, strict=True)},
            **{f"x{k}": column for k, column in enumerate(covariates.T, 1)},
        }
    )
    if by_brood:
        records = _as_brood_table(records, returns[:years], ages)
    truth = {Cell("run", "", first_year + years): float(returns[years].sum())}
    truth |= {Cell(name): float(value) for name, value in points.items()}
    raised = mean_productivity(p.productivity, p.process_variance, p.phi, p.theta)
    corrected = reference_points(p.recruitment, raised, p.half_saturation)
    truth |= {Cell(f"{name}_corrected"): float(corrected[name]) for name in MSY_POINTS}
    for name in ("productivity", "process_variance", "observation_variance", "maturity_precision"):
        truth[Cell(name)] = getattr(p, name)
    truth |= {Cell(name): getattr(p, name) for name in ("phi", "theta") if getattr(p, name)}
    truth |= {Cell("covariate_effect", f"x{k}"): x for k, x in enumerate(p.covariate_effects, 1)}
    truth |= {Cell("maturity", str(age)): x for age, x in zip(ages, p.maturity, strict=True)}
    for name, series in (("run", run), ("spawners", escapement)):
        truth |= {Cell(name, "", year): float(x) for year, x in enumerate(series, first_year)}
    return records, truth


def _as_brood_table(records: pd.DataFrame, returns: np.ndarray, ages: np.ndarray) -> pd.DataFrame:
    """Each observed run is split by its true ages, so errors of counting reach the recruits."""
    scale = (records["escapement"] + records["catch"]) / returns.sum(axis=1)
    fish = {f"age{age}": (scale * returns[:, i]).shift(-age) for i, age in enumerate(ages)}
    return records.assign(**fish, recruits=sum(fish.values()))


def _process_errors(p: Population, years: int, rng: np.random.Generator) -> np.ndarray:
    errors = rng.normal(0, np.sqrt(p.process_variance), years)
    carried = rng.normal(0, abs(p.phi + p.theta) * np.sqrt(p.process_variance / (1 - p.phi**2)))
    for year, innovation in enumerate(errors.tolist()):
        errors[year] += carried
        carried = p.phi * errors[year] + p.theta * innovation
    return errors


def example() -> dict[str, pd.DataFrame]:
    """The embedded example's files: a salmon stock with one lost count."""
    population = Population(covariate_effects=(-0.25,), phi=0.4)
    records, truth = simulate(population, 30)
    records = records.rename(columns={"x1": "winter_flow"})
    records["winter_flow"] = (420 + 90 * records["winter_flow"]).round()
    records[["escapement", "catch"]] = records[["escapement", "catch"]].round()
    records.loc[records["year"] == 2006, "escapement"] = np.nan
    truth[Cell("covariate_effect", "winter_flow")] = truth.pop(Cell("covariate_effect", "x1"))
    return {"stock.csv": records, "truth.csv": truth_table(truth)}
