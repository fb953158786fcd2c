"""A picture of where the obstacle is, straight from the data, and a first curve from it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..data.measurements import Frequency, Measurements
from ..forward.kernels import sites
from ..geometry import fourier
from ..geometry.curve import Curve
from ..threads import blas_threads


@dataclass(frozen=True, kw_only=True, eq=False)
class Indicator:
    """`values[j, i]`, from 0 to 1, at (`x[i]`, `y[j]`), and the starting curve chosen."""

    x: Array
    y: Array
    values: Array
    curve: Curve


def indicator(data: Measurements) -> Indicator:
    """Send the measured waves back towards where they came from."""
    k = data[0].wavenumber
    centre, half = 0j, 4 / k
    with blas_threads():
        for _ in range(2):
            axis = np.linspace(-half, half, 41)
            grid = centre + axis + 1j * axis[:, None]
            values = sum(_power(each, grid.ravel()) for each in data.frequencies[:2])
            x, y = grid[0].real, grid[:, 0].imag
            centre = grid.ravel()[np.argmax(values)] if data.fixes_position else 0j
    curve = Curve(centre + 0.5 / k * np.exp(1j * fourier.grid(32)))
    return Indicator(x=x, y=y, values=(values / np.max(values)).reshape(grid.shape), curve=curve)


def _power(frequency: Frequency, points: Array) -> Array:
    waves = frequency.receivers.received(frequency.wavenumber, sites(points), 1, 0)
    return (abs(waves.conj() @ np.nan_to_num(frequency.values).T) ** 2).sum(1) / frequency.norm**2
