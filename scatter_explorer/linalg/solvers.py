"""The choice of a direct solver."""

import math
from typing import Protocol

from .._support import limits
from .._support.arrays import Array
from .._support.errors import InputError
from ..forward.nystrom import NystromMatrix
from .dense import DenseLU
from .hodlr import Hodlr

SOLVERS = ("auto", "dense", "hodlr")


class Factorization(Protocol):
    def solve(self, right: Array, *, transposed: bool = False) -> Array:
        """Solve A x = right, or Aᵀ x = right, for each column."""


def hodlr_is_quicker(points: int, wavelengths: float, tolerance: float) -> bool:
    """The crossover that benchmarks/crossover.py measures. Waves and digits raise the ranks."""
    least = (2.6 - 0.45 * math.log10(tolerance)) * wavelengths  # The points that the waves need.
    return points >= min(700 + 600 * least / points, limits.DENSE_POINTS)


def factorize(matrix: NystromMatrix, solver: str, tolerance: float) -> Factorization:
    """Factorize with the named solver, to the relative tolerance or better."""
    if solver == "auto":
        wavelengths = matrix.wavenumber * matrix.spacing.sum() / (2 * math.pi)
        solver = "hodlr" if hodlr_is_quicker(matrix.size, wavelengths, tolerance) else "dense"
    if solver == "hodlr":
        return Hodlr(matrix, tolerance)
    if matrix.size > limits.DENSE_POINTS:
        raise InputError(
            f"{matrix.size} points are past the dense solver's limit of {limits.DENSE_POINTS}."
        )
    return DenseLU(matrix)
