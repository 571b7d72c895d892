"""Fits on disk, in the NetCDF layout that ArviZ opens.

NetCDF-4 is HDF5 with a dimension scale on each axis. h5py writes that several times faster than
h5netcdf does, and a programme has hundreds of fits.
"""

import io
import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from fishcount import __version__
from fishcount.core.files import FORMAT_VERSION, Json, refuse_newer_format, to_json, write_bytes
from fishcount.errors import FishcountError
from fishcount.inference.fit import Arrays, Diagnostics, Fit, FitSpec, Tuning


def write_fit(fit: Fit, path: Path, key: str = "") -> None:
    # Built in memory, because HDF5 can crash rather than report a full disk.
    buffer = io.BytesIO()
    spec = fit.spec
    with h5py.File(buffer, "w", track_order=True) as file:
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["fishcount_version"] = __version__
        file.attrs["key"] = key
        file.attrs["diagnostics"] = to_json(asdict(fit.diagnostics))
        file.attrs["sampler"] = to_json(fit.sampler)
        file.attrs["prior"] = to_json(fit.prior)
        _write_group(file, "posterior", fit.posterior, spec.dims, spec.coords)
        _write_group(file, "sample_stats", fit.sample_stats, {}, {})
        if fit.log_likelihood is not None:
            pointwise = {"log_lik": fit.log_likelihood}
            dims = {"log_lik": [spec.observation_dim]}
            _write_group(file, "log_likelihood", pointwise, dims, spec.coords)
    write_bytes(path, buffer.getvalue())


def _write_group(
    file: h5py.File,
    name: str,
    arrays: Arrays,
    dims: dict[str, list[str]],
    coords: dict[str, list[Any]],
) -> None:
    group = file.create_group(name, track_order=True)
    scales: dict[str, h5py.Dataset] = {}
    for variable, values in arrays.items():
        names = ("chain", "draw", *dims.get(variable, []))
        for dim, size in zip(names, values.shape, strict=True):
            if dim not in scales:
                scales[dim] = _write_scale(group, dim, coords.get(dim, range(size)))
            if len(scales[dim]) != size:
                raise ValueError(f"{variable} has {size} values for {len(scales[dim])} of {dim}")
        is_flag = values.dtype == bool
        # Not compressed: that saves a fifth of the space, and can take as long as the sampling.
        stored = group.create_dataset(variable, data=values.astype(np.int8) if is_flag else values)
        for axis, dim in zip(stored.dims, names, strict=True):
            axis.attach_scale(scales[dim])
        if is_flag:
            stored.attrs["dtype"] = "bool"  # how xarray marks a boolean


def _write_scale(group: h5py.Group, dim: str, labels: Sequence[Any]) -> h5py.Dataset:
    values = np.asarray(labels)
    is_text = values.dtype.kind == "U"
    scale = group.create_dataset(
        dim, data=values.astype(h5py.string_dtype()) if is_text else values
    )
    scale.make_scale(dim)
    return scale


def read_fit(path: Path, spec: FitSpec, *, key: str | None = None, pointwise: bool = True) -> Fit:
    """Read a fit; with `key`, refuse one that was made from other inputs."""
    try:
        with h5py.File(path, "r", locking=False) as file:
            refuse_newer_format(np.asarray(file.attrs["format_version"]).item(), path)
            if key is not None and _text(file, "key") != key:
                raise FishcountError(f"{path} is out of date. Delete it and run again.")
            stats = {
                name: values[()]
                for name, values in file["sample_stats"].items()
                if values.ndim == 2
            }
            has_pointwise = pointwise and "log_likelihood" in file
            posterior = file["posterior"]
            return Fit(
                spec=spec,
                posterior={name: posterior[name][()] for name in spec.dims if name in posterior},
                log_likelihood=file["log_likelihood/log_lik"][()] if has_pointwise else None,
                sample_stats=stats | {"diverging": stats["diverging"].astype(bool)},
                diagnostics=Diagnostics(**json.loads(_text(file, "diagnostics"))),
                sampler=json.loads(_text(file, "sampler")),
                prior=json.loads(_text(file, "prior")),
            )
    except (OSError, KeyError) as error:
        raise FishcountError(f"{path} is damaged ({error}). Delete it and run again.") from error


def _text(file: h5py.File, attribute: str) -> str:
    value = file.attrs[attribute]
    return value.decode() if isinstance(value, bytes) else str(value)


def spec_from_json(stored: Json) -> FitSpec:
    return replace(FitSpec(**stored), tuning=Tuning(**stored["tuning"]))
