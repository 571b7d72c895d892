"""Reading a frame into the table that `study.frame.reaches` describes."""

from collections.abc import Sequence

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.study.frame.reaches import UNITS
from fishcount.study.frame.settings import Frame
from fishcount.tables.advice import vocabulary
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader
from fishcount.tables.settings import DataSettings
from fishcount.tables.values.cells import header_key

_SIZES = [Role(name, "number", minimum=0) for name in ("area_m2", "length_m", "width_m")]
_YEAR = Role("year", "integer")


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
    known = [name, _YEAR, *_SIZES, *optional, *required]
    if unknown := sorted(set(frame.columns) - {role.name for role in known}):
        raise FishcountError(
            f"The frame has no role `{unknown[0]}`. Its roles are "
            f"{', '.join(role.name for role in known)}."
        )
    settings, present = _as_data(frame, reader)
    _warn_of_shared_frame(reader, present)
    roles, columns = list[Role](), {}
    for role in known:
        named = (reader.settings.columns | frame.columns).get(role.name, role.name)
        headers = [named] if isinstance(named, str) else named
        is_needed = role in required or role.name in frame.columns
        if is_needed or present.issuperset(map(header_key, headers)):
            roles, columns[role.name] = [*roles, role], named
        elif header_key(role.name) in present:
            roles, columns[role.name] = [*roles, role], role.name
    if "area_m2" in measures and "area_m2" in columns:  # so a gap in an unused size is no fault
        roles = [role for role in roles if role not in _SIZES[1:]]
    if not roles:
        raise FishcountError(_sizes_differ(["sites"], [*measures[:-1], "area_m2"]))
    own = reader.beside(
        settings.model_copy(update={"columns": {role.name: columns[role.name] for role in roles}})
    )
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


def _as_data(frame: Frame, reader: Reader) -> tuple[DataSettings, set[str]]:
    """Settings that read the frame as far as it is like the data, and the keys of its headers."""
    data = reader.settings
    plain = DataSettings(
        files=[*frame.files],
        sheet=frame.sheet,
        encoding=data.encoding,
        decimal=data.decimal,
        missing=data.missing_everywhere,
    )
    present, derive = set(map(header_key, reader.beside(plain).headers())), {}
    for made, step in (data.derive | frame.derive).items():
        is_possible = present.issuperset(map(header_key, step.headers))
        if made in frame.derive or (is_possible and header_key(made) not in present):
            derive[made] = step
            present.add(header_key(made))
    where = {h: kept for h, kept in (data.where | reader.part).items() if header_key(h) in present}
    return plain.model_copy(update={"where": where, "derive": derive}), present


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
