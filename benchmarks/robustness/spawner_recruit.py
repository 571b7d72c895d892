"""Default models on Ricker stocks of 35 years, whose spawners follow from their own recruits.

From spawners and recruits the answer is the corrected spawners at MSY, and in one scenario the
harvest rate at MSY. With ages it is next year's run. A stated change is the warning that
productivity has, or may have, shifted.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.robustness import Outcome, Scenario, outcome
from fishcount.api import analyse
from fishcount.inference.summaries import Cell
from fishcount.methods.spawner_recruit.compare.curves import mean_productivity, reference_points
from fishcount.methods.spawner_recruit.simulate import Population, simulate

YEARS = 35
USUAL = Population(recruitment="ricker", half_saturation=5000, process_variance=0.2, phi=0.2)
EXACT = replace(USUAL, observation_variance=0)
MISCOUNTED = replace(USUAL, observation_variance=0.4**2)
LITTLE_CONTRAST = replace(USUAL, process_variance=0.08, phi=0, observation_variance=0.15**2)
WIDE_HARVEST, STEADY_HARVEST = (0.15, 0.8), (0.5, 0.6)


def halved(population: Population) -> Population:
    """The last twelve complete broods, and those after them."""
    return replace(population, shift=0.5, shifted_years=17)


def study(
    population: Population, harvest: tuple[float, float], answer: str, rng: np.random.Generator
) -> Outcome:
    p, by_brood = population, answer != "run"
    error = 0.1 if p.observation_variance else 0
    table, truth = simulate(
        p, YEARS, harvest=harvest, catch_log_sd=error, seed=rng, by_brood=by_brood
    )
    if by_brood:
        table, cell = table[["year", "escapement", "recruits"]], Cell(f"{answer}_corrected")
        today = mean_productivity(p.productivity * p.shift, p.process_variance, p.phi)
        true = float(reference_points(p.recruitment, today, p.half_saturation)[answer])
    else:
        cell = Cell("run", "", int(table["year"].max()) + 1)
        true = truth[cell]
    results = analyse("spawner_recruit", table)
    stated = any("shifted" in warning for warning in results.warnings)
    return outcome(results, results.estimate(*cell), true, stated)


def scenario(
    name: str,
    population: Population,
    answer: str,
    harvest: tuple[float, float] = WIDE_HARVEST,
    well_behaved: bool = False,
) -> Scenario:
    label = {"s_msy": "broods, S_msy", "u_msy": "broods, U_msy", "run": "ages, next run"}[answer]
    return Scenario(
        f"{label}: {name}",
        partial(study, population, harvest, answer),
        changes=population.shift != 1,
        well_behaved=well_behaved,
    )


SCENARIOS = [
    scenario("well behaved", EXACT, "s_msy", well_behaved=True),
    scenario("spawners counted with 40% error", MISCOUNTED, "s_msy"),
    scenario("spawners counted with 40% error", MISCOUNTED, "u_msy"),
    scenario("little contrast in spawners", LITTLE_CONTRAST, "s_msy", STEADY_HARVEST),
    scenario("productivity halves", halved(EXACT), "u_msy"),
    scenario("well behaved", USUAL, "run", well_behaved=True),
    scenario("spawners counted with 40% error", MISCOUNTED, "run"),
    scenario("productivity halves", halved(USUAL), "run"),
]
