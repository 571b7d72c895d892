"""The contract between a method and the workflow.

A method's `__init__.py` puts its modules in a `Method` for mypy alone, so a wrong signature, or a
page that reads other details than its analysis wrote, fails the lint.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from fishcount.study.analysis import Analysis, D, Row
from fishcount.study.plan import Period, Plan, Tables
from fishcount.study.settings import S, StudySettings

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from fishcount.inference.fit import Arrays, Fit, FitSpec
    from fishcount.report.blocks import Page
    from fishcount.study.asking.proposal import Proposal
    from fishcount.study.reading_back import Counting
    from fishcount.study.results import Results
    from fishcount.tables.reader import Reader

__all__ = ["Analysis", "Method", "Period", "Plan", "Row", "Tables"]

_Given = TypeVar("_Given", bound=StudySettings, contravariant=True)


class Cleaning(Protocol[_Given]):
    def clean(self, settings: _Given, reader: "Reader", /) -> Tables:
        """Ask the reader for roles, and reject, drop or warn of rows through it."""


class ReadingBack(Protocol[_Given]):
    def counting(self, settings: _Given, rows: "pd.DataFrame", data: Tables, /) -> "Counting":
        """What the study counts, from the rows that were read or from the cleaned data."""


class Planning(Protocol[_Given]):
    def plan(self, settings: _Given, data: Tables, /) -> Plan:
        """The periods, each with the fits that are compared together."""


class Scoring(Protocol):
    def log_likelihood(self, spec: "FitSpec", posterior: "Arrays", /) -> "np.ndarray | None":
        """The log likelihood as (chain, draw, observation), for a program with no `log_lik`."""


class HandingOff(Protocol):
    def hand_off(self, spec: "FitSpec", parent: "Fit | None", /) -> Mapping[str, Any]:
        """The prior that a fit inherits. Its numbers reach Stan as `prior_<key>`."""


class Analysing(Protocol[_Given, D]):
    def analyse(
        self, settings: _Given, period: Period, fits: "list[Fit]", previous: D | None, /
    ) -> Analysis[D]:
        """A period's estimates and checks. `previous` is the details of the period before."""


class Reporting(Protocol[S, D]):
    def build(self, results: "Results[S, D]", /) -> "Page":
        """The headline, main figure, estimates and checks."""


class Guessing(Protocol):
    FIELD_WORK: dict[str, str]
    """Each kind of field work that the method serves, in a biologist's words."""

    def guess(self, found: "Proposal", /) -> None:
        """For `init`: give the file's columns their roles, asking if need be, and rate the fit."""


@dataclass(frozen=True)
class Method(Generic[S, D]):
    cleaning: Cleaning[S]
    planning: Planning[S]
    analysis: Analysing[S, D]
    page: Reporting[S, D]
    scoring: Scoring | None = None
    """The `fitting` module, if it has this hook."""
    handing_off: HandingOff | None = None
    """The `fitting` module, if it has this hook."""
