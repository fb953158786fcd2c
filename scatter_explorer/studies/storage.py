"""A study's result as a file: the whole Dataset in netCDF, or a tidy table in CSV."""

import csv
import io
import itertools
import json
import math
import os
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._support.errors import InputError, shown
from .._support.output import (
    PathLike,
    check_destination,
    expanded,
    printable,
    spreadsheet_text,
    write_atomically,
)
from ..experiments.experiment import SETTINGS
from .measures import MEASURES
from .results import FORMAT, TITLE
from .specification import Specification
from .values import MOST_RUNS
from .versions import source_digest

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
    else:
        # Straight to disk: as bytes, a large result would be in memory twice.
        write_atomically(path, lambda file: dataset.to_netcdf(file, engine="h5netcdf"))


@cache
def rehearse() -> None:
    """Load all that a result needs. Done while the workers are busy, it delays nothing."""
    import xarray

    result_bytes(xarray.Dataset({"a": ("x", [0.0])}, {"x": [0]}), ".nc")


def stored_result(path: Path) -> "xarray.Dataset | None":
    """The Dataset at `path`, if it is the result of a study by any version."""
    if path.suffix.lower() != ".nc" or not path.is_file():
        return None
    import xarray

    try:
        with xarray.open_dataset(path, engine="h5netcdf") as found:
            return found.load() if found.attrs.get("title") == TITLE else None
    except (OSError, ValueError):
        return None


def specification_of(result: "xarray.Dataset") -> Specification:
    """Settings that have come since the result was stored take their defaults."""
    if "specification" not in result.attrs:
        raise InputError("This needs a study's whole Dataset or its .nc file, not a table.")
    return Specification.of(json.loads(result.attrs["specification"]))


def holds(result: "xarray.Dataset", specification: Specification) -> bool:
    """Whether a stored result is that of this study, whichever code made it."""
    try:
        return result.attrs["format"] <= FORMAT and specification_of(result).same_as(specification)
    except (KeyError, ValueError):
        return False


def made_by_this_code(result: "xarray.Dataset") -> bool:
    return source_digest() in result.attrs.get("versions", "")


def set_aside(path: Path) -> Path:
    """Give the file a free name beside its own."""
    names = (path.with_stem(f"{path.stem}.earlier-{n}") for n in itertools.count(1))
    return path.rename(next(name for name in names if not name.exists()))


def as_result(given: "xarray.Dataset | PathLike") -> "xarray.Dataset":
    """A study's result, or a selection from it, given as such or by its file."""
    import xarray

    result: object = given
    if isinstance(given, str | os.PathLike):
        path = expanded(given)
        if not path.is_file():
            raise InputError(f"There is no file {printable(path)}.")
        result = _read_table(path) if path.suffix.lower() == ".csv" else stored_result(path)
    if not isinstance(result, xarray.Dataset) or not {"verdict", "seed"} <= set(result.variables):
        what = printable(given) if isinstance(given, str | os.PathLike) else shown(type(given))
        raise InputError(f"{what} is not the result of a study.")
    if result.attrs.get("format", FORMAT) > FORMAT:
        raise InputError("This result is from a newer version of Scatter Explorer; upgrade it.")
    return result if "seed" in result.dims else result.expand_dims("seed", -1)


def varied_settings(result: "xarray.Dataset") -> list[str]:
    """The settings that change within a result, in the order of its specification."""
    if "sample" not in result.dims:
        return [str(name) for name in result.verdict.dims if name != "seed"]
    return [str(name) for name in result.coords if name in SETTINGS and name != "seed"]


def outlines(result: "xarray.Dataset") -> "xarray.DataArray":
    """x + iy of each run's bodies, along `body` and `vertex`; NaN where there is none."""
    if "body_x" in result:
        return result.body_x + 1j * result.body_y
    return (result.outline_x + 1j * result.outline_y).expand_dims("body", -2)


def _table(dataset: "xarray.Dataset") -> str:
    names = ["sample"] * ("sample" in dataset.dims) + [*varied_settings(dataset), "seed"]
    names += [name for name in MEASURES if name in dataset]
    columns = (dataset[name].broadcast_like(dataset.verdict).values.ravel() for name in names)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(names)
    writer.writerows(zip(*(map(_cell, each.tolist()) for each in columns), strict=True))
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float) and np.isnan(value):
        return ""
    return spreadsheet_text(value) if isinstance(value, str) else value


def _read_table(path: Path) -> "xarray.Dataset | None":
    import pandas
    import xarray

    try:
        table = pandas.read_csv(path, keep_default_na=False, na_values="")
        labels = list(table.columns[: table.columns.get_loc("seed") + 1])
        dimensions = ["sample", "seed"] if "sample" in labels else labels
        axes = {name: table[name].drop_duplicates().tolist() for name in dimensions}
        # A spreadsheet may have sorted the rows.
        if "sample" in axes:
            axes["sample"].sort()
        shape = [len(each) for each in axes.values()]
        if math.prod(shape) > MOST_RUNS:
            return None
        order = pandas.DataFrame(itertools.product(*axes.values()), columns=dimensions)
        table = order.merge(table, how="left", on=dimensions).fillna({"verdict": "failed"})
        columns = {name: table[name].to_numpy().reshape(shape) for name in table}
    except (OSError, ValueError, KeyError):
        return None
    sampled = {name: ("sample", columns[name][:, 0]) for name in labels if name not in axes}
    measures = {name: (dimensions, columns[name]) for name in columns if name not in labels}
    return xarray.Dataset(measures, {**axes, **sampled})
