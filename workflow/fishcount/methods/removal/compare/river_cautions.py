"""Signs that the fished sites cannot speak for the whole river."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.inference.design import Design, covariate_columns
from fishcount.methods.removal.clean.survey import DENSITY, Survey
from fishcount.report.numbers import listed

_FEWEST_PLACES = 5
_MARGIN = 0.1
"""A reach is unlike the sites when it lies beyond their range by this share of that range."""
_UNLIKE_FISH, _UNLIKE_WATER = 0.2, 1 / 3
_SIZE_BIAS, _SIZE_Z = 1.1, 2.6


def of_unlike_reaches(
    design: Design, frame: pd.DataFrame, water: np.ndarray, fish: np.ndarray
) -> list[Caution]:
    """`water` and `fish` are each reach's unfished part, as shares of the whole river's."""
    if not covariate_columns(frame, DENSITY):
        return []
    terms = [
        replace(term, span=(term.span + np.ptp(term.span) * np.array([-_MARGIN, _MARGIN])).tolist())
        if term.span
        else term
        for term in design.terms
    ]
    beyond = replace(design, terms=tuple(terms)).beyond(frame)
    unlike = beyond.any(axis=1).to_numpy()
    if fish[unlike].sum() < _UNLIKE_FISH and water[unlike].sum() < _UNLIKE_WATER:
        return []
    parts = (fish + water) @ beyond.to_numpy()
    headers = list(beyond.columns[parts >= parts.max() / 4])
    text = (
        f"About {min(fish[unlike].sum(), 1):.0%} of the river's fish, in {water[unlike].sum():.0%} "
        f"of its water, are predicted for reaches unlike any fished site in {listed(headers)}. The "
        "total may be far out either way. Fish such reaches, or take them out of the `frame`."
    )
    return [Caution("beyond_the_sites", text, lowers_trust=bool(fish[unlike].sum() > 0.5))]


def of_the_sample(survey: Survey, sites: pd.DataFrame) -> list[Caution]:
    """Warnings of sites too few to stand for a river, or whose size goes with their density."""
    if survey.place_count < _FEWEST_PLACES:
        text = (
            f"Fewer than {_FEWEST_PLACES} sites were fished. They show little of how reaches "
            "differ, so the whole river's total may be far out either way."
        )
        return [Caution("few_reaches", text)]
    fish, expected = sites["fish"].to_numpy(), sites["expected"].to_numpy()
    if not np.ptp(survey.area) or not np.ptp(fish / expected):
        return []
    # The model weighs every site alike, but a river's fish are mostly in its larger reaches.
    bias = np.mean(fish / expected) / (fish.sum() / expected.sum())
    ranks = pd.DataFrame({"size": survey.area, "excess": fish / expected}).corr("spearman")
    z = ranks.to_numpy()[0, 1] * np.sqrt(len(fish) - 1)
    if abs(z) < _SIZE_Z or max(bias, 1 / bias) < _SIZE_BIAS or (bias > 1) == (z > 0):
        return []
    text = (
        f"Larger sites hold {'fewer' if bias > 1 else 'more'} fish for their size than small ones, "
        f"so the whole river's total is probably too {'high' if bias > 1 else 'low'}. Give the "
        "sites and the frame a column such as width, and add it to `columns: {covariates: [...]}`."
    )
    return [Caution("density_follows_size", text)]
