"""The first curve: the disc, or else the ellipse, that explains the lowest frequency best."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..._support.arrays import Array
from ...data.measurements import Frequency
from ...forward.solution import Discretization, Solution
from ...geometry import fourier
from ...geometry.curve import Curve
from ...scene.material import Material
from ...scene.scene import as_scene
from ..misfit import DataMisfit
from .backpropagation import square, waves

# The radii tried, times k: in ratios while the disc is small, then in steps.
_RADII = np.concatenate([np.geomspace(0.003, 1, 15), np.arange(1.3, 12, 0.5)])
_MIDDLING = 14
# Ellipses: their mean radius as a multiple of the disc's, the ratio of their axes, their tilt.
_ELLIPSES = list(product((0.9, 1.15, 1.45), (1.7, 3.0), np.arange(8) * np.pi / 8))
_CIRCLE = np.exp(1j * fourier.grid(32))


@dataclass(frozen=True)
class Start:
    """A first curve, a first guess at the boundary's unknowns, and their relative residual."""

    curve: Curve
    boundary: Material
    residual: float

    @property
    def radius(self) -> float:
        return float(abs(self.curve.points - self.curve.points.mean()).max())


def best_start(
    frequency: Frequency, near: complex, boundary: Material, misfit: DataMisfit | None = None
) -> Start:
    """The start for an obstacle near a point. Of the misfit, only its gain counts."""
    any_gain = misfit is not None and misfit.fits_gains
    if misfit and any_gain and (gain := misfit.expected_gains.get(frequency.wavenumber)):
        any_gain, gain = False, abs(gain) if frequency.phaseless else gain
        frequency = replace(frequency, values=frequency.values / gain)
    discs = (_best_disc(frequency, near, guess, any_gain) for guess in boundary.guesses())
    best = min(discs, key=lambda each: each.residual)
    radius, centre = best.radius, complex(best.curve.points.mean())
    # From a disc, Newton's method can reach any outline that is small beside the wavelength.
    if frequency.wavenumber * radius > 1.2 and best.residual > 0.35:
        for size, ratio, tilt in _ELLIPSES:
            upright = _CIRCLE.real * np.sqrt(ratio) + 1j * _CIRCLE.imag / np.sqrt(ratio)
            outline = size * radius * np.exp(1j * tilt) * upright
            found = _placed(frequency, outline, centre, best.boundary, any_gain)
            best = found if found.residual < best.residual else best
    return best


def _best_disc(frequency: Frequency, near: complex, boundary: Material, any_gain: bool) -> Start:
    """Outward from a middling radius, the better end first, until both are well past a good fit."""
    radii = _RADII / frequency.wavenumber
    found: dict[int, Start] = {}
    ends = [_MIDDLING]
    while ends:
        place = ends[0]
        found[place] = _placed(frequency, radii[place] * _CIRCLE, near, boundary, any_gain)
        best = min(sorted(found), key=lambda each: found[each].residual)
        reach = 2 if found[best].residual < 0.5 else np.inf
        low, high = min(found), max(found)
        ends = [low - 1] * bool(low > 0 and radii[best] <= reach * radii[low])
        ends += [high + 1] * bool(high + 1 < len(radii) and radii[high] <= reach * radii[best])
        if found[high].residual < found[low].residual:
            ends.reverse()
    return found[best]


def _placed(
    frequency: Frequency, outline: Array, near: complex, boundary: Material, any_gain: bool
) -> Start:
    """An outline about the origin, moved to its best place near a point.

    Moving an obstacle only turns the phases of distant sources and receivers, so one solution
    serves every place.
    """
    k, radius, curve = frequency.wavenumber, abs(outline).max(), Curve(near + outline)
    room = abs(frequency.positions - near).min(initial=np.inf)
    if radius > 0.7 * room:
        return Start(curve, boundary, np.inf)
    solution = Solution(as_scene(curve, boundary), k, Discretization(tolerance=1e-2))
    field = solution.field(frequency.sources, frequency.receivers) * frequency.measured
    if frequency.phaseless:
        residual = DataMisfit(fits_gains=any_gain).compare(frequency, field).residual
        return Start(curve, boundary, float(np.linalg.norm(residual)))
    products, powers = field * np.nan_to_num(frequency.values).conj(), abs(field) ** 2
    centre, reach = near, min(radius + 1 / k, (room - radius) / 3)
    for half_width in (reach, reach / 5):
        grid = square(centre, half_width, 7 + 2 * int(1.5 * k * half_width)).ravel()
        sent, received = (each[1:] / each[0] for each in waves(frequency, np.append(near, grid)))
        overlap = ((sent @ products) * received).sum(axis=1)
        energy = (abs(sent) ** 2 @ powers * abs(received) ** 2).sum(axis=1)
        explained = abs(overlap) ** 2 / energy if any_gain else 2 * overlap.real - energy
        squares = 1 - explained / frequency.norm**2
        centre = complex(grid[np.argmin(squares)])
    return Start(Curve(centre + outline), boundary, float(np.sqrt(max(squares.min(), 0))))
