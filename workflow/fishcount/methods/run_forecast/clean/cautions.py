"""What is wrong or doubtful in a record of runs, once it has been read."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution, Level
from fishcount.errors import FishcountError, TooFewFishError
from fishcount.methods.run_forecast.clean.history import MAX_SILENCE, MIN_YEARS, History, year_step
from fishcount.methods.run_forecast.settings import TOTAL, Settings, lag_of
from fishcount.report.numbers import counted, listed, number
from fishcount.study.slips import far_from_the_rest
from fishcount.study.years import year_spans
from fishcount.tables.record.ledger import Ledger

MAX_GAP = 15
ONE_GENERATION, _MEMORY = 7, 30
"""The years for which a run is a predictor, and for which it still weighs in the slopes."""
_UNUSUAL_MULTIPLE = 20
_LARGE_SHARE = 0.2


def screen(ledger: Ledger, settings: Settings, history: History) -> None:
    _refuse_broken_records(history)
    _warn_of_gaps(ledger, history)
    _warn_of_slips(ledger, history)
    _note_missing_covariates(ledger, settings, history)
    _warn_of_far_covariates(ledger, history)


def _refuse_broken_records(history: History) -> None:
    known, years = np.isfinite(history.runs), np.array(history.years)
    with_runs = years[known.any(axis=1)]
    if (gaps := np.diff(with_runs)).max(initial=0) > MAX_GAP + 1:
        before, after = with_runs[gaps.argmax() :][:2]
        raise FishcountError(
            f"There is no run between {before} and {after}, and the models bridge at most "
            f"{MAX_GAP} years. Correct a mistyped year, or keep the later years with `where`."
        )
    if not history.is_forecast[-1].any():
        raise TooFewFishError(
            f"There are too few years: a forecast needs {MIN_YEARS} runs of one river, with their "
            f"ages if there are any, and one of them in the last {MAX_SILENCE + 1} years. The "
            f"longest record has {counted(history.earlier_aged_runs.max(), 'year')}."
        )
    for river, own in zip(history.rivers, known.T, strict=True):
        if own.sum() >= MIN_YEARS and year_step(years[own]) > history.step:
            raise FishcountError(
                f"{river} has fish only every second year, and the study has them every year. "
                "Forecast such rivers apart, with `where` or with `by`."
            )
    ratios = (history.published / history.runs)[known & np.isfinite(history.published)]
    if len(ratios) and not 0.1 < (ratio := float(np.median(ratios))) < 10:
        raise FishcountError(
            f"The published forecasts are typically {number(ratio, 2)} times the runs. Give "
            "both in one unit."
        )


def _warn_of_gaps(ledger: Ledger, history: History) -> None:
    coming = history.is_forecast[-1]
    if left := [river for river, ok in zip(history.rivers, coming, strict=True) if not ok]:
        ledger.warnings.append(
            Caution(
                "rivers_left_out",
                f"There is no forecast for {listed(left)}, and the total leaves such rivers out. "
                f"A forecast needs {MIN_YEARS} years of returns, and one in the last "
                f"{MAX_SILENCE + 1}.",
            )
        )
    gaps = np.isnan(history.runs) & (history.earlier_runs > 0) & coming
    gaps[-1] = False
    text = (
        "The record has gaps: {}. The year after a gap is forecast from usual values in place of "
        "the missing ones, with a wider interval."
    )
    warn_of_years(ledger, _by_place(history, gaps), "gaps", text, matters=ONE_GENERATION)


def _warn_of_slips(ledger: Ledger, history: History) -> None:
    unusual = np.apply_along_axis(far_from_the_rest, 0, history.runs, _UNUSUAL_MULTIPLE)
    text = (
        f"A run is over {_UNUSUAL_MULTIPLE} times above or below all its river's others: {{}}. "
        "It was used as it is; if it is a slip, correct it."
    )
    warn_of_years(ledger, _by_place(history, unusual), "unusual_value", text, matters=_MEMORY)

    is_zero = history.returns == 0
    vanished = is_zero[-2] & ~is_zero[:-2].any(axis=0) & (history.usual_shares[-3] > _LARGE_SHARE)
    unfinished = np.zeros(history.runs.shape, bool)
    unfinished[-2] = vanished.any(axis=-1)
    text = (
        "A main age has no fish for the first time: {}. If that year is not yet fully counted, "
        "leave it out, or the forecast will be too low."
    )
    warn_of_years(ledger, _by_place(history, unfinished), "unfinished_year", text)


def _note_missing_covariates(ledger: Ledger, settings: Settings, history: History) -> None:
    year, absent = history.years[-1], []
    for name, values in history.covariates.items():
        missing = _by_place(history, np.isnan(values) & history.is_forecast)
        if missing.any():
            ledger.notes.append(
                f"The usual {name} stands in for the forecasts of: {named(missing)}."
            )
        if np.isnan(values[-1, history.is_forecast[-1]]).any():
            absent.append(f"{name} for {year - lag_of(name, settings.covariate_lags)}")
    if absent:
        ledger.warnings.append(
            Caution(
                "missing_covariate",
                f"The forecast of {year} is less sure than past ones, since there is no "
                f"{listed(absent, 4)}. Add the values, in a row with empty returns if need be.",
            )
        )


def _warn_of_far_covariates(ledger: Ledger, history: History) -> None:
    """Of a value for the coming run that is beyond the earlier ones by their whole range."""
    far = []
    for name, values in history.covariates.items():
        earlier, latest = pd.DataFrame(values[:-1]), values[-1]
        low, high = earlier.min(), earlier.max()
        is_far = (latest < 2 * low - high) | (latest > 2 * high - low)
        far += [f"{name} ({x:g})" for x in latest[is_far & (earlier.count() >= MIN_YEARS)][:1]]
    if far:
        ledger.warnings.append(
            Caution(
                "covariate_beyond_the_record",
                f"The forecast may be far off: the latest {listed(far, 4)} is unlike any before "
                "it, and its effect there is untested. If it is a slip or in another unit, "
                "correct it.",
                lowers_trust=True,
            )
        )


def warn_of_unused_values(
    ledger: Ledger, settings: Settings, runs: pd.DataFrame, year: int
) -> None:
    """Of covariates that are already known for the forecast year, as those lagged by hand are."""
    lags, covariates = settings.covariate_lags, runs.filter(regex="^covariates:")
    known = covariates[runs["year"] == year].dropna(axis=1, how="all").columns
    unused = [name for name in known.str.removeprefix("covariates:") if lag_of(name, lags)]
    by_default = [name for name in unused if isinstance(lags, dict) and name not in lags]
    if not (names := by_default or unused):
        return
    each = ", ".join(f"{name}: 0" for name in names)
    ledger.warnings.append(
        Caution(
            "covariate_unused",
            f"The forecast ignores the {year} value of {listed(names, 4)}, since each run is "
            "forecast from an earlier row. If a row holds what was known before its own season, "
            "the forecast is worse than it need be: set "
            f"`covariate_lags: {0 if len(names) == covariates.shape[1] else f'{{{each}}}'}`.",
            level="warning" if by_default else "note",
        )
    )


def _by_place(history: History, mask: np.ndarray) -> pd.Series:
    index = pd.MultiIndex.from_product([history.years, history.rivers], names=["year", "river"])
    return pd.Series(mask.ravel(), index)


def warn_of_years(
    ledger: Ledger, mask: pd.Series, code: str, text: str, matters: float = np.inf
) -> None:
    """Warn if any year is masked. Their names take the place of `{}` in the text.

    It is only a note if none of them is among the last `matters` years.
    """
    if mask.any():
        years = mask.index.get_level_values("year")
        level: Level = "warning" if years.max() - years[mask].max() <= matters else "note"
        ledger.warnings.append(Caution(code, text.format(named(mask)), level=level))


def note_years(ledger: Ledger, mask: pd.Series, text: str) -> None:
    """As `warn_of_years`, for what is routine."""
    if mask.any():
        ledger.notes.append(text.format(named(mask)))


def named(mask: pd.Series, rivers: list[str] | None = None) -> str:
    """The masked rivers and years in words, such as `Wood 1953 to 1955 and 1970; Togiak 1953`."""
    places = mask[mask].index.to_frame(index=False)
    parts = []
    for river, years in places.groupby("river")["year"]:
        if rivers is None or river in rivers:
            parts.append(
                f"{'' if river == TOTAL else river} {listed(year_spans(years), 5)}".strip()
            )
    more = f"; and {counted(len(parts) - 5, 'more river')}" if len(parts) > 5 else ""
    return "; ".join(parts[:5]) + more
