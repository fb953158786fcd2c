"""Cutting, joining and filling outlines, by mathematical morphology."""

import numpy as np
import shapely

from ...geometry.curve import Curve

_POINTS = 128
# The width of a neck that may be false, beside that of the smaller part.
_WAIST = 0.8


def parted(curve: Curve) -> list[shapely.Geometry]:
    """The body cut at every neck narrower than both its sides, largest part first.

    As a disc grows that must fit inside, the places left to it fall apart at the necks.
    """
    outline = shapely.Polygon(curve.ring(_POINTS)).buffer(0)
    if outline.area > 0.93 * outline.convex_hull.area:
        return [outline]
    return sorted(_parts(outline), key=shapely.area, reverse=True)


def _parts(outline: shapely.Geometry) -> list[shapely.Geometry]:
    for radius in _thickness(outline) * np.array([0.12, 0.25, 0.4, 0.6, 0.75]):
        if radius > _WAIST * _thickness(outline):
            break
        cores = shapely.get_parts(outline.buffer(-radius, quad_segs=2))
        cores = [each for each in cores if radius <= _WAIST * (radius + _thickness(each))]
        if len(cores) > 1:
            grown = (each.buffer(radius, quad_segs=4) for each in cores)
            return [_trimmed(part) for each in grown for part in _parts(each)]
    return [outline]


def halved(curve: Curve) -> list[shapely.Geometry]:
    """The two sides of a cut between the body's dents, if it has just two."""
    outline = shapely.Polygon(curve.ring(_POINTS)).buffer(0)
    dents = shapely.get_parts(outline.convex_hull - outline)
    if len(dents := dents[shapely.area(dents) > 0.02 * outline.area]) != 2:
        return []
    cut = shapely.shortest_line(*dents)
    halves = shapely.get_parts(outline - cut.buffer(0.15 * cut.length))
    return [_trimmed(each) for each in halves] if len(halves) == 2 else []


def _trimmed(outline: shapely.Geometry) -> shapely.Geometry:
    """The outline less its spurs and its cracks."""
    radius = 0.45 * _thickness(outline)
    core = max(shapely.get_parts(outline.buffer(-radius, quad_segs=4)), key=shapely.area)
    return core.buffer(2 * radius, quad_segs=4).buffer(-radius, quad_segs=4)


def filled(curve: Curve, width: float) -> shapely.Geometry | None:
    """The body with the cracks of that width filled, and all behind them; None if it has none."""
    outline = shapely.Polygon(curve.ring(2 * _POINTS)).buffer(0)
    whole = shapely.union_all(closed([outline], width)) & outline.convex_hull
    return whole if whole.area > 1.03 * outline.area else None


def closed(outlines: list[shapely.Geometry], width: float) -> list[shapely.Geometry]:
    """Each group of outlines with narrower gaps, as one with all it encloses; largest first."""
    grown = shapely.union_all(shapely.buffer(outlines, width / 2, quad_segs=4))
    wholes = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(grown)))
    return sorted(shapely.buffer(wholes, -width / 2, quad_segs=4), key=shapely.area, reverse=True)


def merged(one: shapely.Polygon, other: shapely.Polygon, grain: float) -> shapely.Geometry:
    reach = shapely.distance(one, other) / 2 + grain
    bridge = shapely.shortest_line(one, other).buffer(grain)
    return (one | other).buffer(reach).buffer(-reach) | bridge


def _thickness(outline: shapely.Geometry) -> float:
    """The radius of the largest disc inside."""
    if outline.is_empty:
        return 0.0
    return float(shapely.maximum_inscribed_circle(outline, outline.length / 500).length)
