"""Low-rank factors of an off-diagonal block, from a few of its rows and columns.

Adaptive cross approximation follows its own pivots, and stops without ever meeting a corner of
Alpert's band or a distant stretch of curve that comes close. So the pivots are chosen here from a
sample that the geometry lays out, and the result is checked on a second sample.
"""

import numpy as np

from .._support.arrays import Array
from .._support.lapack import routine
from .clusters import Cluster, Sample
from .entries import Entries

# So many sketched columns in a row must be small before the rank counts as found.
_SPARE = 8
_FIRST_SKETCH = 96


def compress(
    matrix: Entries,
    rows: Cluster,
    columns: Cluster,
    tolerance: float,
    random: np.random.Generator,
) -> tuple[Array, Array]:
    """U and V with UV equal to the block, within `tolerance` in the Frobenius norm.

    A tolerance below the rounding errors of the entries is raised to those. After a failed check
    the samples grow, at worst to the whole block.
    """
    density, caution = 2 - 0.3 * np.log10(tolerance / matrix.scale), 1.0
    while True:
        (fit_rows, check_rows), (fit_columns, check_columns) = (
            cluster.samples(density, random) for cluster in (rows, columns)
        )
        sampled = rows.indices[fit_rows.places], columns.indices[fit_columns.places]
        core = _weighted(matrix.block(*sampled), fit_rows, fit_columns)
        allowed = max(tolerance, matrix.rounding * float(np.linalg.norm(core)))
        i, j = _pivots(core, caution * allowed / np.sqrt(len(core)), random)
        u, v = _cross(matrix, rows.indices, columns.indices, sampled[0][i], sampled[1][j])

        at_rows, at_columns = check_rows.places, check_columns.places
        error = matrix.block(rows.indices[at_rows], columns.indices[at_columns])
        error -= u[at_rows] @ v[:, at_columns]
        if np.linalg.norm(_weighted(error, check_rows, check_columns)) <= allowed:
            return u, v
        if core.shape == (len(u), v.shape[1]) and caution < 1 / 16:
            # No lower rank will do, so the block is kept as it is.
            return matrix.block(rows.indices, columns.indices), np.eye(v.shape[1], dtype=v.dtype)
        density, caution = 1.5 * density, caution / 3


def _weighted(entries: Array, rows: Sample, columns: Sample) -> Array:
    """Sampled entries, scaled to have about the norm of the whole block."""
    return entries * np.outer(rows.weights, columns.weights).astype(entries.real.dtype)


def _pivots(core: Array, threshold: float, random: np.random.Generator) -> tuple[Array, Array]:
    """Rows and columns whose cross leaves no row of `core` much longer than the threshold.

    LU with partial pivoting reveals the rank once the columns are mixed at random, because each
    pivot then estimates the longest row that is left.
    """
    count = core.shape[1]
    phases = np.exp(2j * np.pi * random.random(count)).astype(core.dtype)
    mixed, shuffled = np.fft.fft(core * phases), random.permutation(count)
    width = max(_FIRST_SKETCH, count // 3)
    while True:
        factors, rows = _lu(mixed[:, shuffled[:width]])
        large = np.flatnonzero(abs(factors.diagonal()) > threshold)
        rank = large[-1] + 1 if len(large) else 1
        if rank + _SPARE <= width or width >= count:
            return rows[:rank], _lu(core[rows[:rank]].T)[1][:rank]
        width *= 2


def _lu(entries: Array) -> tuple[Array, Array]:
    """The packed factors, and the rows in the order in which they became pivots."""
    factors, swaps, _ = routine("getrf", entries.dtype)(entries)
    order = list(range(len(entries)))
    for place, other in enumerate(swaps.tolist()):
        order[place], order[other] = order[other], order[place]
    return factors, np.array(order)


def _cross(
    matrix: Entries, rows: Array, columns: Array, pivot_rows: Array, pivot_columns: Array
) -> tuple[Array, Array]:
    """U = A[:, J] and V = A[I, J]⁻¹ A[I, :].

    A[I, J] is ill-conditioned, and its inverse would ruin V. Its triangular factors are only badly
    scaled, so their inverses may be applied in turn, which is quicker than substitution.
    """
    factors, order = _lu(matrix.block(pivot_rows, pivot_columns))
    trtri, trmm = routine("trtri", factors.dtype), routine("trmm", factors.dtype)
    inverses = trtri(trtri(factors, lower=1, unitdiag=1)[0])[0]
    v = matrix.block(pivot_rows[order], columns).T
    v = trmm(1, inverses, v, side=1, lower=1, trans_a=1, diag=1, overwrite_b=1)
    v = trmm(1, inverses, v, side=1, trans_a=1, overwrite_b=1)
    return matrix.block(rows, pivot_columns), v.T
