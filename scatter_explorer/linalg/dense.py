"""The dense direct solver."""

import numpy as np

from .._support.arrays import Array
from .._support.lapack import routine
from .._support.threads import blas_threads, usable_cores
from .entries import Entries

# Below this size more threads save little, and on a busy machine they cost a lot.
_THREADED_FROM = 2500
# For so many right sides, triangular solves on rows beat LAPACK's on columns by a third.
_MANY = 24


class DenseLU:
    """LU with partial pivoting, in the matrix's own precision."""

    def __init__(self, matrix: Entries) -> None:
        # LAPACK reads columns, so it factorizes the transpose in place, without a copy.
        transpose = matrix.whole().T
        getrf, self._getrs = routine("getrf", transpose.dtype), routine("getrs", transpose.dtype)
        with blas_threads(usable_cores() if matrix.size >= _THREADED_FROM else 1):
            self._lu, self._pivots, _ = getrf(transpose, overwrite_a=True)

    def solve(self, right: Array, *, transposed: bool = False) -> Array:
        """Solve A x = right, or Aᵀ x = right, for each column."""
        if transposed or right.ndim == 1 or right.shape[1] < _MANY:
            return self._getrs(self._lu, self._pivots, right, trans=0 if transposed else 1)[0]
        # With Aᵀ = PLU, x = P (rightᵀ U⁻¹ L⁻¹)ᵀ.
        trsm = routine("trsm", self._lu.dtype)
        rows = trsm(1, self._lu, right.T, side=1)
        rows = trsm(1, self._lu, rows, side=1, lower=1, diag=1, overwrite_b=1)
        order = routine("laswp")(np.arange(len(right), dtype=float)[:, None], self._pivots, inc=-1)
        return rows.T.take(order[:, 0].astype(int), axis=0)
