"""The draws that outlive a period's analysis, because `add_up` needs them."""

import base64

import numpy as np

from fishcount.inference.summaries import Cell, Draws, spread_evenly
from fishcount.study.settings import StudySettings

Packed = list[tuple[str, str, int | None, str]]
"""Each `Cell`, with its draws in base 64."""

_TYPE = "<f4"
_DRAWS, _DRAWS_OF_MANY_CELLS = 4000, 1000
_MANY_CELLS = 100


def to_keep(draws: Draws, settings: StudySettings) -> Draws:
    """Those of the additive quantities, exactly as they will be after storing."""
    additive = {own.quantity for own in settings.additive} if settings.add_up else set()
    cells = [cell for cell in draws if cell.quantity in additive and np.isfinite(draws[cell]).all()]
    size = _DRAWS if len(cells) <= _MANY_CELLS else _DRAWS_OF_MANY_CELLS
    return {cell: spread_evenly(np.ravel(draws[cell]), size).astype(_TYPE) for cell in cells}


def packed(draws: Draws) -> Packed:
    return [(*cell, base64.b64encode(own.tobytes()).decode()) for cell, own in draws.items()]


def unpacked(stored: Packed) -> Draws:
    return {Cell(*row[:3]): np.frombuffer(base64.b64decode(row[3]), _TYPE) for row in stored}
