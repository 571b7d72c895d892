"""One fit for each year, which inherits from the year before."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.inference.design import Design
from fishcount.inference.fit import FitSpec, StanData, Tuning
from fishcount.methods.interface import Period, Plan, Tables
from fishcount.methods.passage.clean.calendar import NO_YEAR
from fishcount.methods.passage.clean.releases import CAPTURE, has_covariates, lag_columns
from fishcount.methods.passage.fit import shape, stan_data, trials
from fishcount.methods.passage.fit.shape import Season
from fishcount.methods.passage.settings import ALL_TRIALS, Settings
from fishcount.report.numbers import listed

_TUNING = Tuning(warmup=150, draws=800, adapt_delta=0.8)
_TRAP_TUNING = Tuning(warmup=300, draws=1000, adapt_delta=0.85)
_STARTS = 4
_MUCH_OF_THE_RUN = 0.25


def plan(settings: Settings, data: Tables) -> Plan:
    counts, warnings = _with_known_efficiency(settings, data["counts"])
    seasons = seasons_of(counts)
    periods, parent = [], None
    for year, season in seasons.items():
        periods.append(period_of(settings, counts, seasons, year, parent))
        if settings.model.retain and season.count.any():
            parent = periods[-1].fits[0].id
    return Plan(periods, warnings)


def seasons_of(counts: pd.DataFrame) -> dict[int, Season]:
    return {year: _season(_rows(counts, year), counts) for year in counts["year"].unique().tolist()}


def period_of(
    settings: Settings,
    counts: pd.DataFrame,
    seasons: dict[int, Season],
    year: int,
    parent: str | None,
) -> Period:
    rows = _rows(counts, year)
    lenders = shape.lenders(year, seasons) if settings.model.retain else []
    rows = rows.join(_shape(settings, rows, seasons, lenders))
    rows["average_share"] = _average_shares([seasons[other] for other in lenders], rows)
    rows, fits = _fits(settings, rows, seasons[year], None if _had_no_run(rows) else parent)
    own = {
        "counts": rows.reset_index(drop=True),
        "lenders": pd.DataFrame({"year": lenders}, dtype=int),
        "place": pd.DataFrame({"is_latest": [year == max(seasons)]}),
    }
    return Period(fits, own, str(year or "all"), year or None)


def _rows(counts: pd.DataFrame, year: int) -> pd.DataFrame:
    return counts[counts["year"] == year].set_index("step", drop=False)


def _with_known_efficiency(
    settings: Settings, counts: pd.DataFrame
) -> tuple[pd.DataFrame, list[Caution]]:
    """A trap's counts without the years that have no recapture, and inherit none."""
    if "marked" not in counts:
        return counts, []
    recaptured = counts[lag_columns(counts)].sum(axis=1).groupby(counts["year"]).sum()
    known = (recaptured.cumsum() if settings.model.retain else recaptured) > 0
    if known.all():
        return counts, []
    text = (
        f"There is no estimate for {listed(list(known.index[~known]))}: no marked fish was "
        "recaptured then, and no earlier year gives the trap's efficiency."
    )
    return counts[counts["year"].map(known)], [Caution("years_unused", text)]


def _had_no_run(rows: pd.DataFrame) -> bool:
    """Whether no fish came through much of the usual run. Other years are then no guide."""
    watched = np.exp(rows["usual"]) @ rows["share"]
    return not (rows["count"] > 0).any() and watched > _MUCH_OF_THE_RUN


def _season(rows: pd.DataFrame, counts: pd.DataFrame) -> Season:
    is_used, efficiency = rows["share"] > 0, 1.0
    if "marked" in rows:
        so_far = counts[counts["year"] <= rows["year"].iloc[0]]
        tried = rows if rows[lag_columns(rows)].sum().any() else so_far
        efficiency = tried[lag_columns(rows)].sum().sum() / tried["marked"].sum()
        is_used |= rows["marked"] > 0
    used = rows.loc[rows.index[is_used].min() : rows.index[is_used].max()]
    count = used["count"].fillna(0).clip(lower=0)
    return Season(used.index.to_numpy(), count.to_numpy(), efficiency * used["share"].to_numpy())


