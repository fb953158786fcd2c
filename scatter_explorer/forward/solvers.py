"""The choice of a direct solver."""

from typing import Protocol

from .. import limits
from ..arrays import Array
from ..errors import InputError
from .dense import DenseLU
from .hodlr import Hodlr
from .nystrom import NystromMatrix

SOLVERS = ("auto", "dense", "hodlr")


class Factorization(Protocol):
    def solve(self, right: Array, *, transposed: bool = False) -> Array:
        """Solve A x = right, or Aᵀ x = right, for each column."""


def factorize(matrix: NystromMatrix, solver: str, tolerance: float) -> Factorization:
    """Factorize with the named solver, to the relative tolerance or better."""
    if solver == "hodlr" or (solver == "auto" and matrix.size >= 1500):
        return Hodlr(matrix, tolerance)
    if matrix.size > limits.DENSE_POINTS:
        raise InputError(
            f"{matrix.size} points are past the dense solver's limit of {limits.DENSE_POINTS}."
        )
    return DenseLU(matrix)
