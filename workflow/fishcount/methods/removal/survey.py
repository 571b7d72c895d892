"""The cleaned sites, as the arrays that planning, analysis and the report share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Survey:
    sites: pd.DataFrame

    @cached_property
    def fished(self) -> pd.DataFrame:
        return self.sites[self.sites["catch_1"].notna()]

    @cached_property
    def index_only(self) -> pd.DataFrame:
        return self.sites[self.sites["catch_1"].isna()]

    @cached_property
    def names(self) -> list[str]:
        """Of the fished sites, as are the arrays below."""
        return list(self.fished["site"])

    @cached_property
    def counts(self) -> np.ndarray:
        """(site, pass), with NaN after a site's last pass."""
        return self.fished.filter(like="catch_").to_numpy(float)

    @cached_property
    def passes(self) -> np.ndarray:
        return np.isfinite(self.counts).sum(axis=1)

    @cached_property
    def caught(self) -> np.ndarray:
        return np.nansum(self.counts, axis=1)

    @cached_property
    def index(self) -> np.ndarray:
        return self.fished["index"].to_numpy(float)

    @cached_property
    def has_area(self) -> bool:
        return bool(self.fished["area_m2"].notna().all())

    @cached_property
    def area(self) -> np.ndarray:
        return self.area_of(self.fished)

    @cached_property
    def shows_capture(self) -> bool:
        """Only a second pass at a site with fish says what share of them is caught."""
        return bool(self.caught[self.passes > 1].any())

    @cached_property
    def undepleted(self) -> np.ndarray:
        """Sites whose catches show no downward trend over two or more passes."""
        from_middle = np.arange(self.counts.shape[1]) - (self.passes[:, None] - 1) / 2
        trend = np.nansum(self.counts * from_middle, axis=1)
        return (trend >= 0) & (self.passes > 1) & (self.caught > 0)

    def area_of(self, sites: pd.DataFrame) -> np.ndarray:
        """Without areas every site is one unit, so that density is fish per site."""
        return sites["area_m2"].to_numpy(float) if self.has_area else np.ones(len(sites))
