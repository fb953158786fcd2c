"""Cutting, joining and filling outlines, by mathematical morphology."""

import numpy as np
import shapely

from ...geometry.curve import Curve

_POINTS = 128


def parted(curve: Curve, ratio: float) -> list[shapely.Geometry]:
    """The body cut at every neck narrower than `ratio` times both its sides, largest part first.

    As a disc grows that must fit inside, the places left to it fall apart at the necks.
    """
    outline = shapely.Polygon(curve.ring(_POINTS)).buffer(0)
    if outline.area > 0.93 * outline.convex_hull.area:
        return [outline]
    return sorted(_parts(outline, ratio), key=shapely.area, reverse=True)


def _parts(outline: shapely.Geometry, ratio: float) -> list[shapely.Geometry]:
    for radius in _thickness(outline) * np.array([0.12, 0.25, 0.4, 0.6, 0.75]):
        if radius > ratio * _thickness(outline):
            break
        cores = shapely.get_parts(outline.buffer(-radius, quad_segs=2))
        cores = [each for each in cores if radius <= ratio * (radius + _thickness(each))]
        if len(cores) > 1:
            grown = (each.buffer(radius, quad_segs=4) for each in cores)
            return [trimmed(part) for each in grown for part in _parts(each, ratio)]
    return [outline]


def trimmed(outline: shapely.Geometry) -> shapely.Geometry:
    """The outline less its spurs and its cracks."""
    radius = 0.45 * _thickness(outline)
    core = max(shapely.get_parts(outline.buffer(-radius, quad_segs=4)), key=shapely.area)
    return core.buffer(2 * radius, quad_segs=4).buffer(-radius, quad_segs=4)


def filled(curve: Curve, width: float) -> shapely.Geometry | None:
    """The body with the cracks of that width filled, and all behind them; None if it has none."""
    outline = shapely.Polygon(curve.ring(2 * _POINTS)).buffer(0)
    grown = shapely.get_parts(outline.buffer(width / 2, quad_segs=4))
    whole = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(grown)))
    closed = whole.buffer(-width / 2, quad_segs=4) & outline.convex_hull
    return closed if closed.area > 1.03 * outline.area else None


def merged(one: shapely.Polygon, other: shapely.Polygon, grain: float) -> shapely.Geometry:
    reach = shapely.distance(one, other) / 2 + grain
    bridge = shapely.shortest_line(one, other).buffer(grain)
    return (one | other).buffer(reach).buffer(-reach) | bridge


def _thickness(outline: shapely.Geometry) -> float:
    """The radius of the largest disc inside."""
    if outline.is_empty:
        return 0.0
    return float(shapely.maximum_inscribed_circle(outline, outline.length / 500).length)
