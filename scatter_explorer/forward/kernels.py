"""Matrices of Helmholtz kernels.

With G = (i/4) H₀(k|x − y|), every kernel in the package is a blend

    s G + d ∂G/∂ν(y) + s′ ∂G/∂ν(x) + t ∂²G/∂ν(x)∂ν(y)

of those of the operators S, D, S′ and T, between targets x and sources y.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Array
from ..compiled import compiled, inlined
from .elementary import cos_sin
from .hankel import FIELDS, LANES, hankel

_GEOMETRY = ("sx", "sy", "nx", "ny", "weight", "inverse", "real", "imag")
_BATCH = np.dtype(FIELDS + [(name, np.float64, LANES) for name in _GEOMETRY], align=True)


class Blend(NamedTuple):
    """The coefficients of S, D, S′ and T."""

    single: complex = 0
    double: complex = 0
    adjoint: complex = 0
    hypersingular: complex = 0

    def transposed(self) -> "Blend":
        """The blend with the roles of target and source exchanged."""
        return self._replace(double=self.adjoint, adjoint=self.double)


def sites(points: Array, normals: Array | complex = 0, weights: Array | float = 1) -> Array:
    """Pack targets or sources as the kernels read them: rows x, y, νx, νy and weight."""
    packed: Array = np.empty((5, *np.shape(points)))
    packed[0], packed[1], packed[4] = points.real, points.imag, weights
    packed[2], packed[3] = normals.real, normals.imag
    return packed


def kernel_matrix(
    wavenumber: float, blend: Blend, targets: Array, sources: Array, dtype: DTypeLike = complex
) -> Array:
    """The kernel between two sets of `sites`, times both weights; zero where points coincide."""
    if sources.shape[1] < min(LANES, targets.shape[1]):
        return kernel_matrix(wavenumber, blend.transposed(), sources, targets, dtype).T
    return _evaluate(wavenumber, blend, targets, sources[:, None, :], dtype)


def kernel_rows(wavenumber: float, blend: Blend, targets: Array, sources: Array) -> Array:
    """As `kernel_matrix`, where each target has its own row of sources."""
    return _evaluate(wavenumber, blend, targets, sources, complex)


def kernel_pairs(wavenumber: float, blend: Blend, chords: Array, steps: Array) -> Array:
    """S and D for the chords y − x, where the source's element of the curve is `steps`."""
    sources = sites(chords, -1j * steps / abs(steps), abs(steps))
    return _evaluate(wavenumber, blend, sites(np.zeros(len(chords))), sources, complex)


def plane_waves(
    wavenumber: float, on: Array, angles: Array, value: complex, slope: complex, dtype: DTypeLike
) -> Array:
    """value·u + slope·∂u/∂ν at `sites` (rows) for u = exp(ik x·d) in each direction (columns)."""
    out = np.empty((on.shape[1], len(angles)), dtype)
    along = wavenumber * np.cos(angles), wavenumber * np.sin(angles)
    _plane_waves(on, *along, complex(value), complex(slope), out)
    return out


def _evaluate(k: float, blend: Blend, targets: Array, sources: Array, dtype: DTypeLike) -> Array:
    out = np.empty((targets.shape[1], sources.shape[2]), dtype)
    packed = np.ascontiguousarray(targets), np.ascontiguousarray(sources)
    _fill(float(k), np.array(blend, complex), *packed, np.zeros(1, _BATCH), out)
    return out


@compiled
def _fill(k: float, blend: Array, targets: Array, sources: Array, work: Array, out: Array) -> None:
    batch = work[0]
    own_rows = sources.shape[1] > 1
    for start in range(0, out.shape[1], LANES):
        count = min(LANES, out.shape[1] - start)
        for i in range(out.shape[0]):
            if own_rows or i == 0:
                for lane in range(LANES):
                    j = start + min(lane, count - 1)
                    batch.sx[lane], batch.sy[lane] = sources[0, i, j], sources[1, i, j]
                    batch.nx[lane], batch.ny[lane] = sources[2, i, j], sources[3, i, j]
                    batch.weight[lane] = sources[4, i, j]
            _blend(k, blend, targets[0, i], targets[1, i], targets[2, i], targets[3, i], batch)
            weight = targets[4, i]
            for lane in range(count):
                value = complex(weight * batch.real[lane], weight * batch.imag[lane])
                out[i, np.uint64(start + lane)] = value


@compiled
def _blend(k: float, blend: Array, x: float, y: float, nx: float, ny: float, batch: Any) -> None:
    """One target against a batch of sources."""
    single, double, adjoint, hyper = blend[0], blend[1], blend[2], blend[3]
    for i in range(LANES):
        r = np.sqrt((x - batch.sx[i]) ** 2 + (y - batch.sy[i]) ** 2)
        batch.inverse[i] = 1 / r if r > 0 else 0.0
        batch.x[i] = k * r if r > 0 else 1.0
    hankel(batch)
    for i in range(LANES):
        inverse = batch.inverse[i]
        dx, dy = (x - batch.sx[i]) * inverse, (y - batch.sy[i]) * inverse
        at_target, at_source = dx * nx + dy * ny, dx * batch.nx[i] + dy * batch.ny[i]
        both = at_target * at_source
        across = (nx * batch.nx[i] + ny * batch.ny[i] - 2 * both) * inverse
        of_h0 = single + _times(hyper, k * k * both)
        of_h1 = _times(double, at_source) - _times(adjoint, at_target) + _times(hyper, across)
        h0, h1 = complex(batch.j0[i], batch.y0[i]), complex(batch.j1[i], batch.y1[i])
        value = of_h0 * h0 + of_h1 * _times(h1, k)
        scale = 0.25 * batch.weight[i] if inverse > 0 else 0.0
        batch.real[i], batch.imag[i] = -scale * value.imag, scale * value.real


@inlined
def _times(z: complex, factor: float) -> complex:
    """Two multiplications, where Numba would promote the factor and make four."""
    return complex(z.real * factor, z.imag * factor)


@compiled
def _plane_waves(
    on: Array, kx: Array, ky: Array, value: complex, slope: complex, out: Array
) -> None:
    for i in range(out.shape[0]):
        x, y, nx, ny, weight = on[0, i], on[1, i], on[2, i], on[3, i], on[4, i]
        for j in range(out.shape[1]):
            cosine, sine = cos_sin(kx[j] * x + ky[j] * y)
            factor = value + _times(1j * slope, kx[j] * nx + ky[j] * ny)
            out[i, j] = _times(factor, weight) * complex(cosine, sine)
