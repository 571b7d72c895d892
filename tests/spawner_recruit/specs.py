import numpy as np

from fishcount.api import plan_study
from fishcount.methods.spawner_recruit.simulate import Population, simulate


def specs():
    """The plainest stock, and one with every kind of gap."""
    population = Population(process_variance=0.4, youngest=2, maturity=(0.4, 0.6))
    plain, _ = simulate(population, 16)
    gappy, _ = simulate(Population(process_variance=0.4, covariate_effects=(0.3, 0)), 20)
    gappy.loc[[4, 9], "escapement"] = np.nan
    gappy.loc[[9, 12], "catch"] = np.nan
    gappy.loc[6, ["catch", "age3", "age4", "age5"]] = 0
    gappy.loc[7, "x2"] = np.nan
    studies = [
        (plain, {"models": {"plain": {"errors": "iid"}}}),
        (
            gappy,
            {
                "models": {"gappy": {"recruitment": "ricker", "errors": "ma1"}},
                "data": {"columns": {"covariates": ["x1", "x2"]}},
            },
        ),
    ]
    return [plan_study("spawner_recruit", table, **rest)[2].fits[0] for table, rest in studies]
