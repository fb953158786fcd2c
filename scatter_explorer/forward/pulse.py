"""A short pulse and its echoes, as a sum of the fields at many frequencies.

The waves travel at speed 1, so that a time is also a distance.
"""

from collections.abc import Callable

import numpy as np

from .._support.arrays import Array
from ..scene.scene import Scene
from .near_field import wave_field

#: Over the peak wavenumber. The spectrum beyond holds 0.2% of the pulse's height.
_HIGHEST = 2.7
#: The sum repeats after so many times the span asked for. Whatever still rings then comes round.
_PERIOD = 1.6


def ricker(lag: Array, peak: float) -> Array:
    """Ricker's wavelet of height 1, whose spectrum k² exp(−k²/peak²) is largest at k = `peak`."""
    square = (peak * lag) ** 2 / 4
    return (1 - 2 * square) * np.exp(-square)


def incident_pulse(points: Array, times: Array, direction: float, peak: float) -> Array:
    """A plane wavelet at each time (rows) and point (columns). It passes the origin at time 0."""
    return ricker((points * np.exp(-1j * direction)).real - times[:, None], peak)


def scattered_pulse(
    scene: Scene,
    points: Array,
    times: Array,
    direction: float,
    peak: float,
    *,
    progress: Callable[[float], object] | None = None,
) -> Array:
    """What the scene adds to `incident_pulse`; NaN inside opaque bodies.

    The times must span the whole passage. `progress` is told the share that is done.
    """
    spacing = 2 * np.pi / (_PERIOD * np.ptp(times))
    ks = np.arange(spacing / 2, _HIGHEST * peak, spacing)
    weights = 4 / np.sqrt(np.pi) * (ks / peak) ** 2 * np.exp(-((ks / peak) ** 2)) * spacing / peak
    fields = np.empty((len(ks), len(points)), complex)
    for j, k in enumerate(ks):
        fields[j] = wave_field(scene, k, points, source=direction, part="scattered", tolerance=1e-2)
        if progress:
            progress((j + 1) / len(ks))
    return ((weights * np.exp(-1j * np.outer(times, ks))) @ fields).real
