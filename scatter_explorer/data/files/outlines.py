"""Reading an outline, or the outlines of several bodies, from a file of any format."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..._support import limits
from ..._support.arrays import Array
from ..._support.errors import InputError, real_number
from ..._support.words import counted
from ...geometry.curve import Curve
from ...geometry.ordering import untangled
from ...geometry.smoothing import SelfCrossing, Smoothed, Tangled, smooth_outline
from ...scene.scene import Body, Scene
from .arrays.archives import BODIES_VERSION, as_column, find_arrays, open_arrays
from .headings import ANGULAR, LENGTHS, Column, Heading
from .matching import OUTLINE, Given, Stated, stated_columns
from .records import require
from .source import ARRAYS, Readable, Source, load
from .tables.header import Form
from .tables.table import read_table

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".gz")
OUTLINE_SUFFIXES = (*_TABLES, ".npz", ".npy", ".mat", ".png", ".jpg", ".jpeg", ".svg")

#: A picture has no unit of length. This is about the size of the gallery's shapes.
_PICTURE_SIZE = 4.0


@dataclass(frozen=True, eq=False)
class _Points:
    """One body's points x + iy, and the rows or entries that they stand in; a picture has none."""

    z: Array
    rows: Array | None = None
    noun: str = "row"

    def place(self, index: int) -> str:
        return "" if self.rows is None else f"{self.noun} {self.rows[index]}"


def read_outline(
    source: Readable,
    *,
    name: str | None = None,
    size: float | None = None,
    smoothing: float | None = None,
    sheet: str | None = None,
    columns: Given = None,
) -> Curve:
    """An obstacle from a table of points x,y, or from a PNG, JPEG or SVG; of several, the largest.

    `source` is a path, an open file, or bytes, which messages call `name`. `size` centres the
    outline and scales its longer side to that length; a picture's is 4 unless given. Samples of
    a smooth curve are taken exactly. Corners and jitter are smoothed, over the length `smoothing`
    if that is given, and a warning says how far that moved the outline. `sheet` and `columns` are
    as for `read_data`.
    """
    curve, notes = outline_with_notes(
        source, name=name, size=size, smoothing=smoothing, sheet=sheet, columns=columns
    )
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return curve


def read_scene(
    source: Readable,
    *,
    name: str | None = None,
    size: float | None = None,
    smoothing: float | None = None,
    sheet: str | None = None,
    columns: Given = None,
) -> Scene:
    """`read_outline` for every body of a table x,y,body, or every patch of a picture.

    A file holds no materials: a body is sound-soft, or penetrable if it holds another. `size` is
    that of them all together.
    """
    options: dict[str, Any] = {"size": size, "smoothing": smoothing, "sheet": sheet}
    scene, notes = scene_with_notes(source, name=name, columns=columns, all_patches=True, **options)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return scene


def outline_with_notes(source: Readable, **options: Any) -> tuple[Curve, tuple[str, ...]]:
    """`read_outline`, with what it would warn of as sentences."""
    scene, notes = scene_with_notes(source, only_largest=True, **options)
    return scene.curve, notes


def scene_with_notes(
    source: Readable,
    *,
    name: str | None = None,
    size: float | None = None,
    smoothing: float | None = None,
    sheet: str | None = None,
    columns: Given = None,
    all_patches: bool = False,
    only_largest: bool = False,
) -> tuple[Scene, tuple[str, ...]]:
    """The same for `read_scene`. A picture gives its largest patch unless `all_patches` is set."""
    for label, length in (("size", size), ("smoothing", smoothing)):
        if length is not None:
            real_number(label, length, above=0, at_most=1e100)
    stated = stated_columns(columns, OUTLINE)
    with load(source, name) as file:
        if file.kind() in ("image", "svg"):
            from .pictures import picture_outlines

            bodies = list(map(_Points, picture_outlines(file, all_patches)))
            if size is None:
                size = _PICTURE_SIZE
                file.notes.append(
                    f"The silhouette was centred and made {size:g} units long; change that with "
                    "--size (size= in Python)."
                )
        else:
            bodies = _bodies(file, sheet, stated)
    _require_few(file, len(bodies))
    if only_largest and len(bodies) > 1:
        file.notes.append(f"Took the largest of {len(bodies)} bodies; read_scene takes them all.")
        areas = [abs((each.z.conj() * np.roll(each.z, -1)).imag.sum()) for each in bodies]
        bodies = [bodies[np.argmax(areas)]]
    if size is not None:
        bodies = _fitted(bodies, size)

    smoothed = [_smoothed(file, each, smoothing, len(bodies) > 1) for each in bodies]
    scene = Scene(each.curve for each in smoothed)
    if holders := set(scene.parents) - {None}:
        scene = Scene(
            Body(b.curve, "penetrable") if n in holders else b for n, b in enumerate(scene)
        )
        file.notes.append("A body that holds another is penetrable, so that waves reach both.")
    if len(scene) > 1 and (objection := scene.objection()):
        raise file.error(objection)
    furthest = max(smoothed, key=lambda each: (bool(each.note), each.moved))
    return scene, tuple(filter(None, dict.fromkeys((*file.notes, furthest.note))))


def _require_few(file: Source, count: int) -> None:
    if count > limits.BODIES:
        raise file.error(f"it has {count:,} bodies, past the limit of {limits.BODIES}")


