"""Guesses at a deeper hollow.

Low frequencies cannot enter a hollow, so its floor is found too shallow; at higher ones a floor
wrong by whole half wavelengths echoes almost alike. Newton's method cannot cross those local
minima, but a scan over the depth can.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from ..arrays import Array
from ..geometry import fourier
from ..geometry.curve import Curve

# Widths of the channel, as fractions of the mouth's.
_WIDTHS = (0.5, 0.7, 0.88)
_MOST_DEPTHS = 10


def deepened(curve: Curve, wavenumber: float) -> Iterator[Curve]:
    """The curve with channels of several widths and depths dug into its largest hollow."""
    wavelength = 2 * np.pi / wavenumber
    body = shapely.Polygon(curve.ring(512))
    hollow = max(shapely.get_parts(body.convex_hull - body), key=shapely.area, default=None)
    if hollow is None or hollow.area < 0.04 * body.area:
        return
    # The hollow's longest edge is its mouth. Turn it upright, with the hollow to its right.
    rim = _points(hollow.exterior)
    edge = np.argmax(abs(np.diff(rim)))
    middle, mouth = rim[edge : edge + 2].mean(), rim[edge + 1] - rim[edge]
    inward = 1j * mouth / abs(mouth)
    inward *= np.sign(((rim - middle) / inward).real.mean())
    floor = ((rim - middle) / inward).real.max()
    back = ((curve.points - middle) / inward).real.max() - wavelength / 5
    count = min(_MOST_DEPTHS, int((back - floor) / (wavelength / 5)))
    for depth in np.linspace(back, floor, max(count, 0), endpoint=False):
        for width in np.multiply(_WIDTHS, abs(mouth) / 2):
            corners = np.array([-width, depth, depth, -width]) + 1j * width * np.array(
                [1, 1, -1, -1]
            )
            channel = shapely.Polygon((middle + inward * corners).view(float).reshape(-1, 2))
            if isinstance(rest := body - channel, shapely.Polygon) and not rest.is_empty:
                yield _rounded(rest, wavelength / 12)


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
