"""Makes the import paths of earlier releases work.

An old path gives the module that `MOVED` names. If that module was split, or has a wrapper, the
path gives a module that gathers the names of all of those.

A wrapper holds the released names that live code has dropped or changed. Its file is named after
the last two parts of the old path, as `wrappers/removal_wording.py`, and its names come first.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from fishcount._compat.moved import MOVED

_PREFIX = "fishcount."


def homes_of(old_path: str) -> list[str]:
    """The modules that now hold the names of a released module."""
    old = old_path.removeprefix(_PREFIX)
    homes = MOVED[old].split()
    wrapper = "_".join(old.split(".")[-2:])
    if (Path(__file__).parent / "wrappers" / f"{wrapper}.py").exists():
        homes.insert(0, f"_compat.wrappers.{wrapper}")
    return [_PREFIX + home for home in homes]


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith(_PREFIX) or name.removeprefix(_PREFIX) not in MOVED:
            return None
        is_package = any(f"{_PREFIX}{old}".startswith(f"{name}.") for old in MOVED)
        return ModuleSpec(name, self, origin=name, is_package=is_package)

    def exec_module(self, module: ModuleType) -> None:
        homes = [import_module(home) for home in homes_of(module.__name__)]
        if len(homes) == 1 and not hasattr(module, "__path__"):
            sys.modules[module.__name__] = homes[0]
            return
        for home in reversed(homes):
            vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})

    def get_code(self, name: str) -> Any:
        """Lets `python -m` run an old path."""
        home = homes_of(name)[0]
        spec: Any = find_spec(home)
        return spec.loader.get_code(home)


def install() -> None:
    # First, so that a folder which an upgrade left behind does not pass for an old package.
    sys.meta_path.insert(0, _Forwarder())
