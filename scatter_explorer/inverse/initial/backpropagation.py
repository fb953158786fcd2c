"""Sending the measured waves back, which focuses them on the obstacle.

Every length is counted in wavelengths, so nothing here depends on the unit.
"""

import numpy as np
import shapely

from ..._support.arrays import Array
from ...data.measurements import Frequency, Measurements
from ...forward.kernels import sites

# Half-widths, times k, of ever wider searches, and the brightness that ends them.
_SEARCHES, _BRIGHT = (8, 32, 100), 0.25
# Entries of the largest array of waves at points.
_CHUNK = 2**20
# Pixels across an image, and the fraction of its peak that is no side lobe: J₀²'s first is 0.16.
_PIXELS, _EDGE = 33, 0.2


def focus(data: Measurements) -> complex:
    """The point where a small scatterer explains the lowest frequencies best."""
    lowest, k = data[0], data[0].wavenumber
    middle = complex(lowest.positions.mean()) if len(lowest.positions) else 0j
    if lowest.phaseless:
        return middle
    # Higher frequencies tell the focus from its aliases, as long as the grid resolves them.
    some = [each for each in data.frequencies[:3] if each.wavenumber <= 3.01 * k]
    best, brightest = middle, 0.0
    for half_width in _SEARCHES:
        for centre in dict.fromkeys([middle, 0j]):
            grid = square(centre, half_width / k, 4 * half_width + 1).ravel()
            values = indicator_values(lowest, grid)
            candidates = np.argsort(values)[-400:]
            grid, values = grid[candidates], values[candidates]
            score = values + sum(indicator_values(each, grid) for each in some[1:]) / 2
            # Of near equals, the one nearest the centre wins: few receivers leave many aliases.
            i = np.argmax(score * (1 - 0.05 * abs(grid - centre) * k / half_width))
            if values[i] > (1.2 if half_width == _SEARCHES[0] else 2) * brightest:
                best, brightest = complex(grid[i]), values[i]
        # An obstacle is seldom far outside the ring of its stations.
        ring = abs(lowest.positions - middle).max(initial=0)
        if brightest > _BRIGHT or 0 < ring < half_width / k:
            break
    return best


def square(centre: complex, half_width: float, count: int) -> Array:
    axis = np.arange(1 - count, count, 2) * (half_width / (count - 1))
    return centre + axis + 1j * axis[:, None]


def waves(frequency: Frequency, points: Array) -> tuple[Array, Array]:
    """The waves of the sources and of the receivers (columns) at the points (rows)."""
    k, on = frequency.wavenumber, sites(points)
    return frequency.sources.sent(k, on, 1, 0), frequency.receivers.received(k, on, 1, 0)


def indicator_values(frequency: Frequency, points: Array) -> Array:
    """The share of the data's power that a point scatterer explains, at each of the points."""
    values = np.nan_to_num(frequency.values).conj()
    pieces = -(-points.size * sum(values.shape) // _CHUNK)
    shares = []
    for piece in np.array_split(points.ravel(), pieces):
        sent, received = waves(frequency, piece)
        overlap = ((sent @ values) * received).sum(axis=1)
        energy = (abs(sent) ** 2 @ frequency.measured * abs(received) ** 2).sum(axis=1)
        shares.append(abs(overlap) ** 2 / np.where(energy > 0, energy, np.inf))
    return np.concatenate(shares).reshape(points.shape) / frequency.norm**2


def support(data: Measurements, centre: complex) -> shapely.Polygon:
    """A convex region that holds the bodies, from images that zoom in on them.

    Each image sums the highest frequencies that its pixels resolve.
    """
    k = data.wavenumbers
    positions = data[0].positions
    half_width = min(_SEARCHES[0] * 1.5 / k[0], abs(positions - centre).max(initial=0) or np.inf)
    for _ in range(8):
        grid = square(centre, half_width, _PIXELS).ravel()
        pixel = 2 * half_width / (_PIXELS - 1)
        top = max(1, int(np.sum(k * pixel <= 1.5)))
        indices = np.unique(np.linspace(top // 3, top - 1, 4).round().astype(int))
        pictures = [indicator_values(data[index], grid) for index in indices]
        picture = np.mean([each / each.max() for each in pictures], axis=0)
        bright = grid[picture > _EDGE * picture.max()]
        hull = shapely.multipoints(np.column_stack([bright.real, bright.imag])).convex_hull
        left, bottom, right, top_edge = hull.bounds
        centre = complex(left + right, bottom + top_edge) / 2
        extent = max(right - left, top_edge - bottom) / 2 + pixel
        if extent > 0.5 * half_width:
            break
        half_width = 1.6 * extent
    return hull.buffer(0.3 * extent + pixel + np.pi / k[top - 1] * (top == len(k)))
