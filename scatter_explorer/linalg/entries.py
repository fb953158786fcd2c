"""What the solvers know of a matrix."""

from typing import Any, Protocol

import numpy as np

from .._support.arrays import Array


class Entries(Protocol):
    """A square matrix that computes any of its entries on demand.

    Each index belongs to a point in the plane. The indices fall into cycles, each of which follows
    a closed curve. Entries vary smoothly with their two points, except in a band where those lie
    on one curve and at most `reach` steps apart.
    """

    size: int
    dtype: np.dtype[Any]
    reach: int
    #: The size of the diagonal, against which a tolerance is measured.
    scale: float

    @property
    def rounding(self) -> float:
        """The relative accuracy past which compressing a block would only fit rounding errors."""

    @property
    def starts(self) -> list[int]:
        """The first index of each cycle."""

    @property
    def points(self) -> Array:
        """For each index, x + iy."""

    @property
    def spacing(self) -> Array:
        """For each index, the distance to the next point."""

    @property
    def waves(self) -> Array:
        """For each index, the most periods by which the entries oscillate over that distance."""

    def block(self, rows: Array, columns: Array) -> Array:
        """The entries in the given rows and columns, in any order."""

    def square(self, indices: Array) -> Array:
        """`block(indices, indices)`, perhaps more quickly."""

    def whole(self) -> Array:
        """All entries, in an array that the caller may overwrite."""
