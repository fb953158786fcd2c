"""A study's result as a file: the whole Dataset in netCDF, or a tidy table in CSV."""

import csv
import io
import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._support.errors import InputError
from .._support.output import (
    PathLike,
    check_destination,
    printable,
    spreadsheet_text,
    write_atomically,
)
from .results import FORMAT, SCALARS

if TYPE_CHECKING:
    import xarray


def checked_output(output: PathLike) -> Path:
    """Refuse now what would otherwise fail after the last run."""
    path = check_destination(output)
    if path.suffix.lower() not in (".nc", ".csv"):
        raise InputError(f"{printable(path)} must end in .nc (netCDF) or .csv (a table).")
    return path


def result_bytes(dataset: "xarray.Dataset", suffix: str) -> bytes:
    """The content of a ".nc" or a ".csv" file."""
    if suffix.lower() == ".csv":
        return _table(dataset).encode()
    buffer = io.BytesIO()
    dataset.to_netcdf(buffer, engine="h5netcdf")
    return buffer.getvalue()


def write_result(dataset: "xarray.Dataset", path: Path) -> None:
    """Write the whole result, or leave the destination as it was."""
    if path.suffix.lower() == ".csv":
        write_atomically(path, _table(dataset))
        return
    # Straight to disk: as bytes, a large result would be in memory twice.
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        dataset.to_netcdf(draft, engine="h5netcdf")
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def finished_result(path: Path, fingerprint: str) -> "xarray.Dataset | None":
    """The Dataset at `path`, if it is the result of this very study."""
    if path.suffix.lower() != ".nc" or not path.is_file():
        return None
    import xarray

    try:
        with xarray.open_dataset(path, engine="h5netcdf") as found:
            stamp = found.attrs.get("format"), found.attrs.get("fingerprint")
            return found.load() if stamp == (FORMAT, fingerprint) else None
    except (OSError, ValueError):
        return None


def _table(dataset: "xarray.Dataset") -> str:
    dimensions = dataset.shape_error.dims
    labels = [dataset[name].values.tolist() for name in dimensions]
    columns = [dataset[name].values.ravel().tolist() for name in SCALARS]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*dimensions, *SCALARS])
    for run, place in enumerate(np.ndindex(dataset.shape_error.shape)):
        row = [each[at] for each, at in zip(labels, place, strict=True)]
        writer.writerow(map(_cell, [*row, *(column[run] for column in columns)]))
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float) and np.isnan(value):
        return ""
    return spreadsheet_text(value) if isinstance(value, str) else value
