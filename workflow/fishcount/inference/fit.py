"""A fit: what goes into it, and what comes out."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, TypedDict, cast

import numpy as np

Arrays = dict[str, np.ndarray]
StanData = dict[str, Any]
"""Numbers, lists and arrays by their names in a Stan program, which checks their shapes."""


@dataclass(frozen=True)
class Tuning:
    """How a method samples by default. The user's `sampler` settings win."""

    warmup: int = 1000
    draws: int = 1000
    adapt_delta: float = 0.9
    max_depth: int = 10
    metric: str = "diag_e"


@dataclass(frozen=True)
class FitSpec:
    """Everything that decides a fit's draws. The fit reruns exactly when this changes."""

    model: str
    program: str
    """The Stan program, stan/<program>.stan."""
    data: StanData
    """Stan's data: finite numbers, lists and arrays."""
    dims: dict[str, list[str]]
    """The Stan variables to keep and diagnose, each with the names of its dimensions."""
    coords: dict[str, list[Any]] = field(default_factory=dict)
    """Dimension name to its labels."""
    year: int | None = None
    name: str = ""
    """The file's name within the model's folder. Default: the year, or `all`."""
    observation_dim: str = "observation"
    """The dimension of the pointwise log likelihood."""
    inits: list[StanData] | None = None
    """Starting values of every parameter; chain c takes entry c modulo the length."""
    tuning: Tuning = Tuning()
    slow: bool = False
    """Asks for a core per chain and more time on a cluster."""
    handoff: Mapping[str, Any] | None = None
    """Options of the method's `hand_off`. None for a fit whose priors are all in `data`."""
    parent: str | None = None
    """The `id` of the fit whose posterior is handed on."""
    extra: Mapping[str, Any] = field(default_factory=dict)
    """JSON-ready values that the method's `fitting` module needs and Stan does not."""

    @property
    def id(self) -> str:
        return f"{self.model}/{self.name or ('all' if self.year is None else self.year)}"


@dataclass(frozen=True)
class Diagnostics:
    max_rhat: float
    min_ess_bulk: float
    divergences: int
    seconds: float
    ok: bool


class SamplerRecord(TypedDict):
    """The settings of the attempt whose draws were kept, with every field of its `Attempt`."""

    engine: str
    seed: int
    attempts: int
    engine_version: str


class FitRecord(TypedDict):
    """A fit's row of diagnostics.csv, with its id and sampler settings."""

    fit: str
    model: str
    year: int | None
    max_rhat: float
    min_ess_bulk: float
    divergences: int
    seconds: float
    ok: bool
    sampler: SamplerRecord


@dataclass(frozen=True)
class Fit:
    """A fitted model: its draws, as (chain, draw, ...) arrays, and its diagnostics."""

    spec: FitSpec
    posterior: Arrays
    log_likelihood: np.ndarray | None
    sample_stats: Arrays
    diagnostics: Diagnostics
    sampler: SamplerRecord
    prior: StanData | None = None

    def flat(self, variable: str) -> np.ndarray:
        """A variable's draws with the chains joined."""
        draws = self.posterior[variable]
        return draws.reshape(draws.shape[0] * draws.shape[1], *draws.shape[2:])

    def record(self) -> FitRecord:
        identity = {"fit": self.spec.id, "model": self.spec.model, "year": self.spec.year}
        return cast(FitRecord, identity | asdict(self.diagnostics) | {"sampler": self.sampler})
