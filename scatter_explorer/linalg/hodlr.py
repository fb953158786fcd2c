"""Ambikasaran and Darve's direct solver for hierarchically off-diagonal low-rank matrices.

With the points cut in two, and the blocks between the halves compressed,

    A = ⎡ A₁    U₁V₂ ⎤ = ⎡ A₁    ⎤ (I + ⎡ Y₁    ⎤ ⎡    V₂ ⎤),   Yᵢ = Aᵢ⁻¹ Uᵢ.
        ⎣ U₂V₁  A₂   ⎦   ⎣    A₂ ⎦      ⎣    Y₂ ⎦ ⎣ V₁    ⎦

Woodbury's identity inverts the second factor, and A₁ and A₂ are treated as A was. At a fixed
wavenumber, factorizing takes O(N log² N) operations and a solve O(N log N).
"""

import numpy as np

from .._support.arrays import Array
from .._support.lapack import routine
from .._support.threads import blas_threads
from .clusters import halves
from .compression import compress
from .entries import Entries

_LEAF_SIZE = 128


class Hodlr:
    """A factorization whose solutions have about the relative error `tolerance`."""

    def __init__(self, matrix: Entries, tolerance: float) -> None:
        self._dtype = matrix.dtype
        # A fixed seed makes the results repeatable. The first cut is made on any matrix, so that
        # asking for this solver never gives the dense one.
        random = np.random.default_rng(0)
        with blas_threads():
            self._root = _Branch(matrix, np.arange(matrix.size), tolerance * matrix.scale, random)

    @property
    def rank(self) -> int:
        """The largest rank of a block."""
        return self._root.rank

    def solve(self, right: Array, *, transposed: bool = False) -> Array:
        """Solve A x = right, or Aᵀ x = right, for each column."""
        order = self._root.order
        values = np.ascontiguousarray(right[order], self._dtype)
        with blas_threads():
            (self._root.solve_transposed if transposed else self._root.solve)(values)
        solution = np.empty_like(values)
        solution[order] = values
        return solution


class _Leaf:
    """A diagonal block, inverted: a product is several times quicker than a triangular solve."""

    rank = 0

    def __init__(self, matrix: Entries, indices: Array) -> None:
        self.order, self._inverse = indices, _inverse(matrix.square(indices))

    def solve(self, values: Array) -> None:
        values[:] = self._inverse @ values

    def solve_transposed(self, values: Array) -> None:
        values[:] = self._inverse.T @ values


class _Branch:
    """Two halves and their coupling. Solves work in place, on values in the order of `order`."""

    def __init__(
        self, matrix: Entries, indices: Array, tolerance: float, random: np.random.Generator
    ) -> None:
        clusters = halves(matrix, indices)
        self._halves: list[_Branch | _Leaf] = [
            _Branch(matrix, each.indices, tolerance, random)
            if len(each.indices) > _LEAF_SIZE
            else _Leaf(matrix, each.indices)
            for each in clusters
        ]
        self.order: Array = np.concatenate([half.order for half in self._halves])
        sides = [
            each.reordered(half.order) for each, half in zip(clusters, self._halves, strict=True)
        ]
        y1, v2 = compress(matrix, sides[0], sides[1], tolerance, random)
        y2, v1 = compress(matrix, sides[1], sides[0], tolerance, random)
        self._halves[0].solve(y1)
        self._halves[1].solve(y2)
        self._y, self._v = (y1, y2), (v2, v1)
        coupling = np.eye(len(v2) + len(v1), dtype=matrix.dtype)
        coupling[: len(v2), len(v2) :], coupling[len(v2) :, : len(v2)] = v2 @ y2, v1 @ y1
        self._coupling = _inverse(coupling)
        self.rank: int = max(len(v1), len(v2), *(half.rank for half in self._halves))

    def solve(self, values: Array) -> None:
        (y1, y2), (v2, v1) = self._y, self._v
        first, second = values[: len(y1)], values[len(y1) :]
        self._halves[0].solve(first)
        self._halves[1].solve(second)
        weights = self._coupling @ np.concatenate([v2 @ second, v1 @ first])
        _subtract_product(first, y1, weights[: len(v2)])
        _subtract_product(second, y2, weights[len(v2) :])

    def solve_transposed(self, values: Array) -> None:
        (y1, y2), (v2, v1) = self._y, self._v
        first, second = values[: len(y1)], values[len(y1) :]
        weights = self._coupling.T @ np.concatenate([y1.T @ first, y2.T @ second])
        first -= v1.T @ weights[len(v2) :]
        second -= v2.T @ weights[: len(v2)]
        self._halves[0].solve_transposed(first)
        self._halves[1].solve_transposed(second)


def _subtract_product(values: Array, left: Array, right: Array) -> None:
    """values −= left @ right with no temporary array. `values` must be C-contiguous."""
    routine("gemm", values.dtype)(-1, right.T, left.T, 1, values.T, overwrite_c=True)


def _inverse(entries: Array) -> Array:
    getrf, getri = routine("getrf", entries.dtype), routine("getri", entries.dtype)
    factors, pivots, _ = getrf(entries.T, overwrite_a=True)
    return getri(factors, pivots, lwork=64 * len(entries), overwrite_lu=True)[0].T
