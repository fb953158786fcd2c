"""A picture of where the obstacle is, straight from the data, with the curve that starts a run."""

from dataclasses import dataclass

import numpy as np

from ..._support.arrays import Array
from ..._support.threads import blas_threads
from ...data.measurements import Measurements
from ...geometry.curve import Curve
from ...scene.material import Material
from ...scene.materials import as_material
from .backpropagation import focus, indicator_values, square
from .discs import best_start


@dataclass(frozen=True, kw_only=True, eq=False)
class Indicator:
    """`values[j, i]`, from 0 to 1, at (`x[i]`, `y[j]`), and the starting curve chosen."""

    x: Array
    y: Array
    values: Array
    curve: Curve


def indicator(data: Measurements, *, boundary: str | Material = "soft") -> Indicator:
    """The picture that the waves make when they are sent back."""
    with blas_threads():
        start = best_start(data[0], focus(data), as_material(boundary))
        grid = square(start.curve.centroid, 3 * start.radius, 81)
        # Frequencies whose focal spot is finer than the pixels would only add speckle.
        count = max(1, int(np.sum(data.wavenumbers * start.radius <= 12)))
        indices = np.unique(np.linspace(0, count - 1, 8).round().astype(int))
        pictures = [indicator_values(data[index], grid) for index in indices]
    values = np.mean([each / each.max() for each in pictures], axis=0)
    x, y = grid[0].real, grid[:, 0].imag
    return Indicator(x=x, y=y, values=values / values.max(), curve=start.curve)
