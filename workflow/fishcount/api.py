"""fishcount from Python: run a method on DataFrames, and open stored results."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
import xarray as xr

from fishcount.core.files import read_json, refuse_newer_format
from fishcount.errors import FishcountError
from fishcount.pipeline.config import validate_config
from fishcount.pipeline.jobs.memory import fit_plan, run_study
from fishcount.pipeline.jobs.preparation import PreparedPart, prepare, prepare_parts
from fishcount.pipeline.jobs.render import render_report
from fishcount.pipeline.store.layout import StudyPaths
from fishcount.pipeline.store.storage import load_results
from fishcount.study.plan import Plan, Tables
from fishcount.study.results import Results
from fishcount.study.settings import StudySettings
from fishcount.tables.reader import Reader
from fishcount.tables.record.ledger import Ledger

__all__ = [
    "Results",
    "analyse",
    "fit_plan",
    "open_fit",
    "open_results",
    "plan_parts",
    "plan_study",
    "render_report",
]

Frames: TypeAlias = pd.DataFrame | Mapping[str, pd.DataFrame]


def analyse(method: str, frames: Frames, **settings: Any) -> Results:
    """Run a whole study in memory. `settings` are a study's keys in config.yaml.

    The estimates equal the workflow's for the same data and settings.
    """
    return run_study(*_study_and_reader(method, frames, settings))


def plan_study(
    method: str, frames: Frames, **settings: Any
) -> tuple[StudySettings, Tables, Plan, Ledger]:
    """Validate and clean, and say which fits the study needs, without running them."""
    study, reader = _study_and_reader(method, frames, settings)
    if study.by:
        raise FishcountError("A study with `by` has a plan for each part: call `plan_parts`.")
    return study, *prepare(study, reader), reader.ledger


def plan_parts(
    method: str, frames: Frames, **settings: Any
) -> tuple[StudySettings, dict[str, PreparedPart]]:
    """`plan_study` for a study with `by`."""
    study, reader = _study_and_reader(method, frames, settings)
    return study, {part.label: part for part in prepare_parts(study, reader)}


def _study_and_reader(
    method: str, frames: Frames, settings: Mapping[str, Any]
) -> tuple[StudySettings, Reader]:
    named = {"data": frames} if isinstance(frames, pd.DataFrame) else frames
    data = {"files": list(named), **settings.get("data", {})}
    given = {"method": method, **settings, "data": data}
    study = validate_config({"studies": {"study": given}}).studies["study"]
    return study, Reader.from_frames(named, study.data, study.other_files)


def open_results(folder: str | Path, study: str) -> Results:
    """The results that the workflow stored for a study under `folder`."""
    paths = StudyPaths(study, Path(folder))
    with _refusing_damage(paths.results):
        refuse_newer_format(read_json(paths.provenance)["format_version"], paths.results)
        return load_results(paths)


def open_fit(path: str | Path) -> xr.DataTree:
    """A stored fit, as ArviZ takes it."""
    with _refusing_damage(Path(path)), xr.open_datatree(path, engine="h5netcdf") as tree:
        refuse_newer_format(tree.attrs["format_version"], Path(path))
        return tree.load()


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, PermissionError):
        raise
    except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
        raise FishcountError(
            f"{path} is damaged, or fishcount did not write it. `fishcount run` makes it again."
        ) from error
