"""The frame: every reach of the river, and how much of each is left once the sample is out.

The cleaned table has a row for each reach: `name`, `size`, and where the files do, `year`, `river`
and covariates. `measure` says whether sizes are `area_m2` or `length_m`, or count `sites`.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.study.frame_settings import Frame
from fishcount.tables.advice import vocabulary
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader
from fishcount.tables.record.problems import first_few
from fishcount.tables.settings import DataSettings
from fishcount.tables.values.cells import header_key, label_key

UNITS = {"area_m2": "m²", "length_m": "m", "sites": "sites"}
_SIZES = [Role(name, "number", minimum=0) for name in ("area_m2", "length_m", "width_m")]
_YEAR = Role("year", "integer")
_SLACK = 1.1
"""The sample may be this much larger than the frame, since the two are measured apart."""


def read_frame(
    frame: Frame,
    reader: Reader,
    *,
    name: Role,
    measures: Sequence[str],
    optional: Sequence[Role] = (),
    required: Sequence[Role] = (),
) -> pd.DataFrame:
    """The frame's table. `reader` is the data's, and `name` the role that names a reach there.

    `measures` are those in which the sampled reaches have sizes, the best first.
    """
    if frame.files:
        rows = _read_files(frame, reader, name, measures, optional, required)
    else:
        _warn_of_shared_frame(reader, set())
        rows = pd.DataFrame({"name": [""], "area_m2": frame.area_m2, "length_m": frame.length_m})
        rows = rows.dropna(axis="columns")
    if "area_m2" not in rows and {"length_m", "width_m"} <= set(rows):
        rows["area_m2"] = rows["length_m"] * rows["width_m"]
    given = [measure for measure in UNITS if measure in rows] or ["sites"]
    measure = next((measure for measure in measures if measure in given), None)
    if measure is None:
        raise FishcountError(_sizes_differ(given, measures))
    rows = rows.assign(size=rows.get(measure, 1.0), measure=measure)
    rows = rows.drop(columns=[role.name for role in _SIZES], errors="ignore")
    # A fixed order, so that sorting the files changes no estimate.
    return rows.sort_values(list(rows.columns), ignore_index=True)


def _sizes_differ(given: Sequence[str], measures: Sequence[str]) -> str:
    if given == ["sites"]:
        return (
            f"The frame gives no size for its reaches. Add a column `{measures[0]}`, or name it, "
            f"as `columns: {{{measures[0]}: HEADER}}` under `frame`."
        )
    return (
        f"The frame is measured by `{given[0]}`, which the data do not give for every sampled "
        f"reach. Name it under `data`, as `columns: {{{given[0]}: HEADER}}`."
    )


def _read_files(
    frame: Frame,
    reader: Reader,
    name: Role,
    measures: Sequence[str],
    optional: Sequence[Role],
    required: Sequence[Role],
) -> pd.DataFrame:
    data = reader.settings
    like_data = data.model_dump(include={"encoding", "decimal"}) | {
        "missing": data.missing_everywhere
    }
    plain = DataSettings(files=frame.files, sheet=frame.sheet, **like_data)
    present = set(map(header_key, reader.beside(plain).headers()))
    headers = data.columns | frame.columns

    def is_there(role: Role) -> bool:
        named = headers.get(role.name, role.name)
        return all(header_key(h) in present for h in ([named] if isinstance(named, str) else named))

    known = [name, _YEAR, *_SIZES, *optional, *required]
    if unknown := sorted(set(frame.columns) - {role.name for role in known}):
        raise FishcountError(
            f"The frame has no role `{unknown[0]}`. Its roles are "
            f"{', '.join(role.name for role in known)}."
        )
    roles = [r for r in known if r in required or r.name in frame.columns or is_there(r)]
    if "area_m2" in measures and _SIZES[0] in roles:  # so that a gap in an unused size is no fault
        roles = [role for role in roles if role not in _SIZES[1:]]
    if not roles:
        raise FishcountError(_sizes_differ(["sites"], [*measures[:-1], "area_m2"]))
    _warn_of_shared_frame(reader, present)
    where = {h: kept for h, kept in (data.where | reader.part).items() if header_key(h) in present}
    columns = {role.name: headers[role.name] for role in roles if role.name in headers}
    own = reader.beside(plain.model_copy(update={"columns": columns, "where": where}))
    rows = own.read(roles)

    naming = [column for column in rows if column.partition(":")[0] == name.name]
    values = [column for column in rows if not column.startswith("_")]
    if naming:
        message = "the frame lists this reach twice, which would count its fish twice. Keep one."
        own.refuse(rows, rows.duplicated(values), naming[0], message)
    own.check()
    reader.ledger.files += own.ledger.files
    reader.ledger.warnings += own.ledger.warnings
    names = rows[naming].fillna("").astype(str).agg("/".join, axis="columns") if naming else ""
    return rows[values].drop(columns=naming).assign(name=names)


def _warn_of_shared_frame(reader: Reader, headers: set[str]) -> None:
    """Warn where `by` splits the study into waters, and each would be given the whole frame."""
    for header in reader.part:
        is_water = vocabulary.says(header, vocabulary.WATER | vocabulary.SITE)
        if is_water and header_key(header) not in headers:
            text = (
                f"Each {header} was given the whole frame, so its river total is too high if they "
                f"are different waters. Give `frame` a file with the column {header}."
            )
            reader.ledger.warnings.append(Caution("frame_shared", text, lowers_trust=True))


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
    absent, strays, matched = [], {}, False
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
