"""What every report says of a total for the whole river."""

import pandas as pd

from fishcount.report.numbers import number, whole
from fishcount.study.frame.reaches import UNITS

CHOSEN_BY_EYE = (
    "The whole river's total also takes the sampled reaches to be like the rest. Sites chosen by "
    "eye, for something that no covariate records, bias it: good-looking water makes it too high."
)


def share_sampled(sampled: float, frame: pd.DataFrame, verb: str) -> str:
    """A sentence on how much of one year's frame was sampled. `verb` is such as `fished`."""
    size, unit = frame["size"].sum(), UNITS[frame["measure"].iloc[0]]
    if sampled >= size:
        return f"All of the river's {whole(size)} {unit} were {verb}."
    share = number(100 * sampled / size, 2).removesuffix(".0")
    return f"Of the river's {whole(size)} {unit}, {share}% was {verb}, and the rest is predicted."