def _smoothed(file: Source, points: _Points, width: float | None, is_one_of: bool) -> Smoothed:
    try:
        try:
            return smooth_outline(points.z, width=width)
        except Tangled:
            if points.rows is None or not (mended := untangled(points.z)):
                raise
        file.notes.append(mended[1])
        points = _Points(mended[0])
        return smooth_outline(points.z, width=width)
    except InputError as error:
        if not isinstance(error, SelfCrossing) or points.rows is None:
            cause = str(error)[0].lower() + str(error)[1:-1]
            where = points.place(0) if is_one_of else ""
            raise file.error(cause, where and f"the body from {where}") from None
        first, second = map(points.place, error.edges)
        cause = f"the outline crosses itself, where the edge from here meets that from {second}"
        advice = "list the points in order, with a column body if there are several"
        raise file.error(f"{cause}; {advice}", first) from None


def _assume(cells: list[str], headings: list[Heading]) -> tuple[str, ...]:
    """Two columns are x and y whatever they are called, unless one is an angle."""
    is_polar = any(
        each.unit in ANGULAR or each.quantity.endswith(("angle", "bearing")) for each in headings
    )
    return ("x", "y") if len(cells) == 2 and not is_polar else ()


_FORM = Form(needs=OUTLINE, usual="x,y", assume=_assume)


def _bodies(file: Source, sheet: str | None, stated: Stated) -> list[_Points]:
    """The bodies in the order in which they first appear."""
    if file.kind() in ARRAYS:
        columns, has_header = _array_columns(file, stated), True
        rows, noun = 1 + np.arange(columns["x"].values.size), "entry"
    else:
        table = read_table(file, _FORM, sheet, stated)
        columns, has_header, rows, noun = table.columns, table.has_header, table.rows, "row"
    x, y = (columns[name].values for name in "xy")
    units = {columns[name].heading.unit for name in "xy"} & LENGTHS.keys()
    if len(units) > 1:
        raise file.error("x and y are in different units")
    if units - {"m"}:
        file.notes.append(f"The outline stays in {units.pop()}, so k must be per that unit too.")
    kept = ~(np.isnan(x) & np.isnan(y))
    if not kept.all():
        file.notes.append(f"Left out {counted(int((~kept).sum()), 'empty or NaN point')}.")
    x, y, rows = x[kept], y[kept], rows[kept]
    place = _Points(x, rows, noun).place
    require(file, place, ~(np.isnan(x) | np.isnan(y)), "the point lacks one of x and y")
    require(file, place, np.maximum(abs(x), abs(y)) < 1e100, "the point is infinitely far away")
    z = x + 1j * y
    if "body" not in columns or not len(z):
        start = 0 if has_header else _header_rows(file, z, place(0) if len(z) else "")
        return [_Points(z[start:], rows[start:], noun)]
    labels = columns["body"].values[kept]
    require(file, place, ~np.isnan(labels), "the point belongs to no body")
    firsts = np.sort(np.unique(labels, return_index=True)[1])
    _require_few(file, len(firsts))
    return [_Points(z[own], rows[own], noun) for own in labels[firsts, None] == labels]


def _header_rows(file: Source, z: Array, place: str) -> int:
    """1 if the first point is pandas's header "0,1" or a count of points, and is out of place."""
    if len(z) < 4:
        return 0
    first, rest = z[0], z[1:]
    is_count = len(rest) in (first.real, first.real + first.imag) and first == np.round(first)
    if first != 1j and not is_count:
        return 0
    if len(rest) < 8:  # The corners of a polygon may be anywhere.
        file.notes.append(f"Took {place} for a point; if it is a header, write x,y there.")
        return 0
    girth = shapely.multipoints(np.c_[rest.real, rest.imag]).convex_hull.length
    is_detour = abs(rest[[0, -1]] - first).min() > 2 * np.quantile(abs(np.diff(rest)), 0.9)
    if is_header := bool(is_detour or abs(rest - first).min() > 4 * girth / len(rest)):
        file.notes.append(f"Took {place} for a header, since it lies apart from the points.")
    return int(is_header)


def _array_columns(file: Source, stated: Stated) -> dict[str, Column]:
    with open_arrays(file, BODIES_VERSION) as archive:
        arrays = list(archive.arrays.values())
        if len(arrays) == 1 and arrays[0].size <= 2 * limits.ROWS and not stated:
            only = arrays[0].take()
            if np.iscomplexobj(only) and only.ndim == 1:
                only = np.array([only.real, only.imag])
            if only.ndim == 2 and 2 in only.shape and np.isrealobj(only):
                pair = only.T if only.shape[1] == 2 else only
                return {n: Column(Heading(n, n), v) for n, v in zip("xy", pair, strict=True)}
        found, *others = find_arrays(file, archive, OUTLINE, stated)
        if others:
            raise file.error("it holds a list of structs; save arrays x, y and body instead")
        shapes = [each.shape for _, each in found.arrays.values()]
        if len(set(shapes)) > 1 or len(shapes[0]) > 1:
            names = " and ".join(sorted(found.arrays, key=len))
            raise file.error(
                f"{names} must be lists of one length, not {' and '.join(map(str, shapes))}"
            )
        file.require_rows(found.arrays["x"][1].size)
        return {name: as_column(file, h, each.take()) for name, (h, each) in found.arrays.items()}


def _fitted(bodies: list[_Points], size: float) -> list[_Points]:
    """Centred on the origin, with the longer side of the bounding box as given."""
    z = np.concatenate([each.z for each in bodies])
    if not len(z) or not (side := max(np.ptp(z.real), np.ptp(z.imag))) > 1e-100:
        return bodies
    centre = z.real.min() + 1j * z.imag.min() + (np.ptp(z.real) + 1j * np.ptp(z.imag)) / 2
    return [replace(each, z=(each.z - centre) * (size / side)) for each in bodies]
