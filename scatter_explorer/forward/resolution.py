"""How many quadrature points a curve needs."""

from functools import lru_cache

import numpy as np

from .._support import limits
from .._support.arrays import Array
from .._support.compiled import compiled
from .._support.errors import InputError
from ..geometry import fourier
from ..geometry.curve import Curve

#: Alpert's rule leaves out 19 points, and its stencils must resolve something.
FEWEST_POINTS = 32


def wavelengths_round(curve: Curve, wavenumber: float) -> float:
    """k|Γ|/2π, the obstacle's size without units. Refuses a size past the limit."""
    size = wavenumber * curve.perimeter / (2 * np.pi)
    if size > limits.WAVELENGTHS:
        raise InputError(
            f"At k = {wavenumber:g} the obstacle is {size:.3g} wavelengths round, past the limit "
            f"of {limits.WAVELENGTHS}; k is 2π/wavelength, not a frequency in Hz."
        )
    return size


def points_needed(curve: Curve, wavenumber: float, tolerance: float) -> int:
    """`points_wanted` as a size that FFTs like. Refuses a number past the limit."""
    needed = points_wanted(curve, wavenumber, tolerance)
    if needed > limits.POINTS:
        raise InputError(
            f"The outline has a gap or a corner so sharp that it needs {needed:.3g} points, past "
            f"the limit of {limits.POINTS}."
        )
    return fourier.fast_size(needed)


def points_wanted(curve: Curve, wavenumber: float, tolerance: float) -> float:
    """Enough points for fields of about this relative accuracy.

    They must resolve the wave, the turning of the normal, and the narrowest gap or neck, across
    which the trapezoidal rule's error falls as exp(−2π gap/spacing).
    """
    digits = -np.log10(tolerance)
    speed = curve.speed
    wave = wavelengths_round(curve, wavenumber) * speed.max() / speed.mean()
    turning, for_gap = _demands(curve, tolerance)
    for_wave = (2.6 + 0.45 * digits) * wave + 6 * digits
    return float(max(FEWEST_POINTS, for_wave, 2 * (turning + wave), for_gap))


@lru_cache(maxsize=2)
def _demands(curve: Curve, tolerance: float) -> tuple[int, float]:
    """The normal's bandwidth and the points for the narrowest gap, which all frequencies share."""
    fine, coarse = curve.resampled(2 * len(curve)), curve.resampled(min(len(curve), 1024))
    turning = fourier.bandwidth(fine.normal, 3 * tolerance ** (2 / 3))
    return turning, -np.log(tolerance) * _crowding(coarse.points, coarse.speed)


@compiled
def _crowding(points: Array, speed: Array) -> float:
    """The largest speed/distance over pairs of points much nearer than the way round is long."""
    count = len(points)
    step = 2 * np.pi / count
    length = speed.sum() * step
    worst = 0.0
    for i in range(0, count, 2):
        along = 0.0
        for j in range(i + 1, count):
            along += speed[j] * step
            chord = points[i] - points[j]
            square = chord.real**2 + chord.imag**2
            if 9 * square < min(along, length - along) ** 2:
                worst = max(worst, max(speed[i], speed[j]) ** 2 / square)
    return np.sqrt(worst)
