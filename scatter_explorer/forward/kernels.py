"""Matrices of Helmholtz kernels.

With G = (i/4) H₀(k|x − y|), every kernel in the package is a blend

    s G + d ∂G/∂ν(y) + s′ ∂G/∂ν(x) + t ∂²G/∂ν(x)∂ν(y)

of those of the operators S, D, S′ and T, between targets x and sources y. Several blends at one
wavenumber share their Hankel functions. The wavenumber may have a positive imaginary part.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._support.arrays import Array
from .._support.compiled import compiled, inlined
from ..geometry.curve import modulus
from .damped_hankel import DAMPED_FIELDS, damped_hankel, polynomials
from .elementary import cos_sin, like, times
from .hankel import FIELDS, LANES, hankel

# Positions stay in double precision, because neighbours' coordinates nearly cancel.
_WORKING = (
    *FIELDS,
    *DAMPED_FIELDS,
    "nx",
    "ny",
    "weight",
    "inverse",
    "at_target",
    "at_source",
    "across",
    "re",
    "im",
)
_BATCHES = {
    np.dtype(dtype): np.dtype(
        [("sx", float, LANES), ("sy", float, LANES)] + [(name, real, LANES) for name in _WORKING]
    )
    for dtype, real in ((np.complex64, np.float32), (np.complex128, np.float64))
}


class Blend(NamedTuple):
    """The coefficients of S, D, S′ and T."""

    single: complex = 0
    double: complex = 0
    adjoint: complex = 0
    hypersingular: complex = 0


#: Wavenumbers, each with the same number of blends as rows. Their kernels are summed, row by row.
Kernels = Sequence[tuple[complex, Array]]
# The order of a blend's coefficients when target and source exchange roles.
_TRANSPOSED = [0, 2, 1, 3]


def sites(points: Array, normals: Array | complex = 0, weights: Array | float = 1) -> Array:
    """Pack targets or sources as the kernels read them: rows x, y, νx, νy and weight."""
    packed: Array = np.empty((5, *np.shape(points)))
    packed[0], packed[1], packed[4] = points.real, points.imag, weights
    packed[2], packed[3] = normals.real, normals.imag
    return packed


def kernel_matrices(
    wavenumber: complex,
    blends: ArrayLike,
    targets: Array,
    sources: Array,
    dtype: DTypeLike = complex,
    *,
    nearby: bool = False,
) -> Array:
    """Each blend between two sets of `sites`, times both weights; zero where points coincide.

    They are computed in double precision, unless the points are so `nearby` that the phase kr may
    be rounded to `dtype` too. In single precision the relative error is then about 4e-7 (1 + kr).
    """
    working, blends = dtype if nearby else complex, np.asarray(blends, complex)
    if sources.shape[1] < min(LANES // 2, targets.shape[1]):
        turned = blends.take(_TRANSPOSED, axis=1)
        entries = _evaluate(wavenumber, turned, sources, targets[:, None], working).swapaxes(1, 2)
    else:
        entries = _evaluate(wavenumber, blends, targets, sources[:, None], working)
    return entries.astype(dtype, copy=False)


def kernel_sum(kernels: Kernels, targets: Array, sources: Array | None, dtype: DTypeLike) -> Array:
    """The kernels between `nearby` sites, by blend, target and source.

    Without `sources` the targets serve as both, only the source's weight counts, and the entries on
    either side of the diagonal share their Hankel functions.
    """
    total, *rest = (
        _evaluate(k, blends, targets, targets[:, None], dtype, mirrored=True)
        if sources is None
        else kernel_matrices(k, blends, targets, sources, dtype, nearby=True)
        for k, blends in kernels
    )
    for entries in rest:
        total += entries
    return np.ascontiguousarray(total, dtype)


def kernel_rows(
    wavenumber: complex, blends: ArrayLike, targets: Array, sources: Array, *, pole: bool = True
) -> Array:
    """As `kernel_matrices`, where each target has its own row of sources.

    Without H₁'s `pole`, the kernels lack those of Laplace's equation for D, S′ and T.
    """
    return _evaluate(wavenumber, np.asarray(blends, complex), targets, sources, complex, pole=pole)


def kernel_pairs(wavenumber: complex, blends: ArrayLike, chords: Array, steps: Array) -> Array:
    """S and D for the chords y − x, where the source's element of the curve is `steps`."""
    sources = sites(chords, -1j * steps / abs(steps), abs(steps))
    return kernel_rows(wavenumber, blends, sites(np.zeros(len(chords))), sources)


def plane_waves(
    wavenumber: float,
    on: Array,
    directions: Array,
    value: complex,
    slope: complex,
    dtype: DTypeLike,
) -> Array:
    """value·u + slope·∂u/∂ν at `sites` (rows) for u = exp(ik x·d) for each d (columns).

    The `directions` are two rows, of cosines and of sines.
    """
    out = np.empty((on.shape[1], directions.shape[1]), dtype)
    k, on = float(wavenumber), np.ascontiguousarray(on, float)
    _plane_waves(k, on, directions, complex(value), complex(1j * k * slope), out)
    return out


def _evaluate(
    k: complex,
    blends: Array,
    targets: Array,
    sources: Array,
    dtype: DTypeLike,
    mirrored: bool = False,
    pole: bool = True,
) -> Array:
    k = complex(k)
    # Absorption is rare enough to do without a compilation for single precision.
    tables = polynomials(k / abs(k)) if k.imag else None
    out = np.empty((len(blends), targets.shape[1], sources.shape[2]), complex if k.imag else dtype)
    packed = np.ascontiguousarray(targets), np.ascontiguousarray(sources)
    scaled = np.empty((2, len(blends), 5), out.dtype)
    _fill(k, tables, blends, *packed, mirrored, pole, scaled, np.zeros(1, _BATCHES[out.dtype]), out)
    return out


