"""Whether the sites are the same ones visited again, or a new random sample each time."""

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.methods.interface import Tables
from fishcount.methods.regression.settings import Settings
from fishcount.tables.reader import Reader

DRAWN = "drawn_site"
_FEW_REPEATS = 0.1


def are_random(settings: Settings, reader: Reader, rows: pd.DataFrame) -> bool:
    """By the setting `site_levels`, or else if most rows are of sites that were visited once."""
    if "site" not in rows:
        return False
    if settings.site_levels:
        return settings.site_levels == "random"
    once = rows.groupby("site")["predictor"].transform("nunique") == 1
    if once.mean() <= 0.5 or rows["site"].nunique() < 2:
        return False
    text = (
        f"{once.mean():.0%} of the rows are from sites that were not visited again, so the sites "
        "were taken as a random sample. If later sites were chosen in better water, that passes "
        "for a rise. To go by revisited sites alone, set `site_levels: fixed`."
    )
    reader.ledger.warnings.append(Caution("random_sites", text, level="note"))
    return True


def are_just_rows(sites: pd.Series) -> bool:
    """Whether so few sites have a second row that their levels are part of the rows' scatter."""
    return bool(sites.duplicated().mean() < _FEW_REPEATS)


def modelled(data: Tables) -> pd.DataFrame:
    """The observations, in which `site` means fixed sites. Random ones are `drawn_site`."""
    rows, labels = data["observations"], data["labels"].iloc[0]
    return rows.rename(columns={"site": DRAWN}) if labels.get("random_sites") else rows
