"""A model's covariates, and what the draws of their effects do to each site."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from fishcount.core.names import Shape
from fishcount.inference.design import Design
from fishcount.inference.fit import Arrays, FitSpec, StanData
from fishcount.methods.removal.clean.survey import CAPTURE, DENSITY, Survey
from fishcount.methods.removal.fit.likelihood import Passes, Population, extra_of

_HEADROOM = np.log(1.5)
"""How far a pooled level that was not fished may pass the best that was. Levels with no fish make
the pool's sd huge, and without a limit one unfished level would then hold millions."""

Sites = Sequence[int] | np.ndarray
"""Positions among the fished sites."""


class Designs(NamedTuple):
    """Stan has one vector of effects: those of density, and then those of capture."""

    density: Design = Design(DENSITY)
    capture: Design = Design(CAPTURE)

    @classmethod
    def learn(
        cls, survey: Survey, shapes: Mapping[str, Shape], only: Collection[str] | None
    ) -> Self:
        return cls(
            Design.learn(survey.fished, DENSITY, shapes, only),
            Design.learn(survey.pass_rows, CAPTURE, shapes, only),
        )

    @classmethod
    def of(cls, spec: FitSpec) -> Self:
        return cls(*map(Design.restore, extra_of(spec).get("designs", [])))

    def extended(self, survey: Survey) -> "Designs":
        return Designs(
            self.density.extended(survey.fished), self.capture.extended(survey.pass_rows)
        )

    def stored(self) -> list[dict[str, Any]]:
        return [design.stored() for design in self]

    @property
    def columns(self) -> list[str]:
        return [f"{design.role}:{name}" for design in self for name in design.columns]

    @property
    def pools(self) -> list[str]:
        return [f"{design.role}:{header}" for design in self for header in design.pools]

    @property
    def pool(self) -> np.ndarray:
        later = self.capture.pool
        return np.r_[self.density.pool, np.where(later, later + len(self.density.pools), 0)]


@dataclass(frozen=True)
class Effects:
    """A fit's effects, with its chains joined. Without covariates they change nothing."""

    designs: Designs
    data: StanData
    on_density: np.ndarray
    on_capture: np.ndarray
    """Each is (draw, column)."""
    pool_sd: np.ndarray | None

    @classmethod
    def of(cls, spec: FitSpec, posterior: Arrays) -> Self:
        designs, size = Designs.of(spec), posterior["logit_capture"][..., 0].size
        effect = posterior.get("effect", np.empty((size, 0))).reshape(size, -1).astype(float)
        pool_sd = posterior["pool_sd"].reshape(size, -1) if designs.pools else None
        on_density, on_capture = np.hsplit(effect, [len(designs.density.columns)])
        return cls(designs, spec.data, on_density, on_capture, pool_sd)

    @cached_property
    def _arrays(self) -> Arrays:
        names = ("X", "W", "site_W", "pass_catch", "pass_spent")
        return {name: np.asarray(self.data[name], dtype=float) for name in names}

    def population(self, shared: Population, sites: Sites) -> Population:
        """What the covariates lead one to expect of these sites."""
        if not self.on_density.size:
            return shared
        relative = np.exp(self.on_density @ self._arrays["X"][sites].T)
        return replace(shared, beta=shared.beta / relative)

    def passes(self, sites: Sites) -> Passes | None:
        """None where capture has no covariates."""
        if not self.on_capture.size:
            return None
        catch, spent, w = (self._arrays[key][:, sites] for key in ("pass_catch", "pass_spent", "W"))
        return Passes(catch, spent, self.on_capture @ w.transpose(0, 2, 1))

    def mean_shift(self, site: int) -> np.ndarray | float:
        """(draw, 1): what the covariates add to a site's logit p, over its passes."""
        return (
            self.on_capture @ self._arrays["site_W"][site, :, None] if self.on_capture.size else 0
        )

    def without_density(self) -> Self:
        return replace(self, designs=Designs(), on_density=self.on_density[:, :0])

    def in_blocks(self, draws: int) -> Iterator[Self]:
        """The effects on density, so many draws at a time."""
        for start in range(0, len(self.on_density), draws):
            own = slice(start, start + draws)
            pool_sd = None if self.pool_sd is None else self.pool_sd[own]
            yield replace(self, on_density=self.on_density[own], pool_sd=pool_sd)

    def relative_density(
        self, rows: pd.DataFrame, survey: Survey, rng: np.random.Generator
    ) -> np.ndarray:
        """(draw, row): the density to expect of other water, over the fit's `mean_density`."""
        design, total = self.designs.density, np.zeros((len(self.on_density), len(rows)))
        for term, own in design.split(self.on_density):
            alone, pool_sd = replace(design, terms=(term,)), None
            if self.pool_sd is not None and term.header in design.pools:
                pool_sd = self.pool_sd[:, [design.pools.index(term.header)]]
            effect = alone.predict(rows, own, pool_sd, rng)
            at_sites = own @ alone.matrix(survey.fished).T
            if term.shape == "factor" and pool_sd is not None:
                effect = np.minimum(effect, at_sites.max(axis=1, keepdims=True) + _HEADROOM)
            total += effect - at_sites.mean(axis=1, keepdims=True)
        return np.exp(total)
