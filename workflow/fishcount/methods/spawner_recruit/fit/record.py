"""What the two kinds of cleaned table have in common."""

from dataclasses import dataclass

import pandas as pd

from fishcount.methods.spawner_recruit.settings import Model


@dataclass(frozen=True)
class Record:
    table: pd.DataFrame
    """Indexed by year, with `escapement` and any `covariates:<name>`."""

    @property
    def years(self) -> list[int]:
        return self.table.index.tolist()

    @property
    def covariates(self) -> pd.DataFrame:
        return self._columns("covariates")

    def covariates_of(self, model: Model) -> list[str]:
        names = list(self.covariates)
        return [name for name in names if model.covariates is None or name in model.covariates]

    def _columns(self, role: str) -> pd.DataFrame:
        chosen = self.table.filter(regex=f"^{role}:")
        return chosen.rename(columns=lambda name: name.partition(":")[2])
