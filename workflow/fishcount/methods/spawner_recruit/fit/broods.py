"""Spawners and recruits by brood year, and the Stan data that is made from them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishcount.inference.fit import StanData
from fishcount.methods.spawner_recruit.fit.priors import curve_data
from fishcount.methods.spawner_recruit.fit.record import Record
from fishcount.methods.spawner_recruit.settings import Model, Priors, Settings

_USUAL_RETURN = (0.3, 5)
"""The recruits per spawner that the default prior on productivity suits."""
_POSSIBLE_RETURN = (0.1, 25)
"""Over many broods, no stock returns fewer or more adults than this for each spawner."""


@dataclass(frozen=True)
class Broods(Record):
    """The cleaned `broods`: those with both `escapement` and `recruits` above zero."""

    @classmethod
    def of(cls, broods: pd.DataFrame) -> "Broods":
        return cls(broods.set_index("year").astype(float))

    @property
    def typical_return(self) -> float:
        """The geometric mean of recruits per spawner."""
        return float(np.exp(np.log(self.table["recruits"] / self.table["escapement"]).mean()))

    @property
    def has_one_unit(self) -> bool:
        """Whether recruits could be in the spawners' unit, as a yield needs."""
        return _POSSIBLE_RETURN[0] <= self.typical_return <= _POSSIBLE_RETURN[1]


def stan_data(settings: Settings, model: Model, broods: Broods) -> StanData:
    table, priors = broods.table, settings.priors
    stretch = broods.typical_return / float(np.clip(broods.typical_return, *_USUAL_RETURN))
    if priors.productivity_sd == Priors().productivity_sd:
        priors = priors.model_copy(update={"productivity_sd": priors.productivity_sd * stretch})
    typical_run = priors.typical_run or float(table["recruits"].mean()) / stretch
    apart = np.diff(broods.years)
    return {
        **curve_data(priors, model, broods, typical_run, flat_by_default=True),
        "B": len(table),
        "log_spawners": np.log(table["escapement"].to_numpy()),
        "log_recruits": np.log(table["recruits"].to_numpy()),
        # Broods that are always two years apart could not show the sign of a yearly phi.
        "apart": apart // np.gcd.reduce(apart),
    }


def starting_values(data: StanData, chains: int = 4) -> list[StanData]:
    rng = np.random.default_rng(0)
    sizes = {"covariate_effect": "K", "unknown_covariate": "n_gaps", "phi": "has_phi"}
    return [
        {name: np.round(rng.uniform(-0.5, 0.5, data[size]), 3) for name, size in sizes.items()}
        | {
            "half_saturation": float(np.exp(data["log_spawners"].max()) * rng.uniform(0.5, 2)),
            "process_variance": rng.uniform(0.15, 0.6),
            "z_productivity": rng.uniform(-0.5, 0.5),
        }
        for _ in range(chains)
    ]
