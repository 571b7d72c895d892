"""Fish that were marked before, but whose tag is gone or was not read."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.inference.sampling import rng_for
from fishcount.methods.mark_recapture.clean import layouts
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.report.numbers import counted
from fishcount.tables.reader import Reader

_UNLIKELY = 1e-9
"""The weight of a fish that fits only if no better one is left."""


def identify(
    settings: Settings, reader: Reader, rows: pd.DataFrame, unread: pd.Series, kinds: list[str]
) -> pd.DataFrame:
    """The rows, with each `unread` fish given the tag of one that it could have been.

    Counts of recaptures do not depend on which. `kinds` are the columns, such as the stratum, in
    which the two should agree.
    """
    if not unread.any():
        return rows
    known = rows[~unread]
    # Sorted, so that the order of the files changes no estimate.
    lost = rows[unread].sort_values(["place", *kinds, "is_lost"])
    lost = lost.loc[lost.index.repeat(lost["count"].astype(int))].assign(count=1.0)
    for place, own in lost.groupby("place"):
        if place == 0:
            tags = [f"unread {number}" for number in range(len(own))]
        else:
            tags = _tags_at_large(known, own, kinds)
        known = pd.concat([known, own.assign(tag=tags)])
    _report(settings, reader, lost)
    return known.reset_index(drop=True)


def _tags_at_large(known: pd.DataFrame, lost: pd.DataFrame, kinds: list[str]) -> list[str]:
    """A different marked fish for each row of one occasion."""
    place, tagged = lost["place"].iloc[0], known.dropna(subset="tag")
    earlier = tagged[tagged["place"] < place].sort_values("place", kind="stable").groupby("tag")
    fish = earlier[kinds].first().assign(last=earlier["place"].max())[~earlier["is_lost"].any()]
    recaught = fish.index.isin(tagged["tag"][tagged["place"] == place])
    seen_later = fish.index.isin(tagged["tag"][tagged["place"] > place])
    # As long at large as this occasion's other recaptures, which matters to survival.
    by_last = pd.Series(recaught, fish.index).groupby(fish["last"])
    weight = ((by_last.transform("sum") + 0.5) / by_last.transform("size")).to_numpy()
    weight = weight * np.where(seen_later, _UNLIKELY, 1) * ~recaught
    rng, tags = rng_for("lost_tag", int(place)), []
    for row in range(len(lost)):
        own = lost.iloc[row]
        chances = weight * ~(seen_later & own["is_lost"])
        for kind in kinds:
            chances *= np.where(pd.isna(own[kind]) or fish[kind] == own[kind], 1, _UNLIKELY)
        if not chances.any():
            message = "with this fish of `lost_tag`, more were recaptured than had been marked."
            layouts.refuse(lost, {message: np.arange(len(lost)) == row})
        chosen = rng.choice(len(fish), p=chances / chances.sum())
        weight[chosen] = 0
        tags.append(fish.index[chosen])
    return tags


def _report(settings: Settings, reader: Reader, lost: pd.DataFrame) -> None:
    first, later = (int(own.sum()) for own in (lost["place"] == 0, lost["place"] > 0))
    if first:
        reader.ledger.warnings.append(
            Caution(
                "lost_tag_in_first_sample",
                f"The first sample has {counted(first, 'fish', 'fish')} of `lost_tag`, taken as "
                "newly marked. If scars of earlier studies also pass for recaptures later on, the "
                "estimate is too low: empty those cells.",
            )
        )
    if not later:
        return
    text = f"{counted(later, 'fish', 'fish')} of `lost_tag` counted as recaptures."
    if settings.is_closed and not settings.has_heterogeneity:
        reader.ledger.notes.append(text)
    else:
        reader.ledger.warnings.append(
            Caution(
                "lost_tag_identity",
                f"{text} Their histories are not known, so each was given that of a marked fish "
                "drawn at random, at large about as long as the other recaptures. The intervals "
                "leave out that doubt.",
            )
        )
