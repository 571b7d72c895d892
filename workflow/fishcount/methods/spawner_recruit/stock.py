"""A stock's yearly record, and the Stan data that is made from it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishcount.methods.spawner_recruit.settings import Model, Settings

_LEAST_CATCH_LOG_SD = 0.001


@dataclass(frozen=True)
class Stock:
    table: pd.DataFrame
    """The cleaned `years`, indexed by year."""

    @classmethod
    def of(cls, years: pd.DataFrame) -> "Stock":
        return cls(years.set_index("year").astype(float))

    def before(self, year: int) -> "Stock":
        """What was known before `year`. A hindcast is made from this and nothing else."""
        return Stock(self.table[self.table.index < year])

    @property
    def years(self) -> list[int]:
        return self.table.index.tolist()

    @property
    def next_year(self) -> int:
        return self.years[-1] + 1

    @property
    def ages(self) -> list[int]:
        return [int(age) for age in self._columns("ages")]

    @property
    def broods(self) -> list[int]:
        """The brood years from which some fish have returned."""
        return self.years[: -self.ages[0]]

    @property
    def aged(self) -> pd.DataFrame:
        """Aged fish by year and age, from the first year in which one of `broods` returns."""
        return self._columns("ages").iloc[self.ages[0] :]

    @property
    def covariates(self) -> pd.DataFrame:
        """By brood year, up to the youngest brood in next year's run."""
        return self._columns("covariates").iloc[: len(self.broods) + 1]

    @property
    def observed_run(self) -> pd.Series:
        return self.table["escapement"] + self.table["catch"]

    def covariates_of(self, model: Model) -> list[str]:
        names = list(self.covariates)
        return [name for name in names if model.covariates is None or name in model.covariates]

    def _columns(self, role: str) -> pd.DataFrame:
        chosen = self.table.filter(regex=f"^{role}:")
        return chosen.rename(columns=lambda name: name.partition(":")[2])


def stan_data(settings: Settings, model: Model, stock: Stock) -> dict[str, Any]:
    table, priors = stock.table, settings.priors
    escapement, catch = table["escapement"], table["catch"]
    rough_escapement, rough_catch = _filled(escapement), _filled(catch.where(catch > 0))
    rough_catch = rough_catch.fillna(rough_escapement)
    rough_run = rough_escapement + rough_catch.where(catch != 0, 0)
    typical_run = priors.typical_run or float(rough_run.mean())

    covariates = stock.covariates[stock.covariates_of(model)]
    spread = covariates.std().where(covariates.nunique() > 1, 1)
    standard = (covariates - covariates.mean()) / spread
    standard = standard.to_numpy(float).ravel(order="F")
    subsets = {
        "counted": escapement.notna(),
        "fished": catch != 0,
        "landed": catch > 0,
        "blank": escapement.isna() & catch.isna(),
        "sampled": stock.aged.sum(axis=1) > 0,
        "gaps": np.isnan(standard),
    }
    catch_log_sd = np.sqrt(np.log1p(table["catch_cv"] ** 2)).fillna(settings.catch_log_sd)
    return {
        "Y": len(table),
        "A": len(stock.ages),
        "youngest": stock.ages[0],
        "ricker": int(model.recruitment == "ricker"),
        "has_phi": int(model.errors in ("ar1", "arma11")),
        "has_theta": int(model.errors in ("ma1", "arma11")),
        **{name: np.flatnonzero(mask) + 1 for name, mask in subsets.items()},
        **{f"n_{name}": int(mask.sum()) for name, mask in subsets.items()},
        "log_escapement": np.log(rough_escapement.mask(subsets["blank"], rough_run).to_numpy()),
        "log_landings": np.log(rough_catch.to_numpy()),
        "known_variance": np.log1p(table["escapement_cv"].fillna(0).to_numpy() ** 2),
        "catch_log_sd": np.maximum(catch_log_sd.to_numpy(), _LEAST_CATCH_LOG_SD),
        "aged": stock.aged.to_numpy(),
        "K": covariates.shape[1],
        "covariates": np.nan_to_num(standard),
        **priors.model_dump(exclude={"maturity"}),
        "half_saturation_sd": priors.half_saturation_sd or 3 * typical_run,
        "typical_run": typical_run,
        "maturity_prior": priors.maturity or [1.0] * len(stock.ages),
        "log_recent_run": float(np.log(rough_run.iloc[-3:]).mean()),
    }


def _filled(values: pd.Series) -> pd.Series:
    """Gaps bridged on the log scale. These values guide the sampler, and are never data."""
    return values.fillna(np.exp(np.log(values).interpolate(limit_direction="both")))


def starting_values(data: dict[str, Any], chains: int = 4) -> list[dict[str, Any]]:
    """Points scattered about the data."""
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
        "half_saturation": np.exp(data["log_escapement"].mean()),
        "process_variance": 0.3,
        "observation_variance": 0.05,
        "maturity_precision": 20,
        "early_sd": 0.8,
    }
    aged = data["aged"].sum(axis=0) + 1
    return [
        {name: rng.uniform(-0.5, 0.5, size).round(3) for name, size in sizes.items()}
        | {name: float(value * rng.uniform(0.5, 2)) for name, value in usual.items()}
        | {
            "z_productivity": rng.uniform(-0.5, 0.5),
            "early_mean": float(data["log_escapement"][0]),
            "maturity": aged / aged.sum(),
        }
        for _ in range(chains)
    ]
