"""What a mark-recapture fit carries beside its Stan data, in `FitSpec.extra`."""

from typing import TypedDict


class OpenExtra(TypedDict):
    recaptures: list[list[int]]


class ClosedExtra(TypedDict):
    """The columns of `Histories.to_frame`: the fish on which every model is scored."""

    history: list[str]
    frequency: list[int]
    stratum: list[int]