def _shape(
    settings: Settings, rows: pd.DataFrame, seasons: dict[int, Season], lenders: list[int]
) -> pd.DataFrame:
    """The usual shape at each of the season's steps, and how far `beyond` all counts each lies.

    A season that the user did not set can grow with each new year, so no fit depends on it.
    """
    year = rows["year"].iloc[0]
    first, last = shape.reach([seasons[other] for other in (*lenders, year)])
    if settings.season:
        first, last = min(first, rows.index[0]), max(last, rows.index[-1])
    nearest_first = sorted(lenders, key=lambda other: abs(other - year))
    weighted = [(seasons[y], settings.model.retain**rank) for rank, y in enumerate(nearest_first)]
    within = rows.index.to_numpy().clip(first, last)
    table = shape.usual_shape(first, last, weighted).loc[within].set_axis(rows.index)
    return table.assign(beyond=np.abs(rows.index - within), run_steps=last - first + 1)


def _average_shares(lenders: list[Season], rows: pd.DataFrame) -> np.ndarray:
    """The mean share of the run that other years had at each step, for the classical rule."""
    shares = []
    for season in lenders:
        seen = season.exposure > 0
        fish = season.count[seen] / season.exposure[seen]
        whole = np.interp(season.steps, season.steps[seen], fish).sum()
        shares.append(np.interp(rows.index, season.steps[seen], fish / whole, left=0, right=0))
    return np.mean(shares, axis=0).round(8) if shares else np.full(len(rows), np.nan)


def _fits(
    settings: Settings, rows: pd.DataFrame, season: Season, parent: str | None
) -> tuple[pd.DataFrame, list[FitSpec]]:
    """The year's fit; and if a trial is `odd`, which the rows then say, one that keeps it."""
    if "marked" not in rows:
        return rows, [_spec(settings, rows.loc[season.steps], season, parent, None)]
    only = settings.model.covariates if rows["marked"].any() else []
    design = Design.learn(rows[has_covariates(rows)], CAPTURE, settings.covariates, only)
    is_odd = trials.odd_trials(rows, design) & (settings.model.odd_trials == "set_aside")
    sound = rows.assign(marked=rows["marked"].mask(is_odd, 0))
    fits = [_spec(settings, sound.loc[season.steps], season, parent, design)]
    if is_odd.any():
        with_all = _spec(settings, rows.loc[season.steps], season, parent, design)
        fits.append(replace(with_all, model=ALL_TRIALS))
    return rows.assign(odd=is_odd), fits


def _spec(
    settings: Settings,
    rows: pd.DataFrame,
    season: Season,
    parent: str | None,
    design: Design | None,
) -> FitSpec:
    year, steps = int(rows["year"].iloc[0]), int(rows["run_steps"].iloc[0])
    traits = stan_data.run_traits(season, steps)
    data, start = stan_data.run_data(season, rows, traits)
    dims = {"trait": ["trait_name"], "curve": ["departure"], "pulses": ["step"]}
    coords = {"step": season.steps.tolist()}
    if design is not None:
        traits |= trials.trap_traits(steps)
        of_trap, trap_start = trials.trap_data(rows, design, traits)
        data, start = data | of_trap, start | trap_start
        dims |= {"efficiency": ["step"], "travel": ["lag"]}
        if design.columns:
            dims["effect"], coords["coefficient"] = ["coefficient"], design.columns
    return FitSpec(
        settings.model_name,
        "passage" if design is None else "passage_trap",
        data | stan_data.prior_data(traits),
        dims,
        coords | {"trait_name": list(traits)},
        year=None if year == NO_YEAR else year,
        inits=_spread(start),
        tuning=_TUNING if design is None else _TRAP_TUNING,
        handoff={"retain": settings.model.retain} if parent else None,
        parent=parent,
        extra={} if design is None else {"design": design.stored()},
    )


def _spread(start: StanData) -> list[StanData]:
    """Starting values around the rough fit, apart enough for R-hat to mean something."""
    rng = np.random.default_rng(0)

    def moved(name: str, value: np.ndarray) -> np.ndarray:
        reach = 1.0 if name.startswith("z_") else 0.3 if name.startswith("log_") else 0.0
        return value + rng.uniform(-reach, reach, np.shape(value)).round(2)

    return [{name: moved(name, value) for name, value in start.items()} for _ in range(_STARTS)]
