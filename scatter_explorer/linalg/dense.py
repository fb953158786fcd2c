"""The dense direct solver."""

from scipy.linalg import get_lapack_funcs

from .._support.arrays import Array
from .._support.threads import blas_threads, usable_cores
from .entries import Entries

# Below this size more threads save little, and on a busy machine they cost a lot.
_THREADED_FROM = 2500


class DenseLU:
    """LU with partial pivoting, in the matrix's own precision."""

    def __init__(self, matrix: Entries) -> None:
        # LAPACK reads columns, so it factorizes the transpose in place, without a copy.
        transpose = matrix.whole().T
        getrf, self._getrs = get_lapack_funcs(("getrf", "getrs"), (transpose,))
        with blas_threads(usable_cores() if matrix.size >= _THREADED_FROM else 1):
            self._lu, self._pivots, _ = getrf(transpose, overwrite_a=True)

    def solve(self, right: Array, *, transposed: bool = False) -> Array:
        """Solve A x = right, or Aᵀ x = right, for each column."""
        return self._getrs(self._lu, self._pivots, right, trans=0 if transposed else 1)[0]
