from dataclasses import replace

from fishcount.api import plan_study
from fishcount.methods.encounter.simulate import simulate

PRIOR = {"inherited": 1, "mu0": 1.0, "n0": 4.0, "alpha": 4.0, "beta": 3.0}


def specs():
    """Every likelihood in both programs, under the vague prior and an inherited one."""
    density = {"A": 2.0, "B": 5.0, "C": 1.0}
    survey, _ = simulate({2020: density, 2021: density}, detection=0.5)
    models = {
        f"nested_{name}": {"structure": "nested", "likelihood": name}
        for name in ("binary", "poisson", "negative_binomial")
    }
    _, _, plan, _ = plan_study("encounter", survey, models=models, detection={"a": 20, "b": 20})
    index = plan_study("encounter", survey, models={"m": {"likelihood": "binary"}})[2]
    inherited = {f"prior_{key}": value for key, value in PRIOR.items()}
    fits = [*plan.fits, index.fits[-1]]
    return [replace(f, data=f.data | inherited) if f.handoff else f for f in fits]
