"""Guesses at a deeper hollow.

Low frequencies cannot enter a hollow, so its floor is found too shallow; at higher ones a floor
wrong by whole half wavelengths echoes almost alike. Newton's method cannot cross those local
minima, but a scan over the depth can.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from .._support.arrays import Array
from ..geometry import fourier
from ..geometry.curve import Curve

# Widths of a channel, as fractions of the mouth's.
_WIDTHS = (0.5, 0.7, 0.88)
_MOST_STEPS = 8


def deepened(curve: Curve, wavenumber: float) -> Iterator[Curve]:
    """The curve with its largest hollow dug out in several ways: as a channel, or as a shell."""
    step = 2 * np.pi / wavenumber / 5
    body = shapely.Polygon(curve.ring(512))
    hollow = max(shapely.get_parts(body.convex_hull - body), key=shapely.area, default=None)
    if hollow is None or hollow.area < 0.04 * body.area:
        return
    # The hollow's longest edge is its mouth.
    rim = _points(hollow.exterior)
    edge = np.argmax(abs(np.diff(rim)))
    middle, mouth = rim[edge : edge + 2].mean(), rim[edge + 1] - rim[edge]
    inward = 1j * mouth / abs(mouth)
    inward *= np.sign(((rim - middle) / inward).real.mean())

    def channel(depth: float, fraction: float) -> shapely.Polygon:
        half = fraction * abs(mouth) / 2
        corners = np.array([-half, depth, depth, -half]) + 1j * half * np.array([1, 1, -1, -1])
        return shapely.Polygon((middle + inward * corners).view(float).reshape(-1, 2))

    def scan(first: float, last: float) -> Array:
        count = int(np.clip(abs(last - first) / step, 1, _MOST_STEPS))
        return np.linspace(first, last, count, endpoint=False)

    floor, back = (((each - middle) / inward).real.max() for each in (rim, curve.points))
    depths = scan(back - step, floor) if back - floor > 2 * step else np.empty(0)
    guesses = [body - channel(depth, fraction) for depth in depths for fraction in _WIDTHS]
    solid = body | hollow.buffer(step / 100)
    for wall in scan(step, 0.7 * shapely.maximum_inscribed_circle(solid).length):
        door = channel(2 * wall + step, 0.15) | (hollow & channel(wall + step, 2))
        guesses.append(body.union(hollow - channel(wall, 2)) - solid.buffer(-wall) - door)
    for guess in guesses:
        if not guess.is_empty:
            yield _rounded(max(shapely.get_parts(guess), key=shapely.area), 0.4 * step)


def _points(geometry: shapely.Geometry) -> Array:
    return shapely.get_coordinates(geometry) @ [1, 1j]


def _rounded(polygon: shapely.Polygon, radius: float) -> Curve:
    """The polygon's outline, smoothed along itself by a Gaussian of this radius."""
    ring = shapely.orient_polygons(polygon).exterior
    count = fourier.fast_size(max(256, 2 * ring.length / radius))
    points = _points(
        shapely.line_interpolate_point(ring, np.arange(count) / count, normalized=True)
    )
    widths = fourier.modes(count) * (2 * np.pi * radius / ring.length)
    return Curve(fourier.multiply_modes(points, np.exp(-(widths**2) / 2)))
