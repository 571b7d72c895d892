"""The statistical methods: one folder each. `interface` is their contract.

Each workflow step imports only the module it needs from a method, which keeps jobs quick.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

from fishcount.resources import PACKAGE

if TYPE_CHECKING:
    from fishcount.inference.sampling import HandOff, LogLikelihood
    from fishcount.methods.interface import (
        Analysing,
        Cleaning,
        Guessing,
        Planning,
        ReadingBack,
        Reporting,
    )
    from fishcount.study.settings import StudySettings

Part = Literal[
    "settings", "cleaning", "planning", "fitting", "analysis", "page", "guess", "read_back"
]
_ROOMS = {
    "cleaning": "clean",
    "planning": "fit",
    "fitting": "fit",
    "analysis": "compare",
    "page": "report",
}


def names() -> list[str]:
    return sorted(path.parent.name for path in PACKAGE.glob("methods/*/settings.py"))


def folder(method: str) -> Path:
    return PACKAGE / "methods" / method


def module_name(method: str, part: Part) -> str:
    """The import path of a part of a method. A room that would hold one file is that file."""
    package, room = f"fishcount.methods.{method}", _ROOMS.get(part)
    if room is None:
        return f"{package}.{part}"
    is_one_file = (folder(method) / f"{room}.py").exists()
    return f"{package}.{room}" if is_one_file else f"{package}.{room}.{part}"


@overload
def load(method: str, part: Literal["cleaning"]) -> "Cleaning[Any]": ...
@overload
def load(method: str, part: Literal["planning"]) -> "Planning[Any]": ...
@overload
def load(method: str, part: Literal["analysis"]) -> "Analysing[Any, Any]": ...
@overload
def load(method: str, part: Literal["page"]) -> "Reporting[Any, Any]": ...
@overload
def load(method: str, part: Literal["guess"]) -> "Guessing": ...
@overload
def load(method: str, part: Literal["read_back"]) -> "ReadingBack[Any]": ...
@overload
def load(method: str, part: Literal["settings", "fitting"]) -> Any: ...
def load(method: str, part: Part) -> Any:
    return import_module(module_name(method, part))


def settings_class(method: str) -> "type[StudySettings]":
    return load(method, "settings").Settings


@overload
def fitting_hook(method: str, name: Literal["hand_off"]) -> "HandOff | None": ...
@overload
def fitting_hook(method: str, name: Literal["log_likelihood"]) -> "LogLikelihood | None": ...
def fitting_hook(method: str, name: str) -> Any:
    """A function of the method's `fitting` module, or None if the method needs no such hook."""
    return getattr(load(method, "fitting"), name, None)
