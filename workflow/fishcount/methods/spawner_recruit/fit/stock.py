"""A stock's yearly record, and the Stan data that is made from it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishcount.inference.fit import StanData
from fishcount.methods.spawner_recruit.fit.priors import curve_data
from fishcount.methods.spawner_recruit.fit.record import Record
from fishcount.methods.spawner_recruit.settings import Model, Settings

_LEAST_CATCH_LOG_SD = 0.001
_ZERO_LOG_SD = 0.2
"""A count of zero enters as half a fish with this error, which keeps it under one fish."""


@dataclass(frozen=True)
class Stock(Record):
    """The cleaned `years`. A stock that runs only every second year has rows for those alone."""

    @classmethod
    def of(cls, years: pd.DataFrame) -> "Stock":
        return cls(years.set_index("year").astype(float))

    def before(self, year: int) -> "Stock":
        """What was known before `year`. A hindcast is made from this and nothing else."""
        return Stock(self.table[self.table.index < year])

    @property
    def step(self) -> int:
        """Years from one row to the next."""
        return self.years[1] - self.years[0] if len(self.table) > 1 else 1

    @property
    def next_year(self) -> int:
        return self.years[-1] + self.step

    @property
    def first_return(self) -> int:
        """Rows from a brood's own to that of its youngest returns."""
        return self.ages[0] // self.step

    @property
    def ages(self) -> list[int]:
        return [int(age) for age in self._columns("ages")]

    @property
    def broods(self) -> list[int]:
        """The brood years from which some fish have returned."""
        return self.years[: -self.first_return]

    @property
    def complete_broods(self) -> list[int]:
        """The brood years whose oldest fish have returned."""
        return self.years[: -(self.ages[-1] // self.step)]

    @property
    def aged(self) -> pd.DataFrame:
        """Aged fish by year and age, from the first year in which one of `broods` returns."""
        return self._columns("ages").iloc[self.first_return :]

    @property
    def covariates(self) -> pd.DataFrame:
        """The covariates by brood year, up to the youngest brood in next year's run."""
        return self._columns("covariates").iloc[: len(self.broods) + 1]

    @property
    def observed_run(self) -> pd.Series:
        return self.table["escapement"] + self.table["catch"]

    @property
    def has_rates(self) -> bool:
        """Whether harvest rates were given, so that the catches are derived from them."""
        return "harvest_rate" in self.table


def stan_data(settings: Settings, model: Model, stock: Stock) -> StanData:
    table, priors = stock.table, settings.priors
    empty = table["escapement"] == 0
    half_a_fish = 0.5 * min(1, table["escapement"][~empty].min())
    escapement = table["escapement"].mask(empty, half_a_fish)
    rough_escapement = _filled(escapement.mask(empty)).mask(empty, half_a_fish)
    if stock.has_rates:
        landings = table["harvest_rate"] / (1 - table["harvest_rate"])
        rough_landings = _filled(landings.where(landings > 0)).fillna(1)
        rough_catch = rough_landings * rough_escapement
    else:
        landings = table["catch"]
        rough_catch = _filled(landings.where(landings > 0)).fillna(rough_escapement)
        rough_landings = rough_catch
    rough_run = rough_escapement + rough_catch.where(landings != 0, 0)
    typical_run = priors.typical_run or float(rough_run.mean())

    subsets = {
        "counted": escapement.notna(),
        "fished": landings != 0,
        "landed": landings > 0,
        "blank": escapement.isna() & landings.isna(),
        "sampled": stock.aged.sum(axis=1) > 0,
        "parented": ~empty[stock.broods],
        "strays": empty[stock.broods],
    }
    known_variance = np.log1p(table["escapement_cv"].fillna(0) ** 2).mask(empty, _ZERO_LOG_SD**2)
    catch_log_sd = np.sqrt(np.log1p(table["catch_cv"] ** 2)).fillna(settings.catch_log_sd)
    return {
        **curve_data(priors, model, stock, typical_run, flat_by_default=False),
        "Y": len(table),
        "A": len(stock.ages),
        "youngest": stock.first_return,
        "rate_given": int(stock.has_rates),
        "has_theta": int(model.errors in ("ma1", "arma11")),
        **{name: np.flatnonzero(mask) + 1 for name, mask in subsets.items()},
        **{f"n_{name}": int(mask.sum()) for name, mask in subsets.items()},
        "log_escapement": np.log(rough_escapement.mask(subsets["blank"], rough_run).to_numpy()),
        "log_landings": np.log(rough_landings.to_numpy()),
        "known_variance": known_variance.to_numpy(),
        "catch_log_sd": np.maximum(catch_log_sd.to_numpy(), _LEAST_CATCH_LOG_SD),
        "aged": stock.aged.to_numpy(),
        "observation_variance_sd": priors.observation_variance_sd,
        "maturity_precision_sd": priors.maturity_precision_sd,
        "typical_run": typical_run,
        "maturity_prior": priors.maturity or [1.0] * len(stock.ages),
        "log_recent_run": float(np.log(rough_run[~empty].iloc[-3:]).mean()),
    }


def _filled(values: pd.Series) -> pd.Series:
    """The values with their gaps interpolated on the log scale, to guide the sampler only."""
    return values.fillna(np.exp(np.log(values).interpolate(limit_direction="both")))


def starting_values(data: StanData, chains: int = 4) -> list[StanData]:
    """A starting point for each chain, scattered about the data."""
    rng = np.random.default_rng(0)
    ages, broods = data["A"], data["Y"] - data["youngest"]
    early = ages * (ages - 1) // 2
    sizes = {
        "covariate_effect": data["K"],
        "unknown_covariate": data["n_gaps"],
        "phi": data["has_phi"],
        "theta": data["has_theta"],
        "z_spawners": data["Y"],
        "z_catch": data["n_fished"],
        "z_tracked": broods * ages - early,
        "z_early": early,
        "z_at_sea": ages - 1,
    }
    usual = {
        "half_saturation": np.exp(np.median(data["log_escapement"])),
        "process_variance": 0.3,
        "observation_variance": 0.05,
        "maturity_precision": 20,
        "early_sd": 0.8,
    }
    aged = data["aged"].sum(axis=0) + 1
    return [
        {name: np.round(rng.uniform(-0.5, 0.5, size), 3) for name, size in sizes.items()}
        | {name: float(value * rng.uniform(0.5, 2)) for name, value in usual.items()}
        | {
            "z_productivity": rng.uniform(-0.5, 0.5),
            "early_mean": float(data["log_escapement"][:3].max()),
            "maturity": aged / aged.sum(),
        }
        for _ in range(chains)
    ]
