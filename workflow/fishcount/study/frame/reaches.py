"""The frame: every reach of the river, and how much of each is left once the sample is out.

The cleaned table has a row for each reach: `name`, `size`, and where the files do, `year`, `river`
and covariates. `measure` says whether sizes are `area_m2` or `length_m`, or count `sites`.
"""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.tables.record.problems import first_few
from fishcount.tables.values.cells import label_key

UNITS = {"area_m2": "m²", "length_m": "m", "sites": "sites"}
_SLACK = 1.1
"""The sample may be this much larger than the frame, since the two are measured apart."""


def of_year(frame: pd.DataFrame, year: int | None) -> pd.DataFrame:
    """The frame's rows for one year. A frame with no years serves for all."""
    if "year" not in frame:
        return frame
    if year is None and frame["year"].nunique() > 1:
        raise FishcountError(
            "The frame has several years, and the data have none. Choose one with `where`, or "
            "name the data's year, as `columns: {year: HEADER}`."
        )
    rows = frame if year is None else frame[frame["year"] == year]
    return rows.drop(columns="year").reset_index(drop=True)


def unsampled(frame: pd.DataFrame, sample: pd.Series) -> np.ndarray:
    """The size that is left of each row of one year's frame. `sample` is sizes by name.

    A sampled reach is taken out of the rows that name it, or else out of all the others.
    """
    left = frame["size"].to_numpy(float, copy=True)
    if sample.sum() > _SLACK * left.sum():
        unit = UNITS[frame["measure"].iloc[0]]
        raise FishcountError(
            f"The frame has {left.sum():,.0f} {unit}, but {sample.sum():,.0f} {unit} were "
            "sampled. It must hold the whole river, the sampled reaches too. Check its unit."
        )
    keys = frame["name"].map(label_key)
    sampled = keys.map(sample.groupby(sample.index.map(label_key)).sum()).to_numpy(float)
    is_named = np.isfinite(sampled)
    listed_size = frame["size"].groupby(keys).transform("sum").to_numpy(float)
    left[is_named] *= _share_left(sampled[is_named], listed_size[is_named])
    left[~is_named] *= _share_left(sample[unlisted(frame, sample)].sum(), left[~is_named].sum())
    return left


def _share_left(taken: np.ndarray | float, size: np.ndarray | float) -> np.ndarray:
    return np.clip(1 - taken / np.maximum(size, 1e-12), 0, 1)


def unlisted(frame: pd.DataFrame, sample: pd.Series) -> list[str]:
    """The sampled reaches that no row of the frame names."""
    keys = set(frame["name"].map(label_key))
    return [name for name in sample.index if not name or label_key(name) not in keys]


def frame_cautions(frame: pd.DataFrame, samples: dict[int | None, pd.Series]) -> list[Caution]:
    """What does not match between the frame and each year's sample. A frame too small raises."""
    absent, strays, matched = [], dict[str, None](), False
    for year, sample in samples.items():
        rows = of_year(frame, year)
        if rows.empty:
            absent.append(str(year))
            continue
        unsampled(rows, sample)
        names = unlisted(rows, sample)
        matched |= len(names) < len(sample)
        strays |= dict.fromkeys(names)
    found = []
    if absent:
        text = f"The frame has no rows for {first_few(absent)}, so there is no river total then."
        found.append(Caution("frame_lacks_year", text))
    if strays and matched:
        text = (
            f"The frame names other sampled reaches, but not {first_few(strays)}. They were "
            "taken to lie within it. If they lie outside, the river total is too low: add their "
            "rows to the frame. Otherwise spell them alike."
        )
        found.append(Caution("not_in_frame", text))
    return found
