"""Whether the recent forecasts erred as they said they would."""

import numpy as np
from scipy.special import ndtri

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.inference.predictive import Check, misfit_check, predictive_check
from fishcount.inference.sampling import rng_for
from fishcount.methods.run_forecast.fit.ensemble import Ensemble
from fishcount.report.numbers import listed, number

CHECKED_YEARS, RECENT_YEARS = 20, 5
FEW_YEARS = 5
_REPLICATES = 4000
_FALSE_ALARMS = 0.01
_BEYOND_THE_RECORD = 1.5
_TOO_LOW = "Runs have come in above their forecasts, so this one may be too low."
_TOO_HIGH = "Runs have come in below their forecasts, so this one may be too high."
_TOO_NARROW = "Runs have missed their intervals too often, so this one is probably too narrow."


def checks(ensemble: Ensemble) -> list[Check]:
    """Checks that past forecast errors, as normal scores, look like correlated standard normals."""
    surprises = _surprises(ensemble)
    surprises = surprises[np.isfinite(surprises).any(axis=1)]
    if not len(surprises):
        return []
    rng, share = rng_for("run_forecast", ensemble.seed, "checks"), ensemble.correlation[-1]
    common = np.sqrt(share) * rng.normal(size=(_REPLICATES, len(surprises), 1))
    own = np.sqrt(1 - share) * rng.standard_normal((_REPLICATES, *surprises.shape), np.float32)
    simulated = np.where(np.isfinite(surprises), common + own, np.nan)

    found = []
    for years in sorted({1, min(RECENT_YEARS, len(surprises)), len(surprises)}):
        when = f"the last {years} years" if years > 1 else "the last year"
        found.append(
            predictive_check(
                AVERAGE,
                f"mean error in {when} (standard deviations)",
                np.nanmean(surprises[-years:]),
                np.nanmean(simulated[:, -years:], axis=(1, 2)),
                if_above=_TOO_LOW,
                if_below=_TOO_HIGH,
            )
        )
    for level in (80, 95):
        edge = ndtri(0.5 + level / 200)
        missed, expected = np.sum(abs(surprises) > edge), np.sum(abs(simulated) > edge, axis=(1, 2))
        statistic = f"runs outside their {level}% interval"
        found.append(misfit_check(AVERAGE, statistic, missed, expected, _TOO_NARROW))
    return found


def cautions(ensemble: Ensemble) -> list[Caution]:
    """Warnings of what the checks of all rivers together cannot see."""
    history = ensemble.history
    rivers = np.flatnonzero(history.is_forecast[-1]).tolist()
    tested = np.isfinite(_surprises(ensemble)).sum(axis=0)

    def where(chosen: list[int]) -> str:
        return f" for {listed([history.rivers[r] for r in chosen])}" if history.has_rivers else ""

    found = []
    if short := [river for river in rivers if tested[river] < FEW_YEARS]:
        found.append(
            Caution(
                "few_years",
                f"The record{where(short)} is so short that fewer than {FEW_YEARS} past forecasts "
                "could be tested. The forecast and its interval lean on what is usual for salmon.",
            )
        )
    if len(rivers) > 1:
        edge = -ndtri(_FALSE_ALARMS / (4 * len(rivers)))
        for sign, words in ((-1, _TOO_HIGH), (1, _TOO_LOW)):
            if off := [r for r in rivers if _recent_surprise(ensemble, r, sign) > edge]:
                found.append(
                    Caution(
                        "recent_misses", f"The latest forecasts{where(off)} missed by far. {words}"
                    )
                )
    for river in rivers:
        median = ensemble.run(AVERAGE, len(history.years) - 1, river).quantile(0.5)
        least, most = np.nanmin(history.runs[:, river]), np.nanmax(history.runs[:, river])
        if not least / _BEYOND_THE_RECORD < median < most * _BEYOND_THE_RECORD:
            found.append(
                Caution(
                    "beyond_the_record",
                    f"The forecast{where([river])}, {number(median)}, is well outside the runs on "
                    f"record ({number(least)} to {number(most)}), where the models are untested. "
                    "Check last year's returns.",
                )
            )
    return found


def _surprises(ensemble: Ensemble) -> np.ndarray:
    reported = np.where(ensemble.history.is_forecast, ensemble.surprises, np.nan)
    return reported[-CHECKED_YEARS - 1 : -1]


def _recent_surprise(ensemble: Ensemble, river: int, sign: int) -> float:
    """The larger normal score on one side: of the last year, or of the last few together."""
    recent = sign * _surprises(ensemble)[-RECENT_YEARS:, river]
    recent = recent[np.isfinite(recent)]
    return max(recent[-1], recent.sum() / np.sqrt(len(recent))) if len(recent) else 0.0
