"""The reported quantities of one fit, and what a reader should know of them."""

import numpy as np

from fishcount.inference.fit import Fit
from fishcount.inference.summaries import Cell, Draws, by_group
from fishcount.methods.spawner_recruit.curves import reference_points
from fishcount.methods.spawner_recruit.stock import Stock


def reported(fit: Fit, recruitment: str, stock: Stock) -> Draws:
    posterior, coords = fit.posterior, fit.spec.coords
    draws = {Cell("run", "", stock.next_year): posterior["forecast"]}
    for name in ("run", "spawners", "recruits", "harvest_rate"):
        years = stock.broods if name == "recruits" else stock.years
        draws |= {Cell(name, "", year): posterior[name][..., i] for i, year in enumerate(years)}
    points = reference_points(recruitment, posterior["productivity"], posterior["half_saturation"])
    draws |= {Cell("productivity"): posterior["productivity"]}
    draws |= {Cell(name): values for name, values in points.items()}
    if "covariate_effect" in posterior:
        draws |= by_group("covariate_effect", coords["covariate"], posterior["covariate_effect"])
    draws |= {Cell(name): posterior[name][..., 0] for name in ("phi", "theta") if name in posterior}
    draws[Cell("process_variance")] = posterior["process_variance"]
    # With a CV for every count, this parameter is only its prior.
    if (stock.table["escapement"].notna() & stock.table["escapement_cv"].isna()).any():
        draws[Cell("observation_variance")] = posterior["observation_variance"]
    draws |= by_group("maturity", stock.ages, posterior["maturity"])
    return draws | {Cell("maturity_precision"): posterior["maturity_precision"]}


def notes_for(draws: Draws, stock: Stock) -> dict[Cell, str]:
    table = stock.table
    notes = {Cell("run", "", stock.next_year): "Forecast."}
    for year in table.index[table["escapement"].isna()]:
        notes[Cell("spawners", "", year)] = "No escapement was observed."
    for year in table.index[table["catch"].isna()]:
        notes[Cell("harvest_rate", "", year)] = "No catch was recorded."
    for year in table.index[table["catch"] == 0]:
        notes[Cell("harvest_rate", "", year)] = "The fishery was closed."
    for year in stock.broods[1 - len(stock.ages) :]:
        notes[Cell("recruits", "", year)] = "Part of this brood has yet to return."
    if (failing := chance_unviable(draws)) >= 0.005:
        note = f"Zero in the {failing:.0%} of draws in which the stock cannot replace itself."
        notes |= {Cell(name): note for name in ("s_msy", "u_msy", "msy")}
    return notes


def chance_unviable(draws: Draws) -> float:
    return float(np.mean(draws[Cell("productivity")] <= 1))
