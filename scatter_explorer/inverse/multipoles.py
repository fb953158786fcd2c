"""Outgoing waves about a point. The field of any obstacle is a short series of them."""

from collections.abc import Iterator

import numpy as np

from .._support.arrays import Array
from ..data.measurements import Frequency
from ..forward.stations import Directions, Stations


def orders(count: int) -> Array:
    """0, 1, −1, 2, …"""
    place: Array = np.arange(count)
    return (place + 1) // 2 * np.where(place % 2, 1, -1)


def multipoles(stations: Stations, k: float, centre: complex, count: int) -> Array:
    """Hₘ(kr) exp(imθ), or its far field, at the stations (rows) for the first `orders`.

    An order that overflows, far past any that matters, comes out as zero.
    """
    m = orders(count)
    if isinstance(stations, Directions):
        angles = stations.angles[:, None]
        phases = m * (angles - np.pi / 2) - k * (np.exp(-1j * angles) * centre).real - np.pi / 4
        return np.sqrt(2 / (np.pi * k)) * np.exp(1j * phases)
    from scipy import special  # Slow to import, and far fields do without it.

    offsets = stations.points[:, None] - centre
    radial = special.hankel1(np.arange(abs(m[-1]) + 1), np.maximum(k * abs(offsets), 1e-2))
    radial = np.where(abs(radial) < 1e100, radial, 0)[:, np.abs(m)]
    return radial * np.where(m < 0, (-1.0) ** m, 1) * np.exp(1j * m * np.angle(offsets))


def basis(frequency: Frequency, centre: complex, count: int) -> Array:
    """Columns of like size whose series hold each source's values, or their squared moduli."""
    waves = multipoles(frequency.receivers, frequency.wavenumber, centre, count)
    if not frequency.phaseless:
        return waves / np.maximum(abs(waves).max(axis=0), 1e-300)
    turning = np.exp(1j * (np.angle(waves) - np.angle(waves[:, :1])))
    return abs(waves[:, :1]) ** 2 * np.where(orders(count) < 0, turning.imag, turning.real)


def alike(measured: Array) -> Iterator[tuple[list[int], Array]]:
    """Groups of sources that have the same receivers, and which those are."""
    groups: dict[bytes, list[int]] = {}
    for source, row in enumerate(measured):
        groups.setdefault(row.tobytes(), []).append(source)
    return ((each, measured[each[0]]) for each in groups.values() if measured[each[0]].any())
