"""The choice of a direct solver."""

from typing import Protocol

from .._support import limits
from .._support.arrays import Array
from .._support.errors import InputError
from .dense import DenseLU
from .entries import Entries
from .hodlr import Hodlr

SOLVERS = ("auto", "dense", "hodlr")


class Factorization(Protocol):
    def solve(self, right: Array, *, transposed: bool = False) -> Array:
        """Solve A x = right, or Aᵀ x = right, for each column."""


def hodlr_is_quicker(size: int, least: float, cycles: int = 1) -> bool:
    """The crossover that benchmarks/crossover.py measures.

    `least` is the size that the waves alone would need at the tolerance; it raises the ranks.
    Several cycles, of an interface or of several bodies, double the crossover: an interface doubles
    the ranks, and each pair of cycles costs a call for every sample.
    """
    return size >= min(min(cycles, 2) * (700 + 600 * least / size), limits.DENSE_POINTS)


def factorize(matrix: Entries, solver: str, tolerance: float, least: float = 0) -> Factorization:
    """Factorize with the named solver, to the relative tolerance or better."""
    if solver == "auto":
        solver = "hodlr" if hodlr_is_quicker(matrix.size, least, len(matrix.starts)) else "dense"
    if solver == "hodlr":
        return Hodlr(matrix, tolerance)
    if matrix.size > limits.DENSE_POINTS:
        raise InputError(
            f"{matrix.size} points are past the dense solver's limit of {limits.DENSE_POINTS}."
        )
    return DenseLU(matrix)
