"""Whether a river-year's surveys show its run."""

import pandas as pd

_NEAR_PEAK = 0.8
"""A first or last count this close to the largest does not show that the run rose or fell."""

CHANCE_FISH = 3
"""A largest count of no more than this could be stragglers, and does not tie a curve down."""

GAPS = {
    "zeros": "No fish were seen",
    "one": "There was only one survey",
    "two": "There were only two surveys",
    "rising": "The counts had not clearly fallen by the last survey",
    "falling": "The counts were already near their highest at the first survey",
}


def curve_table(surveys: pd.DataFrame) -> pd.DataFrame:
    """One row per river-year, in the order of the fits. `gap` is a key of GAPS, or empty."""
    daily = surveys.groupby(["river", "year", "day"])["count"].mean()
    curves = daily.groupby(["river", "year"]).agg(
        surveys="size", first="first", last="last", peak="max"
    )
    near_peak = _NEAR_PEAK * curves["peak"]
    gap = pd.Series("", index=curves.index).case_when(
        [
            (curves["peak"] == 0, "zeros"),
            (curves["surveys"] == 1, "one"),
            (curves["surveys"] == 2, "two"),
            (curves["last"] >= near_peak, "rising"),
            (curves["first"] >= near_peak, "falling"),
        ]
    )
    return curves[["surveys", "peak"]].assign(gap=gap).reset_index()


def curve_name(river: str, year: int) -> str:
    return f"{river} {year}".strip()
