"""How far apart two shapes are."""

import numpy as np
import shapely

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


def _rings(true: Curve, found: Curve, align: bool) -> list[shapely.LinearRing]:
    if align:
        found = Curve(found.points + (true.centroid - found.centroid))
    return [curve.ring(int(np.clip(2 * len(curve), 512, 4096))) for curve in (true, found)]
