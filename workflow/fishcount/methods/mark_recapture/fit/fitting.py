"""The hook that a fit job calls: the log likelihood of random batches of fish."""

from typing import cast

import numpy as np

from fishcount.inference.fit import Arrays, FitSpec
from fishcount.methods.mark_recapture.clean.histories import Histories
from fishcount.methods.mark_recapture.fit.closed import likelihood as closed_population
from fishcount.methods.mark_recapture.fit.extra import ClosedExtra
from fishcount.methods.mark_recapture.fit.open import likelihood as open_population

BATCHES = 200


def log_likelihood(spec: FitSpec, posterior: Arrays) -> np.ndarray:
    """The log likelihood by (chain, draw, batch). Every model gets the same batches."""
    is_closed = "logit_capture" in posterior
    if not is_closed:
        return open_population.log_likelihood(spec, posterior, BATCHES)
    fish = Histories.from_text(**cast(ClosedExtra, spec.extra))
    share_handled = spec.data.get("share_handled")
    return closed_population.log_likelihood(posterior, fish, share_handled, BATCHES)
