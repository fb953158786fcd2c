"""Guesses at what lies behind the mouths of cavities.

Below its cut-off a cavity is invisible, and above it the echo's phase turns too fast from one
frequency to the next for continuation to follow. So the outside of a letter is found and its inside
is not, and the few numbers that come out of a mouth cannot fix the inside without a prior. Ours is
that walls are about equally thick. That leaves one number, which can be scanned.
"""

from collections.abc import Iterator

import contourpy
import numpy as np
import scipy
import shapely

from ..._support.arrays import Array
from ...geometry.curve import Curve
from ...scene.scene import Body

_PIXELS = 128
# In wavelengths: the thinnest wall tried, and the step. A step turns an echo by a quarter cycle.
_THINNEST, _STEP = 0.275, 1 / 8
_MOST_STEPS = 14


def has_cavities(body: Body, wavelength: float) -> bool:
    """Whether it keeps the waves out, and has a dent that may be a mouth."""
    return not body.material.medium and bool(
        _cavities(shapely.Polygon(body.curve.ring(256)), wavelength)
    )


def hollowed(curve: Curve, wavelength: float) -> Iterator[shapely.Polygon]:
    """The body with ever thicker walls round its cavities, for each way of counting those."""
    body = shapely.Polygon(curve.ring(256))
    hull = body.convex_hull
    left, bottom, right, top = hull.bounds
    pixel = max(right - left, top - bottom) / _PIXELS
    x, y = (
        np.arange(a - 2 * pixel, b + 3 * pixel, pixel) for a, b in ((left, right), (bottom, top))
    )

    def inside(region: shapely.Geometry) -> Array:
        shapely.prepare(region)
        return shapely.contains_xy(region, x, y[:, None])

    def depth_in(mask: Array) -> Array:
        return (scipy.ndimage.distance_transform_edt(mask) - 0.5) * pixel

    pockets = shapely.get_parts(hull - body)
    for depth, cavities in _cavities(body, wavelength):
        opened = shapely.union_all(
            [each for each in pockets if shapely.intersects(each, cavities).any()]
        )
        solid = (body | opened.buffer(pixel / 10)) & hull
        # A chamber keeps a wall from the outside, and half of one from its neighbour's territory.
        room = depth_in(inside(solid))
        if len(cavities) > 1:
            nearest = np.argmin([depth_in(~inside(each)) for each in cavities], axis=0)
            own = np.max([depth_in(nearest == each) for each in range(len(cavities))], axis=0)
            room = np.minimum(room, 2 * own)
        contours = contourpy.contour_generator(x, y, room)
        thinnest, thickest = _THINNEST * wavelength, room.max() - _STEP * wavelength
        step = max(_STEP * wavelength, (thickest - thinnest) / _MOST_STEPS)
        for thickness in np.arange(thinnest, thickest, step):
            lines = (each for each in contours.lines(thickness) if len(each) > 3)
            chambers = [shapely.Polygon(each).buffer(0) for each in lines]
            # What lies just behind a mouth is well lit, and stays as it was found.
            porches = shapely.get_parts(opened - hull.buffer(-depth - thickness / 2))
            porches = shapely.buffer(
                porches[shapely.dwithin(porches, hull.exterior, pixel)], pixel / 5
            )
            carved = _carved(body, solid, porches, chambers, thickness)
            if not carved.is_empty:
                yield carved


def _cavities(body: shapely.Polygon, wavelength: float) -> list[tuple[float, Array]]:
    """The pockets of the convex hull, past some depth. A short wall, as in an F, parts two."""
    hull = body.convex_hull
    countings: dict[int, tuple[float, Array]] = {}
    for depth in np.array([0.2, 0.5, 1.0]) * wavelength:
        parts = shapely.get_parts(hull.buffer(-depth) - body)
        large = parts[shapely.area(parts) > 0.15 * shapely.area(parts).max(initial=0)]
        if len(large) > max(countings, default=0):
            countings[len(large)] = depth, large
    return list(countings.values())


def _carved(
    body: shapely.Polygon,
    solid: shapely.Geometry,
    porches: Array,
    chambers: list[shapely.Polygon],
    thickness: float,
) -> shapely.Polygon:
    """The solid less the porches and the chambers, with a door from each chamber to its porch."""
    cuts, door = [*porches, *chambers], 0.3 * thickness
    for chamber in chambers:
        if len(porches):
            porch = porches[np.argmin(shapely.distance(porches, chamber))]
            ends = [
                each if (less := each.buffer(-door)).is_empty else less for each in (chamber, porch)
            ]
            cuts.append(shapely.shortest_line(*ends).buffer(door))
    # No part is much thinner than the walls.
    carved, sliver, burr = solid - shapely.union_all(cuts), 0.35 * thickness, 0.15 * thickness
    carved = (carved & body) | carved.buffer(-sliver).buffer(sliver)
    carved = carved.buffer(-burr).buffer(2 * burr).buffer(-burr)
    return max(shapely.get_parts(carved), key=shapely.area, default=shapely.Polygon())
