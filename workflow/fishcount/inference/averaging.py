"""From fits to estimates: weigh the models, mix their draws, and summarise each."""

from collections.abc import Callable, Iterable, Mapping

from fishcount.core.names import AVERAGE
from fishcount.inference.comparison import Comparison, compare_models
from fishcount.inference.fit import Fit
from fishcount.inference.summaries import Cell, Draws, Estimate, average, summarise

_LEAST_WEIGHT = 1e-300
"""A quantity that only models of no weight have still gets an average."""


def compare_fits(fits: Iterable[Fit], weighting: str, year: int | None = None) -> Comparison:
    """PSIS-LOO scores and weights of fits to the same observations."""
    return compare_models({fit.spec.model: fit.log_likelihood for fit in fits}, weighting, year)


class ModelAverage:
    """Each model's draws, and their mixture as one more model, called `average`.

    A cell is mixed if every model with a weight has it. If some cells mean different things in
    different models, give those that may be mixed as `shared`.
    """

    def __init__(
        self,
        draws: Mapping[str, Draws],
        weights: Mapping[str, float],
        shared: Mapping[str, Draws] | None = None,
    ) -> None:
        weighed = {model: cells for model, cells in (shared or draws).items() if model in weights}
        floored = {model: max(weights[model], _LEAST_WEIGHT) for model in weighed}
        self.mixed = average(weighed, floored)
        self.draws = {**draws, AVERAGE: self.mixed}

    def estimates(
        self,
        notes: Callable[[str, Draws], Mapping[Cell, str]] | None = None,
        more_rows: Callable[[str, Draws], Iterable[Estimate]] | None = None,
    ) -> list[Estimate]:
        """Rows of estimates.csv, model by model. Both hooks get a model's name and its draws."""
        rows = []
        for model, draws in self.draws.items():
            rows += summarise(model, draws, notes(model, draws) if notes else None)
            rows += more_rows(model, draws) if more_rows else []
        return rows
