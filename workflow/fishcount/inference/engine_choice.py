"""Which Stan engine to use. Every parse of the workflow asks, so this imports no engine."""

import os
import re
import shutil
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from fishcount.errors import FishcountError

Version = tuple[int, ...]


def resolve_engine(requested: str) -> str:
    if requested == "stanli":
        return requested
    if find_cmdstan():
        return "cmdstan"
    if requested == "cmdstan":
        raise FishcountError(
            "`engine: cmdstan` needs make, cmdstanpy and a built CmdStan that it supports, and "
            "none was found. Set CMDSTAN to its folder, use the conda environment in "
            "envs/environment.yaml, or set `engine: stanli`."
        )
    return "stanli"


def find_cmdstan() -> Path | None:
    """The CmdStan to use, looked for where cmdstanpy and conda put it."""
    if named := os.environ.get("CMDSTAN"):
        candidates = [Path(named)]
    else:
        candidates = sorted(
            Path.home().glob(".cmdstan/cmdstan-*"), key=cmdstan_version, reverse=True
        )
        if conda := os.environ.get("CONDA_PREFIX"):
            candidates[:0] = [Path(conda, place, "cmdstan") for place in ("bin", "Library/bin")]
    return next((folder for folder in candidates if _works(folder)), None)


def cmdstan_version(folder: Path) -> Version:
    try:
        makefile = (folder / "makefile").read_text(encoding="utf-8")
    except OSError:
        return ()
    found = re.search(r"^CMDSTAN_VERSION\s*:?=\s*(\d+)\.(\d+)\.(\d+)", makefile, re.MULTILINE)
    return tuple(map(int, found.groups())) if found else ()


def installed_cmdstan() -> str:
    """The version of the CmdStan in use, such as 2.39.0."""
    return ".".join(map(str, cmdstan_version(find_cmdstan() or Path())))


def _works(folder: Path) -> bool:
    makes = [os.environ["MAKE"]] if "MAKE" in os.environ else ["make", "mingw32-make"]
    has_stanc = any((folder / "bin" / name).exists() for name in ("stanc", "stanc.exe"))
    if not has_stanc or not any(map(shutil.which, makes)):
        return False
    try:
        oldest = (2, 27) if version("cmdstanpy").startswith("1.") else (2, 37)
    except PackageNotFoundError:
        return False
    return cmdstan_version(folder) >= oldest
