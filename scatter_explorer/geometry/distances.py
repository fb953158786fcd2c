"""How far apart two shapes are, and the walls of one."""

from typing import Protocol

import numpy as np
import shapely

from .._support.arrays import Array
from .curve import Curve


class Outlines(Protocol):
    """Several curves, such as a scene's."""

    @property
    def curves(self) -> tuple[Curve, ...]: ...


def shape_error(true: Curve | Outlines, found: Curve | Outlines, *, align: bool = False) -> float:
    """The area inside exactly one of the shapes, over the area of the true one.

    A scene counts as the union of its bodies.

    `align` first moves `found` to the true centroid, for data that cannot tell the position.
    """
    first, second = _regions(true, found, align)
    return float(first.symmetric_difference(second).area / first.area)


def hausdorff_distance(
    true: Curve | Outlines, found: Curve | Outlines, *, align: bool = False
) -> float:
    """The farthest that a point of either shape's outline lies from the other."""
    return float(shapely.hausdorff_distance(*shapely.boundary(_regions(true, found, align))))


def moved_onto(curve: Curve, other: Curve) -> Curve:
    """The curve, shifted so that it has the other's centroid."""
    return Curve(curve.points + (other.centroid - curve.centroid))


def band_edges(curve: Curve, widths: Array) -> tuple[Array, Array]:
    """The points so far inside and outside the curve, stopped where a normal meets it again.

    An uncertain wall must not show through a thin part, and hide a certain one behind it.
    """
    ring = curve.resampled(min(len(curve), 1024)).points
    # In each point's own frame, its normal is the real axis.
    starts = (ring - curve.points[:, None]) / curve.normal[:, None]
    ends = np.roll(starts, -1, axis=1)
    rows, columns = np.nonzero((starts.imag > 0) != (ends.imag > 0))
    a, b = starts[rows, columns], ends[rows, columns]
    along = a.real + (b - a).real * a.imag / (a - b).imag
    # A normal leaves its own wall, which runs upward in that frame; the next wall runs downward.
    facing = a.imag > 0
    edges = []
    for sign in (-1, 1):
        reach, met = np.array(widths, float), facing & (sign * along > 0)
        np.minimum.at(reach, rows[met], abs(along[met]))
        edges.append(curve.points + sign * reach * curve.normal)
    return edges[0], edges[1]


def _regions(
    true: Curve | Outlines, found: Curve | Outlines, align: bool
) -> list[shapely.Geometry]:
    first, second = _union(true), _union(found)
    if align:
        shift = shapely.get_coordinates(first.centroid) - shapely.get_coordinates(second.centroid)
        second = shapely.transform(second, lambda points: points + shift)
    return [first, second]


def _union(shape: Curve | Outlines) -> shapely.Geometry:
    curves = (shape,) if isinstance(shape, Curve) else shape.curves
    rings = [curve.ring(int(np.clip(2 * len(curve), 512, 4096))) for curve in curves]
    return shapely.union_all(shapely.make_valid(shapely.polygons(rings)))
