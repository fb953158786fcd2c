"""How far apart two shapes are, and the walls of one."""

import numpy as np
import shapely

from .._support.arrays import Array
from .curve import Curve


def shape_error(true: Curve, found: Curve, *, align: bool = False) -> float:
    """The area inside exactly one of the curves, over the area of the true one.

    `align` first moves `found` to the true centroid, for data that cannot tell the position.
    """
    first, second = (
        shapely.make_valid(shapely.Polygon(ring)) for ring in _rings(true, found, align)
    )
    return float(first.symmetric_difference(second).area / first.area)


def hausdorff_distance(true: Curve, found: Curve, *, align: bool = False) -> float:
    """The farthest that a point of either curve lies from the other."""
    return float(shapely.hausdorff_distance(*_rings(true, found, align)))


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


def _rings(true: Curve, found: Curve, align: bool) -> list[shapely.LinearRing]:
    if align:
        found = moved_onto(found, true)
    return [curve.ring(int(np.clip(2 * len(curve), 512, 4096))) for curve in (true, found)]
