"""From the points that a user has placed to a smooth obstacle, or to the reason why not."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.interpolate import CubicSpline

from ..._support.arrays import Array
from ..._support.errors import InputError
from ...forward.resolution import points_needed
from ...geometry import fourier
from ...geometry.curve import Curve, require_obstacle

#: The most points that a drawing may have.
MOST_POINTS = 200
#: An outline that needs more quadrature points at low frequency would not feel live.
_QUADRATURE = 3000


@dataclass(frozen=True, eq=False)
class Drawing:
    curve: Curve | None
    #: Why the curve cannot be an obstacle, as a sentence, and the spots that are to blame.
    fault: str = ""
    spots: tuple[complex, ...] = ()


def drawing(points: Array) -> Drawing:
    """The closed spline through points x + iy, with its highest modes faded out."""
    if len(points) > MOST_POINTS:
        return Drawing(None, f"An outline may have at most {MOST_POINTS} points.")
    points = points[abs(points - np.roll(points, 1)) > 1e-9]
    if len(points) < 3:
        return Drawing(None, "Drag to draw an outline, or click at least three points.")
    closed = np.append(points, points[0])
    # Knots spaced by the root of the distance keep the spline from looping between close points.
    knots = np.append(0, np.cumsum(np.sqrt(abs(np.diff(closed)))))
    spline = CubicSpline(2 * np.pi * knots / knots[-1], closed, bc_type="periodic")
    top = max(24, 1.2 * len(points))
    count = fourier.fast_size(max(256, 6 * top))
    fading = np.exp(-((fourier.modes(count) / top) ** 4))
    curve = Curve(fourier.multiply_modes(spline(fourier.grid(count)), fading))

    ring = curve.ring(4 * count)
    if not ring.is_simple:
        fault = "The outline crosses itself, so it has no inside. Drag the points apart."
        return Drawing(curve, fault, _crossings(ring))
    try:
        curve = require_obstacle("The outline", curve)
        easy = points_needed(curve, 1 / curve.perimeter, 1e-6) <= _QUADRATURE
    except InputError:
        easy = False
    if not easy:
        fault = "The outline is too sharp or too narrow here for the solver. Drag the points apart."
        return Drawing(curve, fault, (_tightest(curve),))
    return Drawing(curve)


def _crossings(ring: shapely.LinearRing) -> tuple[complex, ...]:
    """Cut at every crossing, the ring falls into pieces of which more than two end there."""
    pieces = shapely.get_parts(shapely.node(ring))
    ends = [complex(*piece.coords[end]) for piece in pieces for end in (0, -1)]
    spots, counts = np.unique(ends, return_counts=True)
    return tuple(spots[counts > 2])


def _tightest(curve: Curve) -> complex:
    """Where the smallest circle touches the curve twice: a sharp bend, a neck or a gap."""
    chords = curve.points - curve.points[:, None]
    across = abs((chords * (-1j * curve.velocity[:, None]).conj()).real)
    bends = across / np.maximum(curve.speed[:, None] * abs(chords) ** 2, 1e-300)
    return complex(curve.points[bends.max(axis=1).argmax()])
