"""The statistical methods: one folder each, found by name.

Each workflow step imports only the module it needs from a method, which keeps jobs quick.
docs/adding-a-method.md says what the modules hold.
"""

from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, Literal

from fishcount.resources import PACKAGE

if TYPE_CHECKING:
    from fishcount.settings import StudySettings

Part = Literal["settings", "cleaning", "planning", "fitting", "analysis", "page"]


def names() -> list[str]:
    return sorted(path.parent.name for path in PACKAGE.glob("methods/*/settings.py"))


def folder(method: str) -> Path:
    return PACKAGE / "methods" / method


def load(method: str, part: Part) -> ModuleType:
    return import_module(f"fishcount.methods.{method}.{part}")


def settings_class(method: str) -> "type[StudySettings]":
    return load(method, "settings").Settings


def fitting_hook(method: str, name: str) -> Any:
    """A function of the method's optional `fitting` module, or None."""
    if not (folder(method) / "fitting.py").exists():
        return None
    return getattr(load(method, "fitting"), name, None)