@compiled
def _fill(
    k: complex,
    tables: Array | None,
    blends: Array,
    targets: Array,
    sources: Array,
    mirrored: bool,
    pole: bool,
    scaled: Array,
    work: Array,
    out: Array,
) -> None:
    # Lengths are measured in units of 1/|k|. T's term in H₀ has a coefficient of its own, for k².
    size, batch, own_rows = modulus(k), work[0], sources.shape[1] > 1
    for b in range(len(blends)):
        for turned in range(2):
            scaled[turned, b, 0] = 0.25j * blends[b, 0]
            scaled[turned, b, 1] = 0.25j * size * blends[b, 1 + turned]
            scaled[turned, b, 2] = 0.25j * size * blends[b, 2 - turned]
            scaled[turned, b, 3] = 0.25j * size * size * blends[b, 3]
            scaled[turned, b, 4] = 0.25j * k * k * blends[b, 3]
    for start in range(0, out.shape[2], LANES):
        count = min(LANES, out.shape[2] - start)
        for i in range(start + count if mirrored else out.shape[1]):
            if own_rows or i == 0:
                for lane in range(LANES):
                    j = start + min(lane, count - 1)
                    batch.sx[lane], batch.sy[lane] = sources[0, i, j], sources[1, i, j]
                    batch.nx[lane], batch.ny[lane] = sources[2, i, j], sources[3, i, j]
                    batch.weight[lane] = sources[4, i, j]
            _geometry(size, targets[0, i], targets[1, i], targets[2, i], targets[3, i], batch)
            if tables is None:
                hankel(batch, pole)
            else:
                damped_hankel(times(k, 1 / size), tables, batch, pole)
            weight = like(batch.x[0], targets[4, i])
            outer = like(weight, 1) if mirrored else weight
            for b in range(len(blends)):
                for turned in range(2 if mirrored and i < start else 1):
                    _blend(scaled, turned, b, batch)
                    if turned:
                        for lane in range(count):
                            value = complex(batch.re[lane], batch.im[lane])
                            out[b, np.uint64(start + lane), i] = times(value, weight)
                    else:
                        for lane in range(count):
                            value = complex(batch.re[lane], batch.im[lane])
                            factor = outer * batch.weight[lane]
                            out[b, i, np.uint64(start + lane)] = times(value, factor)


@inlined
def _geometry(k: float, x: float, y: float, target_nx: float, target_ny: float, batch: Any) -> None:
    """kr, and the angles that the kernels need, between one target and a batch of sources."""
    one = like(batch.x[0], 1)
    zero, nx, ny = like(one, 0), like(one, target_nx), like(one, target_ny)
    for i in range(LANES):
        dx, dy = like(one, k * (x - batch.sx[i])), like(one, k * (y - batch.sy[i]))
        r = np.sqrt(dx * dx + dy * dy)
        batch.x[i] = r if r > zero else one
        batch.inverse[i] = inverse = one / r if r > zero else zero
        batch.at_target[i] = at_target = (dx * nx + dy * ny) * inverse
        batch.at_source[i] = at_source = (dx * batch.nx[i] + dy * batch.ny[i]) * inverse
        both = at_target * at_source
        batch.across[i] = (nx * batch.nx[i] + ny * batch.ny[i] - (both + both)) * inverse


@inlined
def _blend(scaled: Array, turned: int, b: int, batch: Any) -> None:
    single, double, adjoint = scaled[turned, b, 0], scaled[turned, b, 1], scaled[turned, b, 2]
    hyper, hyper_of_h0 = scaled[turned, b, 3], scaled[turned, b, 4]
    zero = like(batch.x[0], 0)
    for i in range(LANES):
        at_target, at_source = batch.at_target[i], batch.at_source[i]
        of_h0 = single + times(hyper_of_h0, at_target * at_source)
        of_h1 = times(double, at_source) - times(adjoint, at_target)
        of_h1 += times(hyper, batch.across[i])
        value = of_h0 * complex(batch.j0[i], batch.y0[i]) + of_h1 * complex(
            batch.j1[i], batch.y1[i]
        )
        apart = batch.inverse[i] > zero
        batch.re[i], batch.im[i] = value.real if apart else zero, value.imag if apart else zero


@compiled
def _plane_waves(k: float, on: Array, ds: Array, value: complex, rate: complex, out: Array) -> None:
    one = like(out[0, 0].real, 1)
    for i in range(out.shape[0]):
        x, y, nx, ny, weight = k * on[0, i], k * on[1, i], on[2, i], on[3, i], on[4, i]
        scaled = complex(like(one, weight * value.real), like(one, weight * value.imag))
        turned = complex(like(one, weight * rate.real), like(one, weight * rate.imag))
        for j in range(out.shape[1]):
            dx, dy = ds[0, j], ds[1, j]
            # Whole turns are taken off in double precision, and the rest is done in the result's.
            phase = dx * x + dy * y
            cosine, sine = cos_sin(like(one, phase - 2 * np.pi * np.floor(phase * (0.5 / np.pi))))
            factor = scaled + times(turned, like(one, dx * nx + dy * ny))
            out[i, j] = factor * complex(cosine, sine)
