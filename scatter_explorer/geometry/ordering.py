"""Mending a list of points that does not run once round its curve."""

import numpy as np
import shapely

from .._support.arrays import Array
from .smoothing import segments

#: Along samples of a curve the mean turn is less than this; among scattered points it is over 60°.
_GENTLE = np.radians(35)
#: A loop is an overshoot, such as an airfoil's crossed tail, if it has less than this of the area.
_OVERSHOOT = 0.01


def untangled(points: Array) -> tuple[Array, str] | None:
    """The outline that the points of a crossing polygon mean and a sentence on it, if it is clear.

    A curve that truly crosses itself, a cloud and two curves in one list give None.
    """
    around = _shortest_round(np.unique(points))
    if _is_one_curve(around) and _steps(around).sum() < 0.95 * _steps(points).sum():
        return around, "The points were not in order, and were joined to their neighbours."
    # Points in no order cross in nearly every pair, and finding all those loops would take long.
    if _steps(points).sum() < 1.5 * _steps(around).sum():
        loops = shapely.get_parts(shapely.polygonize([shapely.node(_ring(points))]))
        areas = shapely.area(loops)
        if len(loops) > 1 and areas.max() > (1 - _OVERSHOOT) * areas.sum():
            note = "The outline overshot and crossed itself, and that small loop was cut off."
            return corners(loops[areas.argmax()]), note
    return None


def corners(polygon: shapely.Polygon) -> Array:
    """The points x + iy round a polygon's outer edge."""
    return shapely.get_coordinates(polygon.exterior).view(complex)[:-1, 0]


def _ring(points: Array) -> shapely.LinearRing:
    return shapely.linearrings(points.real, points.imag)


def _steps(points: Array) -> Array:
    return abs(np.roll(points, -1) - points)


def _shortest_round(points: Array) -> Array:
    """The points in their order along one of their concave hulls, whichever is the shortest way.

    A concave hull (Duckham's χ-shape) is the triangulation, worn down from outside by its longest
    edges. Worn too little it spans the hollows, and too much, it breaks in where samples are few.
    """
    sites, rounds = shapely.points(points.real, points.imag), []
    for ratio in (0.3, 0.1, 0.05, 0.02, 0.01, 0):
        hull = corners(shapely.concave_hull(shapely.multipoints(sites), ratio))
        edges = segments(hull)
        nearest = shapely.STRtree(edges).query_nearest(sites, all_matches=False)[1]
        along = shapely.line_locate_point(edges[nearest], sites)
        rounds.append(points[np.lexsort((along, nearest))])
    return min(rounds, key=lambda each: _steps(each).sum())


def _is_one_curve(points: Array) -> bool:
    """Whether the polygon bends gently, and has no pair of long edges that bridge two curves."""
    if len(points) < 12:
        return False
    turns = []
    for stride in (1, 4):  # Pixels make stairs, which only longer chords see past.
        chords = np.roll(points, -stride) - points
        turns.append(abs(np.angle(np.roll(chords, -stride) / chords)).mean())
    steps = _steps(points)
    longest = np.argsort(steps)[-2:]
    # Cutting both and closing each half saves length only at a neck.
    is_neck = abs(points[longest] - np.roll(points, -1)[longest[::-1]]).sum() < steps[longest].sum()
    is_bridged = steps[longest[0]] > (2 if is_neck else 5) * np.quantile(steps, 0.9)
    return bool(min(turns) < _GENTLE and not is_bridged)
