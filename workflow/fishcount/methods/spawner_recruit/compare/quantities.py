"""The reported quantities of one fit, and what a reader should know of them."""

import numpy as np

from fishcount.inference.fit import Fit
from fishcount.inference.summaries import Cell, Draws, by_group
from fishcount.methods.spawner_recruit.compare.curves import (
    MSY_POINTS,
    Curve,
    one_generation_spawners,
)
from fishcount.methods.spawner_recruit.fit.stock import Stock

CORRECTED = tuple(f"{name}_corrected" for name in MSY_POINTS)
YIELD_POINTS = (*MSY_POINTS, *CORRECTED, "s_gen")
"""The quantities that need recruits and spawners in one unit."""


def of_curve(fit: Fit) -> Draws:
    """Draws of the curve, its reference points and its errors, which every input gives."""
    posterior, median = fit.posterior, Curve.median(fit)
    named = {"productivity": median.productivity, **median.points()}
    corrected = Curve.mean(fit).points()
    named |= {f"{name}_corrected": corrected[name] for name in MSY_POINTS}
    named["s_gen"] = one_generation_spawners(
        median.recruitment, median.productivity, median.half_saturation
    )
    draws = {Cell(name): values for name, values in named.items()}
    if "covariate_effect" in posterior:
        names = fit.spec.coords["covariate"]
        draws |= by_group("covariate_effect", names, posterior["covariate_effect"])
    draws |= {Cell(name): posterior[name][..., 0] for name in ("phi", "theta") if name in posterior}
    return draws | {Cell("process_variance"): posterior["process_variance"]}


def reported(fit: Fit, recruitment: str, stock: Stock) -> Draws:
    """Draws of every quantity of an age-structured fit. `recruitment` is not used."""
    posterior, table = fit.posterior, stock.table
    draws = {Cell("run", "", stock.next_year): posterior["forecast"]}
    for name in ("run", "spawners", "recruits", "harvest_rate"):
        years = stock.broods if name == "recruits" else stock.years
        draws |= {Cell(name, "", year): posterior[name][..., i] for i, year in enumerate(years)}
    draws |= of_curve(fit)
    # With a CV for every count, or with one age, these parameters are only their priors.
    if ((table["escapement"] > 0) & table["escapement_cv"].isna()).any():
        draws[Cell("observation_variance")] = posterior["observation_variance"]
    if len(stock.ages) > 1:
        draws |= by_group("maturity", stock.ages, posterior["maturity"])
        draws[Cell("maturity_precision")] = posterior["maturity_precision"]
    return draws


def curve_notes(draws: Draws) -> dict[Cell, str]:
    notes = {Cell(name): "For the mean curve." for name in CORRECTED}
    if (failing := chance_unviable(draws)) >= 0.005:
        note = f"Zero in the {failing:.0%} of draws in which the stock cannot replace itself."
        notes |= {Cell(name): note for name in (*MSY_POINTS, "s_gen")}
    for cell in map(Cell, ("capacity", *YIELD_POINTS)):
        if cell in draws and draws[cell].mean() > 2 * np.median(draws[cell]) > 0:
            skewed = "A few huge draws rule the mean and sd; use the median."
            notes[cell] = f"{notes.get(cell, '')} {skewed}".strip()
    return notes


def notes_for(draws: Draws, stock: Stock) -> dict[Cell, str]:
    table = stock.table
    harvest = table["harvest_rate" if stock.has_rates else "catch"]
    notes = {Cell("run", "", stock.next_year): "Forecast."}
    for quantity, years, note in (
        ("spawners", table["escapement"].isna(), "No escapement was observed."),
        ("spawners", table["escapement"] == 0, "None were counted: fewer than one fish."),
        ("harvest_rate", harvest.isna(), "No catch was recorded."),
        ("harvest_rate", harvest == 0, "The fishery was closed."),
    ):
        notes |= {Cell(quantity, "", year): note for year in table.index[years]}
    for year in stock.broods[len(stock.complete_broods) :]:
        notes[Cell("recruits", "", year)] = "Part of this brood has yet to return."
    return notes | curve_notes(draws)


def chance_unviable(draws: Draws) -> float:
    return float(np.mean(draws[Cell("productivity")] <= 1))
