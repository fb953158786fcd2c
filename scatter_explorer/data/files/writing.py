"""Writing measurements and outlines, with every digit, in forms that the readers take back."""

import io
from pathlib import Path

import numpy as np

from ..._support import limits
from ..._support.arrays import Array
from ..._support.errors import InputError, one_of
from ..._support.output import PathLike, write_atomically
from ...forward.stations import Directions, Stations
from ...geometry.curve import Curve
from ...geometry.smoothing import is_resolved
from ...scene.scene import Scene, as_scene
from ..measurements import Frequency, Measurements
from .arrays.archives import BODIES_VERSION, VERSION
from .quantities import look_like_degrees

FORMATS = ("csv", "npz", "mat", "xlsx")

#: Other programs join an outline's points with straight lines; with so many, that is harmless.
_OUTLINE_POINTS = 512
_SHEET_ROWS = 2**20 - 1


def write_data(data: Measurements, path: PathLike) -> None:
    """Save measurements as .npz, .mat or .xlsx if the name ends so, and otherwise as CSV."""
    write_atomically(path, data_bytes(data, format=format_of(path)))


def write_outline(curve: Curve | Scene, path: PathLike) -> None:
    """Save a table x,y, or x,y,body for several, in the format that `write_data` would choose."""
    write_atomically(path, outline_bytes(curve, format=format_of(path)))


def format_of(path: PathLike) -> str:
    suffix = Path(str(path)).suffix.lower()[1:]
    return suffix if suffix in FORMATS else "csv"


def data_bytes(data: Measurements, format: str = "csv") -> bytes:
    """The content of a file with one row for each measured value."""
    require_writable(data, format)
    parts = [_columns(each) for each in data]
    if len({tuple(part) for part in parts}) > 1:
        raise InputError("One file cannot mix frequencies with different kinds of measurement.")
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    for name, values in columns.items():
        if name.endswith("_angle") and look_like_degrees(values):
            columns[name] = values % (2 * np.pi)
    return _encoded(columns, format)


def outline_bytes(shape: Curve | Scene, format: str = "csv") -> bytes:
    """The content of a file of points on each curve, enough for it to be read back exactly."""
    if not isinstance(shape, Curve | Scene):
        raise InputError(f"An outline must be a Curve or a Scene, not {type(shape).__name__}.")
    outlines = [_fine(curve) for curve in as_scene(shape).curves]
    z = np.concatenate(outlines)
    columns = {"x": z.real, "y": z.imag}
    if len(outlines) > 1:
        columns["body"] = np.repeat(np.arange(len(outlines)) + 1, list(map(len, outlines)))
    return _encoded(columns, one_of("format", format, FORMATS))


def _fine(curve: Curve) -> Array:
    factor = max(-(-_OUTLINE_POINTS // len(curve)), 1 if is_resolved(curve.points) else 2)
    return curve.resampled(factor * len(curve)).points


def require_writable(data: Measurements, format: str) -> None:
    """Refuse measurements that would make a file past the limits of reading."""
    if not isinstance(data, Measurements):
        raise InputError(f"The data must be Measurements, not {type(data).__name__}.")
    low, high = data.wavenumbers[[0, -1]]
    if low < 1 / limits.WAVENUMBER:
        raise InputError(f"k = {low:g} is below the limit of {1 / limits.WAVENUMBER:g} for a file.")
    if high > (highest := min(limits.WAVENUMBER, limits.WAVENUMBER_RATIO * low)):
        raise InputError(f"k = {high:g} is past the limit of {highest:g} for this file.")
    rows = {"xlsx": _SHEET_ROWS, "csv": limits.ROWS}
    most = rows.get(one_of("format", format, FORMATS), limits.VALUES)
    if (count := sum(int(each.measured.sum()) for each in data)) > most:
        raise InputError(f"The file would have {count:,} rows, past the limit of {most:,}.")


def _columns(frequency: Frequency) -> dict[str, Array]:
    i, j = np.nonzero(frequency.measured)
    values = frequency.values[i, j]
    return {
        "k": np.full(len(values), frequency.wavenumber),
        **_station_columns(frequency.sources, i, "incident_angle", "source"),
        **_station_columns(frequency.receivers, j, "receiver_angle", "receiver"),
        **({"abs": values} if frequency.phaseless else {"re": values.real, "im": values.imag}),
    }


def _station_columns(stations: Stations, which: Array, angle: str, role: str) -> dict[str, Array]:
    if isinstance(stations, Directions):
        return {angle: stations.angles[which]}
    return {f"{role}_x": stations.points.real[which], f"{role}_y": stations.points.imag[which]}


def _encoded(columns: dict[str, Array], format: str) -> bytes:
    file = io.BytesIO()
    arrays: dict = {"format_version": BODIES_VERSION if "body" in columns else VERSION, **columns}
    rows = zip(*(np.ascontiguousarray(values).data for values in columns.values()), strict=True)
    if format == "npz":
        np.savez_compressed(file, **arrays)
    elif format == "mat":
        from scipy.io import savemat

        savemat(file, arrays, do_compression=True, oned_as="column")
    elif format == "xlsx":
        from openpyxl import Workbook

        book = Workbook(write_only=True)
        sheet = book.create_sheet("data")
        sheet.append(list(columns))
        for row in rows:
            sheet.append(row)
        book.save(file)
    else:
        line = ",".join(["%r"] * len(columns)) + "\n"
        file.write(f"{','.join(columns)}\n".encode())
        file.writelines((line % row).encode() for row in rows)
    return file.getvalue()
