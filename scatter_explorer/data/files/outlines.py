"""Reading an outline from a file of any format."""

import warnings
from collections.abc import Callable, Collection

import numpy as np

from ..._support.arrays import Array
from ..._support.errors import real_number, shown
from ..._support.words import counted
from ...geometry.curve import Curve
from ...geometry.smoothing import SelfCrossing, smooth_outline
from . import headings
from .arrays.layouts import labelled, named_arrays
from .headings import LENGTHS, Column, Heading
from .records import require
from .source import Readable, Source, load
from .tables.header import Form
from .tables.table import read_table

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".gz")
OUTLINE_SUFFIXES = (*_TABLES, ".npz", ".npy", ".mat", ".png", ".jpg", ".jpeg")

#: A picture has no unit of length. This is about the size of the gallery's shapes.
_PICTURE_SIZE = 4.0


def read_outline(
    source: Readable,
    *,
    name: str | None = None,
    size: float | None = None,
    smoothing: float | None = None,
    sheet: str | None = None,
) -> Curve:
    """An obstacle from a table of points x,y, or from a silhouette in a PNG or JPEG.

    `source` is a path, an open file, or bytes, which messages call `name`. `size` centres the
    outline and scales its longer side to that length; a picture's is 4 unless given. Samples of
    a smooth curve are taken exactly. Corners and jitter are smoothed, over the length `smoothing`
    if that is given, and a warning says how far that moved the outline.
    """
    curve, notes = outline_with_notes(
        source, name=name, size=size, smoothing=smoothing, sheet=sheet
    )
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return curve


def outline_with_notes(
    source: Readable,
    *,
    name: str | None = None,
    size: float | None = None,
    smoothing: float | None = None,
    sheet: str | None = None,
) -> tuple[Curve, tuple[str, ...]]:
    """`read_outline`, with what it would warn of as sentences."""
    for label, length in (("size", size), ("smoothing", smoothing)):
        if length is not None:
            real_number(label, length, above=0, at_most=1e100)
    file = load(source, name)
    place: Callable[[int], str] | None = None
    if file.kind() == "image":
        from .pictures.silhouette import trace

        points = trace(file)
        if size is None:
            size = _PICTURE_SIZE
            file.notes.append(
                f"The silhouette was centred and made {size:g} units long; change that with "
                "--size (size= in Python)."
            )
    else:
        points, place = _points(file, sheet)
    if size is not None:
        points = _fitted(points, size)
    try:
        with file.named():
            smoothed = smooth_outline(points, width=smoothing)
    except SelfCrossing as crossing:
        first, second = crossing.edges
        if place is None:
            raise file.error("the silhouette's edge touches itself") from None
        cause = (
            f"the outline crosses itself, where the edge from here meets that from {place(second)}"
        )
        raise file.error(f"{cause}; list the points in order", place(first)) from None
    return smoothed.curve, tuple(filter(None, (*file.notes, smoothed.note)))


def _choose(offered: Collection[str]) -> tuple[list[str], str]:
    return ["x", "y"], next((name for name in "xy" if name not in offered), "")


_FORM = Form(
    vocabulary=headings.OUTLINE,
    usual="x,y",
    choose=_choose,
    assume=lambda cells: ("x", "y") if len(cells) == 2 else (),
)


def _points(file: Source, sheet: str | None) -> tuple[Array, Callable[[int], str]]:
    if file.kind() in ("text", "xlsx"):
        table = read_table(file, _FORM, sheet)
        columns, rows, noun = table.columns, table.rows, "row"
    else:
        columns = _array_columns(file)
        rows, noun = 1 + np.arange(columns["x"].values.size), "entry"
    x, y = (columns[name].values.ravel() for name in "xy")
    units = {each.heading.unit for each in columns.values()} & LENGTHS.keys()
    if len(units) > 1:
        raise file.error("x and y are in different units")
    if units - {"m"}:
        file.notes.append(f"The outline stays in {units.pop()}, so k must be per that unit too.")
    kept = ~(np.isnan(x) & np.isnan(y))
    if not kept.all():
        file.notes.append(f"Left out {counted(int((~kept).sum()), 'empty or NaN point')}.")
    x, y, rows = x[kept], y[kept], rows[kept]

    def place(index: int) -> str:
        return f"{noun} {rows[index]}"

    require(file, place, ~(np.isnan(x) | np.isnan(y)), "the point lacks one of x and y")
    require(file, place, np.maximum(abs(x), abs(y)) < 1e100, "the point is infinitely far away")
    return x + 1j * y, place


def _array_columns(file: Source) -> dict[str, Column]:
    names, arrays = named_arrays(file, headings.OUTLINE)
    if len(names) == len(arrays) == 1:
        (only,) = arrays.values()
        if only.ndim == 2 and 2 in only.shape and np.isrealobj(only):
            pair = only.T if only.shape[1] == 2 else only
            return {
                n: Column(Heading(n, n), v.astype(float)) for n, v in zip("xy", pair, strict=True)
            }
    wanted, lacking = _choose(
        {headings.heading(name, headings.OUTLINE).quantity for name in arrays}
    )
    if lacking:
        raise file.error(f"it has no array {lacking} among {shown(names)}")
    columns = labelled(file, arrays, headings.OUTLINE, wanted)
    x, y = (columns[name].values.squeeze() for name in "xy")
    if x.ndim != 1 or x.shape != y.shape:
        raise file.error(f"x and y must be lists of one length, not {x.shape} and {y.shape}")
    return columns


def _fitted(points: Array, size: float) -> Array:
    """Centred on the origin, with the longer side of the bounding box as given."""
    if not len(points) or not (side := max(np.ptp(points.real), np.ptp(points.imag))) > 1e-100:
        return points
    corner = points.real.min() + 1j * points.imag.min()
    centre = corner + (np.ptp(points.real) + 1j * np.ptp(points.imag)) / 2
    return (points - centre) * (size / side)
