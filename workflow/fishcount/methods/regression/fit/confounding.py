"""Covariates that changed with the years, so that their effects cannot be told from the fish's."""

import numpy as np
import pandas as pd

from fishcount.inference.terms import Term

_LITTLE_WITHIN_YEARS = 0.1
"""A share of a covariate's variance."""
_WELL_MEASURED = 100
"""An effect's precision per sd from comparisons within years, in units of its prior's."""
_FEW_CHANGES = 2
_NO_CHANGE = 0.02
"""A squared step from year to year, as a share of the largest."""
_STEADY_DRIFT = 0.8
"""The share of the predictor's variance that the covariate explains."""


def lasting_changes(
    term: Term, values: pd.Series, predictor: np.ndarray, row_precision: float
) -> np.ndarray:
    """By year, the contrasts of a term that only the assumed course of the fish could measure.

    Those are hardly ever seen side by side within a year, and either change once or twice, as
    with a new boat, or drift steadily. A river's flow, which jumps about from year to year, gives
    none. The columns are in the units of the term's coefficients.
    """
    basis = term.basis(values)[:, : None if term.shape == "factor" else 1]
    by_year = pd.DataFrame(basis).groupby(predictor)
    yearly, within = by_year.mean(), basis - by_year.transform("mean").to_numpy()
    whitening = np.linalg.inv(np.linalg.cholesky(basis.T @ basis)).T
    shares, directions = np.linalg.eigh(whitening.T @ (within.T @ within) @ whitening)
    weak = (shares < _LITTLE_WITHIN_YEARS) & (shares * len(basis) * row_precision < _WELL_MEASURED)
    course = yearly.to_numpy() @ np.linalg.qr(whitening @ directions[:, weak])[0]
    is_lasting = weak.any() and (
        len(steps(course)) <= _FEW_CHANGES * weak.sum() or drifts(course, yearly.index.to_numpy())
    )
    return course if is_lasting else course[:, :0]


def steps(course: np.ndarray) -> np.ndarray:
    """The places of the years in which these columns differ from the year before."""
    sizes = np.square(np.diff(course, axis=0)).sum(axis=1)
    return 1 + np.flatnonzero(sizes > _NO_CHANGE * sizes.max())


def drifts(columns: np.ndarray, predictor: np.ndarray) -> bool:
    """Whether these columns all but give the predictor."""
    design = np.c_[np.ones(len(columns)), columns]
    missed = predictor - design @ np.linalg.lstsq(design, predictor)[0]
    return bool(missed.var() < (1 - _STEADY_DRIFT) * predictor.var())
