"""Square lattices that cover a region."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
import shapely

from ...._support.arrays import Array


@dataclass(frozen=True, eq=False)
class Lattice:
    """The points corner + spacing (i + ij) for which `mask[j, i]` is set."""

    corner: complex
    spacing: float
    mask: Array

    @classmethod
    def over(cls, region: shapely.Geometry, spacing: float) -> "Lattice":
        """It has a border of unused points, so that every contour closes."""
        left, bottom, right, top = region.bounds
        rows, columns = (int(each / spacing) + 5 for each in (top - bottom, right - left))
        middle = complex(left + right, bottom + top) / 2
        corner = middle - spacing * complex(columns - 1, rows - 1) / 2
        z = corner + spacing * (np.arange(columns) + 1j * np.arange(rows)[:, None])
        return cls(corner, spacing, shapely.contains_xy(region, z.real, z.imag))

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def points(self) -> Array:
        rows, columns = np.nonzero(self.mask)
        return self.corner + self.spacing * (columns + 1j * rows)

    def picture(self, values: Array) -> Array:
        """Values at the points, along the last axis, laid out like `mask`."""
        picture = np.zeros((*values.shape[:-1], *self.mask.shape))
        picture[..., self.mask] = values
        return picture

    def interpolated(self, values: Array, points: Array) -> Array:
        at = (points - self.corner) / self.spacing
        return scipy.ndimage.map_coordinates(self.picture(values), [at.imag, at.real], order=1)

    @cached_property
    def laplacian(self) -> "scipy.sparse.csr_array":
        """Minus the five-point Laplacian, for values that are zero off the lattice."""
        rows, columns = (
            scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=(-1, 0, 1), shape=(each, each))
            for each in self.mask.shape
        )
        used = np.flatnonzero(self.mask)
        return scipy.sparse.csr_array(scipy.sparse.kronsum(columns, rows))[used][:, used]
