"""Where waves come from and where they are received.

By reciprocity a receiver is one more source: the field that it measures is an integral over the
boundary against the wave that it would send.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._support import limits
from .._support.arrays import Array, frozen, plane_points
from .._support.errors import InputError, whole_number
from .kernels import Blend, kernel_matrices, plane_waves, sites


@dataclass(frozen=True, eq=False, init=False)
class Directions:
    """Angles in radians: the way plane waves travel, or the way the far field is seen."""

    angles: Array

    def __init__(self, angles: ArrayLike) -> None:
        checked = frozen("Angles", angles, float)
        if checked.ndim != 1 or not np.isfinite(checked).all():
            raise InputError("Angles must be a flat list of finite numbers.")
        whole_number("The number of angles", len(checked), at_least=1, at_most=limits.STATIONS)
        object.__setattr__(self, "angles", checked)

    def __len__(self) -> int:
        return len(self.angles)

    @cached_property
    def _vectors(self) -> Array:
        return np.array([np.cos(self.angles), np.sin(self.angles)])

    def some(self, which: Array | slice) -> "Directions":
        return Directions(self.angles[which])

    def sent(
        self, k: float, on: Array, value: complex, slope: complex, dtype: DTypeLike = complex
    ) -> Array:
        """value·u + slope·∂u/∂ν at `sites` (rows), for each wave u = exp(ik x·d) (columns)."""
        return plane_waves(k, on, self._vectors, value, slope, dtype)

    def received(
        self, k: float, on: Array, value: complex, slope: complex, dtype: DTypeLike = complex
    ) -> Array:
        """The same for the far field of Green's function, exp(iπ/4 − ik x·d)/√(8πk)."""
        scale = np.exp(0.25j * np.pi) / np.sqrt(8 * np.pi * k)
        return plane_waves(-k, on, self._vectors, scale * value, scale * slope, dtype)


@dataclass(frozen=True, eq=False, init=False)
class Positions:
    """Points x + iy or rows (x, y): line sources (i/4) H₀(k|x − p|), or point receivers."""

    points: Array

    def __init__(self, points: ArrayLike) -> None:
        checked = plane_points("Positions", points)
        whole_number("The number of positions", len(checked), at_least=1, at_most=limits.STATIONS)
        object.__setattr__(self, "points", checked)

    def __len__(self) -> int:
        return len(self.points)

    def some(self, which: Array | slice) -> "Positions":
        return Positions(self.points[which])

    def sent(
        self, k: float, on: Array, value: complex, slope: complex, dtype: DTypeLike = complex
    ) -> Array:
        """value·G + slope·∂G/∂ν at `sites` (rows), for Green's function about each point."""
        blend = Blend(single=value, adjoint=slope)
        return kernel_matrices(k, [blend], on, sites(self.points), dtype)[0]

    received = sent


Stations = Directions | Positions
