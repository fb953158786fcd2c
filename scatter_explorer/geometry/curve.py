"""Smooth closed curves."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from .._support.arrays import Array, plane_points, read_only
from .._support.compiled import compiled, inlined
from .._support.errors import InputError
from . import fourier

# Of the polynomials that move points to equal steps of arclength.
_ORDER = 10


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Curve:
    """The trigonometric interpolant γ(t) of points at equal steps of t in [0, 2π).

    Points are complex numbers x + iy, or rows (x, y). An obstacle's curve runs counter-clockwise
    and need not be star-shaped.

    >>> square = Curve([1, 1j, -1, -1j])    # four samples of a circle
    >>> round(square.perimeter, 6), round(square.area, 6)
    (6.283185, 3.141593)
    """

    points: Array

    def __init__(self, points: ArrayLike) -> None:
        checked = plane_points("The points of a curve", points)
        if len(checked) < 3:
            raise InputError(f"A curve needs at least 3 points, not {len(checked)}.")
        object.__setattr__(self, "points", checked)

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        return f"<Curve of {len(self)} points, perimeter {self.perimeter:.4g}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Curve, (self.points,)

    @property
    def x(self) -> Array:
        return self.points.real

    @property
    def y(self) -> Array:
        return self.points.imag

    @cached_property
    def spectrum(self) -> Array:
        """The Fourier coefficients, in the FFT's order."""
        # Far from the origin, rounding would otherwise leak from the mean into every mode.
        spectrum = np.fft.fft(self.points - self.points[0], norm="forward")
        spectrum[0] += self.points[0]
        return read_only(spectrum)

    @cached_property
    def velocity(self) -> Array:
        """dγ/dt at the points."""
        return read_only(np.fft.ifft(self.spectrum * fourier.slopes(len(self)), norm="forward"))

    @property
    def speed(self) -> Array:
        """|dγ/dt| at the points."""
        return self._speed.copy()

    @cached_property
    def _speed(self) -> Array:
        return abs(self.velocity)

    @property
    def normal(self) -> Array:
        """The outward unit normals, as complex numbers."""
        return self.velocity * (-1j * (1 / self._speed))

    @property
    def curvature(self) -> Array:
        """The curvature at the points, positive where the obstacle is convex."""
        return self._curvature.copy()

    @cached_property
    def _curvature(self) -> Array:
        acceleration = np.fft.ifft(self.spectrum * fourier.slopes(len(self)) ** 2, norm="forward")
        return (acceleration / self.velocity).imag / self._speed

    @cached_property
    def perimeter(self) -> float:
        return 2 * np.pi * float(self._speed.sum()) / len(self)

    @cached_property
    def area(self) -> float:
        """The enclosed area; negative for a clockwise curve."""
        return np.pi * float(np.vdot(self.points - self.points[0], self.velocity).imag) / len(self)

    @property
    def centroid(self) -> complex:
        """The centre of the enclosed area."""
        fine = self.resampled(2 * len(self))
        z = fine.points - self.points[0]
        moment = 2 * np.pi / 3 * (z * (z.conj() * fine.velocity).imag).mean()
        return complex(self.points[0] + moment / self.area)

    def resampled(self, count: int) -> "Curve":
        """The curve at `count` equal steps of the same parameter."""
        if count == len(self):
            return self
        return from_spectrum(fourier.resized(self.spectrum, count))

    def by_arclength(self, count: int) -> "Curve":
        """The curve at `count` equal steps of arclength, from the same first point."""
        return evenly_spaced(self._finer(max(count, len(self))), count)

    def _finer(self, count: int) -> "Curve":
        return self.resampled(fourier.fast_size(4 * max(count, 32)))

    def is_simple(self) -> bool:
        """Whether the curve runs once counter-clockwise without touching itself."""
        return self._is_simple

    @cached_property
    def _is_simple(self) -> bool:
        return has_simple_polygon(self._finer(len(self)))

    @property
    def polygon(self) -> shapely.Polygon:
        """The enclosed region, with four vertices or more for each of the curve's points."""
        return shapely.polygons(self._finer(len(self)).ring())

    def ring(self, count: int | None = None) -> shapely.LinearRing:
        """The polygon through the curve's points, or through `count` of them."""
        points = self.resampled(count or len(self)).points
        return shapely.linearrings(points.view(float).reshape(-1, 2))


def from_spectrum(spectrum: Array) -> Curve:
    """An inversion makes thousands of these, so what is known is neither checked nor recomputed."""
    both = np.array([spectrum, spectrum * fourier.slopes(len(spectrum))])
    points, velocity = read_only(np.fft.ifft(both, norm="forward", out=both))
    curve = object.__new__(Curve) if len(points) >= 3 else Curve(points)
    vars(curve).update(points=points, spectrum=read_only(spectrum), velocity=velocity)
    return curve


def evenly_spaced(fine: Curve, count: int) -> Curve:
    """`by_arclength`, for a curve whose own points are close enough for local polynomials."""
    wobble = fourier.antiderivative(fine._speed) * (2 * np.pi / fine.perimeter)
    arclength = fourier.grid(len(fine)) + (wobble - wobble[0])
    points = np.empty(count, complex)
    _interpolate(arclength, fine.points, np.empty(_ORDER), points)
    return Curve(points)


def has_simple_polygon(fine: Curve) -> bool:
    """`is_simple`, for the polygon through the curve's own points."""
    return fine.area > 0 and bool(shapely.is_simple(fine.ring()))


def require_obstacle(name: str, curve: object) -> Curve:
    """Return the curve, turned counter-clockwise if need be, if it can bound an obstacle."""
    if not isinstance(curve, Curve):
        raise InputError(f"{name} must be a Curve, not {type(curve).__name__}.")
    if curve.area < 0:
        curve = Curve(np.roll(curve.points[::-1], 1))
    if not curve.is_simple():
        raise InputError(f"{name} crosses or touches itself.")
    return curve


@inlined
def modulus(z: complex) -> float:
    """|z| for compiled code, without a call of the slow `hypot`."""
    return np.sqrt(z.real**2 + z.imag**2)


@compiled
def _interpolate(nodes: Array, values: Array, gaps: Array, result: Array) -> None:
    """Periodic values at rising nodes in [0, 2π), moved to an even grid by local polynomials."""
    order, size, count = _ORDER, len(nodes), len(result)
    left = 0
    for i in range(count):
        target = 2 * np.pi * i / count
        while left + 1 < size and nodes[left + 1] <= target:
            left += 1
        first = left + 1 - order // 2
        for p in range(order):
            turns, j = divmod(first + p, size)
            gaps[p] = nodes[j] + 2 * np.pi * turns - target
        total = 0j
        for p in range(order):
            above = below = 1.0
            for q in range(order):
                if q != p:
                    above *= gaps[q]
                    below *= gaps[q] - gaps[p]
            total += values[(first + p) % size] * (above / below)
        result[i] = total
