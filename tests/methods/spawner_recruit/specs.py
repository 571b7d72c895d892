import numpy as np

from fishcount.api import plan_study
from fishcount.methods.spawner_recruit.simulate import Population, simulate


def specs():
    """The plainest stock, one with every kind of gap, one of one age, and broods."""
    population = Population(process_variance=0.4, youngest=2, maturity=(0.4, 0.6))
    plain, _ = simulate(population, 16)
    gappy, _ = simulate(Population(process_variance=0.4, covariate_effects=(0.3, 0)), 20)
    gappy.loc[[4, 9], "escapement"] = np.nan
    gappy.loc[[9, 12], "catch"] = np.nan
    gappy.loc[6, ["catch", "age3", "age4", "age5"]] = 0
    gappy.loc[7, "x2"] = np.nan
    gappy.loc[14, "escapement"] = 0
    pink, _ = simulate(Population(process_variance=0.4, youngest=2, maturity=(1.0,)), 24)
    pink["harvest_rate"] = pink["catch"] / (pink.pop("catch") + pink["escapement"])
    broods, _ = simulate(Population(covariate_effects=(0.3,)), 30, by_brood=True)
    broods.loc[5, "x1"] = np.nan
    columns = {"recruits": "recruits", "covariates": ["x1"]}
    studies = [
        (pink, {"models": {"pink": {"errors": "iid"}}}),
        (broods.drop([9, 10]), {"models": {"broods": {}}, "data": {"columns": columns}}),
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
