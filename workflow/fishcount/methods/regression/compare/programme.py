"""The fitted variation between years and within them, as the power to notice a decline."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishcount.inference.fit import Arrays, Fit, FitSpec
from fishcount.inference.power import MIN_YEARS, Variation, outlook
from fishcount.inference.predictive import some_draws
from fishcount.inference.summaries import mix
from fishcount.methods.regression.clean.sites import DRAWN
from fishcount.methods.regression.compare.curves import index_at
from fishcount.methods.regression.compare.details import Programme
from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.fit.fitting import all_rows, extra_of, response_of
from fishcount.methods.regression.fit.stan_data import rows_share_years
from fishcount.methods.regression.settings import KINDS

_TODAY = 3
"""Today's effort and level are those of this many of the latest years."""
_DRAWS = 400


def programme(fits: list[Fit], weights: dict[str, float], rows: pd.DataFrame) -> Programme:
    deviating = [fit for fit in fits if "deviation" in fit.posterior]
    if not deviating:
        return _none(
            "No model here measures how much the years vary. Give one `year_deviations: true`."
        )
    years = np.unique(rows["predictor"])
    if len(years) < MIN_YEARS:
        return _none()
    family = extra_of(max(deviating, key=lambda fit: weights[fit.spec.model]).spec)["family"]
    if family == "gaussian" and rows["response"].min() < 0:
        return _none("The response can be negative, so a fall in per cent has no meaning.")
    today = rows[rows["predictor"].isin(years[-_TODAY:])]
    place = next((name for name in ("site", DRAWN) if name in rows), None)
    visits = today.drop_duplicates(["predictor", place]) if place else today
    # A site that is not visited again brings its own level into that year's error.
    once = rows.groupby(place)["predictor"].transform("nunique") == 1 if place else np.zeros(1)
    sites, is_replicated = round(len(visits) / _TODAY), rows_share_years(rows)
    parts = {
        fit.spec.model: _parts(fit, years[-_TODAY:], sites, float(once.mean()))
        for fit in deviating
        if extra_of(fit.spec)["family"] == family
    }
    mixed = mix(parts, {model: weights[model] + 1e-9 for model in parts})
    process, autocorrelation, sampling, counting, levels = mixed.T
    level = float(np.median(levels))
    if level <= 0:
        return _none("The latest level is about zero, so there is nothing left to fall.")
    variation = Variation(process, sampling, autocorrelation, counting, level=level)
    if family in ("gaussian", "binomial"):
        variation = replace(variation, link="identity" if family == "gaussian" else "logit")
    notes = []
    if not is_replicated:
        variation = replace(variation, sampling_sd=0.0, unexplained_sd=sampling / np.sqrt(sites))
        notes.append(
            "With one row a year, the survey's own error cannot be told from real differences "
            "between years. "
            + (
                "So whether more effort would help is unknown. "
                if KINDS[family] == "measurement"
                else "More effort is credited only with reducing the luck of the count, and may "
                "help more than is shown. "
            )
            + "Rows from several sites each year would settle it."
        )
    vary_effort = is_replicated or KINDS[family] != "measurement"
    return {
        "outlook": outlook(variation, sites, vary_effort=vary_effort),
        "unit": "" if sites == 1 else "site" if place else "sample",
        "notes": notes,
    }


def _none(*notes: str) -> Programme:
    return {"outlook": None, "unit": "", "notes": list(notes)}


def _parts(fit: Fit, years: np.ndarray, sites: int, share_new: float) -> np.ndarray:
    """For each draw: process sd, autocorrelation, a site's sampling and counting sd, and level."""
    some = some_draws(fit, _DRAWS)
    response = _today(fit.spec, some, years)

    def variance(response: Response) -> np.ndarray:
        """The variance at one of `sites` equal sites as precise as the real ones."""
        return sites * len(years) / response.information().sum(axis=1)

    total = variance(response)
    # What counting adds is what doubles when the counts are halved.
    counting = np.clip(variance(response.shifted(-np.log(2))) - total, 0, total)
    if response.family == "binomial":
        counting = total
    level = index_at(fit.spec, some, years).mean(axis=1)
    between_sites = share_new * some["site_sd"][:, 0] ** 2 if "site_sd" in some else 0
    sds = np.sqrt([total - counting + between_sites, counting])
    return np.column_stack([some["year_sd"], some["autocorrelation"], *sds, level])


def _today(spec: FitSpec, some: Arrays, years: np.ndarray) -> Response:
    rows = all_rows(spec)
    rows = rows.only(np.isin(rows.predictor, years))
    return response_of(spec, some, rows).shifted(some["deviation"][:, rows.place])
