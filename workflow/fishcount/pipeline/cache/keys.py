"""Digests of what each step depends on.

Snakemake judges files by their times and does not see imported code, so every step is given a
key made from its data, its settings, the code that it runs and the libraries that do its sums.
"""

import os
import platform
import re
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from fishcount import __version__, methods
from fishcount.core.files import digest, file_sha256
from fishcount.inference.engine_choice import cmdstan_version, find_cmdstan, installed_cmdstan
from fishcount.resources import PACKAGE, STAN, stan_source
from fishcount.study.settings import StudySettings
from fishcount.tables.files.sources import input_files, matching_files

_LIBRARIES = ("arviz-stats", "cmdstanpy", "numpy", "pandas", "scipy", "snakemake", "stanli")
_NOT_HASHED = {"fishcount", "fishcount.pipeline.cache.receipts"}
"""Every step imports these, and they have no part in what the step makes."""
_SOURCE_SUFFIXES = (".py", ".html", ".css")
_FROM_IMPORT = re.compile(r"^ *from (fishcount[\w.]*) import (\([^)]*\)|.*)", re.M)
_PLAIN_IMPORT = re.compile(r"^ *import (fishcount\.[\w.]+)", re.M)
_ONLY_FOR_TYPES = re.compile(r"^if TYPE_CHECKING:\n(?: .*\n|\n)*", re.M)


def _input_names(settings: StudySettings, folder: Path) -> list[str]:
    names = input_files(settings.data, folder)
    names += (name for other in settings.other_files for name in matching_files(other, folder))
    names += filter(None, [settings.simulated_truth, settings.published])
    return names


def input_hashes(settings: StudySettings, folder: Path) -> dict[str, str]:
    return {name: _sha256_if_readable(folder / name) for name in _input_names(settings, folder)}


def input_stamps(settings: StudySettings, folder: Path) -> list[tuple[str, int, int] | None]:
    """Tells whether any input was written to between two calls, even if the edit was undone."""
    return [_stamp(folder / name) for name in _input_names(settings, folder)]


def _stamp(path: Path) -> tuple[str, int, int] | None:
    try:
        stat = path.stat()
    except OSError:
        return None
    return path.name, stat.st_mtime_ns, stat.st_ctime_ns


def _sha256_if_readable(path: Path) -> str:
    try:
        return file_sha256(path)
    except OSError:
        return "unreadable"  # the reader says why, for this study alone


def study_fingerprint(
    settings: StudySettings, folder: Path, inputs: dict[str, str] | None = None
) -> str:
    """A digest of everything that could change a study's results.

    When it changes, the clean step works out which of them really did. `inputs` are its
    `input_hashes`, if they are at hand.
    """
    return digest(
        settings.model_dump(mode="json"),
        input_hashes(settings, folder) if inputs is None else inputs,
        shared_code(),
        _method_code(settings.method),
        engine_versions(settings.sampler.engine),
        analysis_versions(),
        _cmdstan_build() if settings.sampler.engine == "cmdstan" else None,
    )


def source_files(folder: Path) -> set[Path]:
    """The code and templates under a folder of the package."""
    found = set()
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if name != "__pycache__"]
        found |= {Path(parent, n) for n in files if n.endswith(_SOURCE_SUFFIXES) and n[0] != "."}
    return found


@cache
def shared_code() -> str:
    """The digest of every source file that belongs to no one method."""
    of_methods = [source_files(methods.folder(name)) for name in methods.names()]
    return _files_digest(*source_files(PACKAGE).difference(*of_methods))


@cache
def _method_code(method: str) -> str:
    programs = [stan_source(path.stem) for path in sorted(STAN.glob(f"{method}*.stan"))]
    return digest(_files_digest(*source_files(methods.folder(method))), programs)


def fit_code(method: str) -> str:
    """The digest of the code that a method's hand-off and fit jobs run."""
    return code_digest("fishcount.pipeline.jobs.fit", methods.module_name(method, "fitting"))


def analysis_code(method: str) -> str:
    """The digest of the code that a method's compare jobs run."""
    return code_digest("fishcount.pipeline.jobs.compare", methods.module_name(method, "analysis"))


def build_name(program: str) -> str:
    return f"{program}-{digest(stan_source(program), _cmdstan_build())}"


@cache
def program_digest(program: str) -> str:
    """A Stan program's digest without comments and layout, so that mending those refits nothing."""
    return digest(re.sub(r"//[^\n]*|/\*.*?\*/", " ", stan_source(program), flags=re.S).split())


@cache
def code_digest(*modules: str) -> str:
    """The digest of these modules of the package, and of every one that they import.

    A module that cannot be found raises, since passing over it would hide every edit to it.
    """
    seen: set[Path] = set()
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        path = _source_of(module)
        if path is None:
            raise ModuleNotFoundError(f"there is no source file for {module}", name=module)
        if path not in seen:
            seen.add(path)
            waiting += _own_imports(path)
    return _files_digest(*seen)


@cache
def _source_of(module: str) -> Path | None:
    base = PACKAGE.parent.joinpath(*module.split("."))
    return next(filter(Path.is_file, [base.with_suffix(".py"), base / "__init__.py"]), None)


@cache
def _own_imports(path: Path) -> list[str]:
    """The package's modules that this code imports when it runs.

    They are found by pattern, since parsing would take longer than reading most studies' data.
    """
    code = _ONLY_FOR_TYPES.sub("", path.read_text(encoding="utf-8"))
    found = _PLAIN_IMPORT.findall(code)
    for module, names in _FROM_IMPORT.findall(code):
        inside = (f"{module}.{name}" for name in re.findall(r"\w+", names))
        found += [module, *filter(_source_of, inside)] if _is_package(module) else [module]
    return [name for name in found if name not in _NOT_HASHED]


def _is_package(module: str) -> bool:
    return PACKAGE.parent.joinpath(*module.split(".")).is_dir()


def _files_digest(*paths: Path) -> str:
    return digest([path.read_text(encoding="utf-8") for path in sorted(paths, key=Path.as_posix)])


def engine_versions(engine: str) -> dict[str, str]:
    if engine == "stanli":
        return {"stanli": _version("stanli")}
    return {"cmdstan": installed_cmdstan(), "cmdstanpy": _version("cmdstanpy")}


def analysis_versions() -> dict[str, str]:
    return {library: _version(library) for library in ("arviz-stats", "numpy", "scipy")}


def software() -> dict[str, str]:
    """The versions that this process runs, for provenance."""
    ours = {"fishcount": __version__, "python": platform.python_version()}
    return ours | {library: _version(library) for library in _LIBRARIES}


@cache
def _version(library: str) -> str:
    try:
        return version(library)
    except PackageNotFoundError:
        return "not installed"


def _cmdstan_build() -> tuple[str, tuple[int, ...]]:
    """CmdStan's folder and version. A compiled program finds its libraries by an absolute path."""
    folder = (find_cmdstan() or Path()).resolve()
    return str(folder), cmdstan_version(folder)
