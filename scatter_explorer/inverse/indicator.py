"""Where the obstacle is and how large, straight from the data.

Sending the measured waves back focuses them on the obstacle. The disc there that explains the
lowest frequency best is the first curve. Every length is counted in wavelengths.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..data.measurements import Frequency, Measurements
from ..forward.boundaries import Boundary, as_boundary
from ..forward.kernels import sites
from ..forward.solution import Discretization, Solution
from ..geometry import fourier
from ..geometry.curve import Curve
from ..threads import blas_threads

# Half-widths, times k, of ever wider searches, and the brightness that ends them.
_SEARCHES, _BRIGHT = (8, 32, 100), 0.25
# The radii tried, times k: in ratios while the disc is small, then in steps.
_RADII = np.concatenate([np.geomspace(0.003, 1, 15), np.arange(1.3, 12, 0.5)])
# Entries of the largest array of waves at points.
_CHUNK = 2**20


@dataclass(frozen=True, kw_only=True, eq=False)
class Indicator:
    """`values[j, i]`, from 0 to 1, at (`x[i]`, `y[j]`), and the starting curve chosen."""

    x: Array
    y: Array
    values: Array
    curve: Curve


@dataclass(frozen=True)
class Disc:
    """A disc, and its relative residual at the frequency that it was fitted to."""

    centre: complex
    radius: float
    boundary: Boundary
    residual: float = np.inf

    @property
    def curve(self) -> Curve:
        return Curve(self.centre + self.radius * np.exp(1j * fourier.grid(32)))


def indicator(data: Measurements, *, boundary: str | Boundary = "soft") -> Indicator:
    """The picture that the waves make when sent back, round the disc that starts a run."""
    with blas_threads():
        disc = best_disc(data[0], focus(data), as_boundary(boundary))
        grid = _square(disc.centre, 3 * disc.radius, 81)
        # Frequencies whose focal spot is finer than the pixels would only add speckle.
        count = max(1, np.count_nonzero(data.wavenumbers * disc.radius <= 12))
        places = np.unique(np.linspace(0, count - 1, 8).round().astype(int))
        pictures = (_brightness(data[place], grid) for place in places)
        values = np.mean([each / each.max() for each in pictures], axis=0)
    x, y = grid[0].real, grid[:, 0].imag
    return Indicator(x=x, y=y, values=values / values.max(), curve=disc.curve)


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
            grid = _square(centre, half_width / k, 4 * half_width + 1).ravel()
            values = _brightness(lowest, grid)
            candidates = np.argsort(values)[-400:]
            grid, values = grid[candidates], values[candidates]
            score = values + sum(_brightness(each, grid) for each in some[1:]) / 2
            # Of near equals, the one nearest the centre wins: few receivers leave many aliases.
            i = np.argmax(score * (1 - 0.05 * abs(grid - centre) * k / half_width))
            if values[i] > 1.2 * brightest:
                best, brightest = complex(grid[i]), values[i]
        if brightest > _BRIGHT:
            break
    return best


def best_disc(frequency: Frequency, near: complex, boundary: Boundary) -> Disc:
    """The disc near a point, and the guess at the boundary's unknowns, that fit best."""
    discs = (_best_disc(frequency, near, guess) for guess in boundary.guesses())
    return min(discs, key=lambda disc: disc.residual)


def _best_disc(frequency: Frequency, near: complex, boundary: Boundary) -> Disc:
    """Scan the radius, and for each the centre.

    Moving an obstacle only turns the phases of distant sources and receivers, so one solution for
    each radius serves every centre.
    """
    k, how = frequency.wavenumber, Discretization(tolerance=1e-2)
    room = abs(frequency.positions - near).min(initial=np.inf)
    values = np.nan_to_num(frequency.values)
    best = Disc(near, min(1 / k, room / 2), boundary)
    for radius in _RADII[0.7 * k * room > _RADII] / k:
        solution = Solution(Disc(near, radius, boundary).curve, k, boundary, how)
        field = solution.field(frequency.sources, frequency.receivers) * frequency.measured
        if frequency.phaseless:
            found = Disc(near, radius, boundary, float(np.linalg.norm(frequency.misfit(field))))
        else:
            centre, reach = near, min(radius + 1 / k, (room - radius) / 3)
            for half_width in (reach, reach / 5):
                grid = _square(centre, half_width, 11 + 2 * int(k * half_width)).ravel()
                sent, received = (w[1:] / w[0] for w in _waves(frequency, np.append(near, grid)))
                overlap = ((sent @ (field * values.conj())) * received).sum(axis=1).real
                energy = (abs(sent) ** 2 @ abs(field) ** 2 * abs(received) ** 2).sum(axis=1)
                squares = 1 + (energy - 2 * overlap) / frequency.norm**2
                centre = complex(grid[np.argmin(squares)])
            found = Disc(centre, radius, boundary, float(np.sqrt(max(squares.min(), 0))))
        if found.residual < best.residual:
            best = found
        elif radius > 2 * best.radius and best.residual < 0.5:
            break
    return best


def _square(centre: complex, half_width: float, count: int) -> Array:
    axis = np.linspace(-half_width, half_width, count)
    return centre + axis + 1j * axis[:, None]


def _waves(frequency: Frequency, points: Array) -> tuple[Array, Array]:
    """The waves of the sources and of the receivers (columns) at the points (rows)."""
    k, on = frequency.wavenumber, sites(points)
    return frequency.sources.sent(k, on, 1, 0), frequency.receivers.received(k, on, 1, 0)


def _brightness(frequency: Frequency, points: Array) -> Array:
    """The share of the data's power that a point scatterer explains, at each of the points."""
    values = np.nan_to_num(frequency.values).conj()
    pieces = -(-points.size * sum(values.shape) // _CHUNK)
    shares = []
    for piece in np.array_split(points.ravel(), pieces):
        sent, received = _waves(frequency, piece)
        overlap = ((sent @ values) * received).sum(axis=1)
        energy = (abs(sent) ** 2 @ frequency.measured * abs(received) ** 2).sum(axis=1)
        shares.append(abs(overlap) ** 2 / np.where(energy > 0, energy, np.inf))
    return np.concatenate(shares).reshape(points.shape) / frequency.norm**2
