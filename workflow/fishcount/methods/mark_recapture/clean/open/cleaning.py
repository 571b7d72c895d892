"""From any layout to the recapture table of an open study."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError, TooFewFishError
from fishcount.methods.interface import Tables
from fishcount.methods.mark_recapture.clean.history_rows import Captures
from fishcount.methods.mark_recapture.clean.layouts import (
    MAX_FISH,
    Layout,
)
from fishcount.methods.mark_recapture.clean.open.summary_rows import read_summary
from fishcount.methods.mark_recapture.clean.open.table import RecaptureTable
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.report.numbers import counted, listed
from fishcount.tables.reader import Reader


def clean(settings: Settings, reader: Reader, layout: Layout, captures: Captures | None) -> Tables:
    """The table `summary`, and `histories` if the layout identifies each fish in `captures`."""
    if captures is None:
        table, data = read_summary(reader), {}
    else:
        histories, names = captures.histories, captures.occasions.names
        table = RecaptureTable.from_histories(names, histories.seen, histories.frequency)
        data = {"histories": histories.to_frame()}
    known = zip(table.occasions, table.caught + table.missed, strict=True)
    reader.caught = {("abundance", name, None): float(fish) for name, fish in known}
    reader.caught["superpopulation", "", None] = float(table.unmarked.sum())
    _check_study(settings, reader, table)
    if settings.intervals is None:
        if layout == "tag" and captures:
            data |= _intervals(reader, captures)
        else:
            _warn_of_uneven_numbers(reader, table)
    return {"summary": table.to_frame()} | data


def _check_study(settings: Settings, reader: Reader, table: RecaptureTable) -> None:
    gaps = len(table.occasions) - 1
    catch = f"The catch was {listed([f'{fish:,}' for fish in table.caught])}."
    if gaps < 2:
        raise (TooFewFishError if reader.part else FishcountError)(
            f"The data have {counted(gaps + 1, 'occasion')}. It takes at least 3 to tell a fish "
            f"that died from one that was missed. {catch}"
            + (
                " If no fish arrived, died or left between the two, add `population: closed`."
                if gaps
                else ""
            )
        )
    if settings.intervals is not None and len(settings.intervals) != gaps:
        raise FishcountError(
            f"`intervals` has {counted(len(settings.intervals), 'value')}, but {gaps + 1} "
            f"occasions have {gaps} intervals between them."
        )
    if not table.released[:-1].any():
        raise TooFewFishError(
            f"No fish was released before the last occasion, so none is marked. {catch}"
        )
    if table.caught.max() > MAX_FISH:
        raise FishcountError(f"An occasion has over {MAX_FISH:,} fish. Check the frequencies.")


def _intervals(reader: Reader, captures: Captures) -> Tables:
    lengths, unit = captures.occasions.intervals, captures.occasions.unit
    if not lengths:
        return {}
    source = f"their dates, in {unit}s" if unit else "their numbers"
    shown = listed([f"{length:g}" for length in lengths])
    reader.ledger.notes.append(f"The times between occasions were taken from {source}: {shown}.")
    return {"intervals": pd.DataFrame({"length": lengths, "unit": unit})}


def _warn_of_uneven_numbers(reader: Reader, table: RecaptureTable) -> None:
    steps = np.diff([float(name) for name in table.occasions])
    if not np.allclose(steps, steps[0]):
        reader.ledger.warnings.append(
            Caution(
                "uneven_occasions",
                "The occasions are not evenly numbered, but were taken to be equally far apart. If "
                "they are not, give the times between them as `intervals`.",
            )
        )
