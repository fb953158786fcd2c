"""How close points come to a curve, in units of the curve's parameter."""

import numpy as np

from .._support.arrays import Array
from .._support.compiled import compiled
from .curve import Curve, modulus


def nearness(curve: Curve, points: Array) -> tuple[float, complex]:
    """The largest speed/distance between the curve and any of the points, and that point.

    A function with a singularity there has Fourier modes that fall as exp(−m/nearness) along the
    curve. Points further off than the curve's greatest speed may be overlooked.
    """
    count, points, nearest = max(len(curve), 256), np.array(points, complex), np.zeros(1, complex)
    for refinement in (1, 16):
        fine = curve.resampled(refinement * count)
        near = _nearest(fine.points, fine.speed, points, nearest)
        # Otherwise the chords cut off a fair part of the distance.
        if near < count / 4:
            break
    return near, complex(nearest[0])


@compiled
def _nearest(corners: Array, speed: Array, points: Array, nearest: Array) -> float:
    centre, radius, fastest = corners[0] / 2 + corners[len(corners) // 2] / 2, 0.0, 0.0
    for i in range(len(corners)):
        radius, fastest = max(radius, modulus(corners[i] - centre)), max(fastest, speed[i])
    most = 0.0
    for j in range(len(points)):
        if (modulus(points[j] - centre) - radius) * max(np.sqrt(most), 1.0) > fastest:
            continue
        for i in range(len(corners)):
            chord, offset = corners[i - 1] - corners[i], points[j] - corners[i]
            along = (offset.real * chord.real + offset.imag * chord.imag) / (
                chord.real**2 + chord.imag**2
            )
            along = min(max(along, 0.0), 1.0)
            square = (offset.real - along * chord.real) ** 2 + (
                offset.imag - along * chord.imag
            ) ** 2
            square = max(square, (1e-16 * speed[i]) ** 2)
            if speed[i] ** 2 > most * square:
                most, nearest[0] = speed[i] ** 2 / square, points[j]
    return np.sqrt(most)
