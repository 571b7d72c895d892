"""What an encounter fit carries beside its Stan data, in `FitSpec.extra`."""

from typing import TYPE_CHECKING, TypedDict, cast

from fishcount.inference.fit import FitSpec

if TYPE_CHECKING:
    from fishcount.methods.encounter.settings import Likelihood, Structure


class Scored(TypedDict):
    """The events on which a model is scored and checked."""

    cell: list[int]
    y: list[int]
    f: list[float]


class Extra(TypedDict):
    likelihood: "Likelihood"
    structure: "Structure"
    segments: list[str]
    scored: Scored


def extra_of(spec: FitSpec) -> Extra:
    return cast(Extra, spec.extra)
