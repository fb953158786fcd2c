"""Fisher's information in a set of measurements, and the Cramér–Rao bound that follows from it.

It depends on the scene and on where and how exactly it is measured, not on the measured values.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import scipy

from ..._support.arrays import Array
from ..._support.threads import blas_threads
from ...data.measurements import Frequency, Measurements
from ...forward.resolution import counts_needed
from ...forward.solution import Discretization, Solution
from ...geometry import fourier
from ...scene.scene import Scene
from ..parameters import Parameters

# Information needs only two or three digits.
_ACCURACY = 1e-3
# Entries of the largest block of a Jacobian that is held at once.
_BLOCK = 2**22


def information(scene: Scene, like: Frequency, bandlimits: Sequence[int]) -> Iterator[Array]:
    """JᵀJ/σ² for each source of `like` that is heard, in the unknowns of `Parameters`.

    The noise is as large as that source's field: σ² = ‖u‖²/2n in each part of its n values.
    For a relative noise δ, divide by δ².
    """
    k = like.wavenumber
    needed = counts_needed(scene, k, _ACCURACY, like.positions)
    points = [fourier.fast_size(n + 2 * b + 2) for n, b in zip(needed, bandlimits, strict=True)]
    solution = Solution(scene, k, Discretization(tolerance=_ACCURACY), points=points)
    heard = np.flatnonzero(like.measured.any(axis=1))
    stride = max(1, _BLOCK // (len(like.receivers) * 2 * sum(b + 1 for b in bandlimits)))
    for first in range(0, len(heard), stride):
        some = heard[first : first + stride]
        sources = like.sources.some(some)
        fields = solution.field(sources, like.receivers)
        changes = solution.derivative(sources, like.receivers, bandlimits)
        for row, source in enumerate(some):
            one, measured = slice(row, row + 1), like.measured[source]
            values = np.where(measured, abs(fields[one]), np.nan)
            alone = replace(like, sources=sources.some(one), values=values)
            rows = alone.linearized(fields[one], changes[:, one])
            yield 2 * measured.sum() * rows @ rows.T


def cramer_rao_bound(parameters: Parameters, like: Measurements) -> Array:
    """The least variance of each unknown, for a relative noise of 1, that any unbiased method has.

    Whatever is not among the parameters counts as known, which can only lower the bound.
    """
    scene = Scene(block.body for block in parameters)
    bandlimits = [block.bandlimit for block in parameters]
    with blas_threads():
        fisher = sum(
            (gram for each in like for gram in information(scene, each, bandlimits)),
            np.zeros((parameters.size,) * 2),
        )
    basis = estimable(parameters, like)
    values, vectors = np.linalg.eigh(basis.T @ fisher @ basis)
    # What no measurement sees has a bound past all use, and need not have an infinite one.
    return (basis @ vectors) ** 2 @ (1 / np.maximum(values, 1e-14 * values[-1]))


def estimable(parameters: Parameters, like: Measurements) -> Array:
    """Orthonormal columns that span all changes, but shifts if the data cannot tell them."""
    if like.fixes_position:
        return np.eye(parameters.size)
    return scipy.linalg.null_space(parameters.translations().T)
