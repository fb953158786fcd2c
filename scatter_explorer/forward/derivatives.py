"""The boundary integrals of a source's wave times a receiver's, which make up a Jacobian."""

from collections.abc import Iterable

import numpy as np

from .._support.arrays import Array
from ..scene.material import Products, along
from .wall import Wall

# Entries of the largest intermediate array.
_CHUNK = 2**16


def integral(wall: Wall, products: Products) -> Array:
    """Σ ∫ f g ds for each source and receiver."""
    first, *rest = ((f * wall.weights[:, None]).astype(g.dtype).T @ g for f, g in products)
    return sum(rest, first)


def weighted_integrals(wall: Wall, products: Products, weights: Array | int, out: Array) -> None:
    """Fill `out` with Σ ∫ weight f g ds for each weight, source and receiver.

    The weights are columns, or a bandlimit that stands for those of `fourier.real_basis`.
    """
    pairs: Products = [
        ((f * wall.weights[:, None]).astype(out.dtype), np.ascontiguousarray(g, out.dtype))
        for f, g in products
    ]
    count, (rows, sources, receivers) = len(wall), out.shape
    if isinstance(weights, np.ndarray):
        weights = weights.astype(out.real.dtype)
    stride = max(1, _CHUNK // (count * receivers))
    for start in range(0, sources, stride):
        some = slice(start, start + stride)
        first, *rest = (f[:, some, None] * g[:, None, :] for f, g in pairs)
        values = np.ascontiguousarray(sum(rest, first))
        if isinstance(weights, np.ndarray):
            sums = weights.T @ values.reshape(count, -1).view(weights.dtype)
            out[:, some] = sums.view(out.dtype).reshape(rows, *values.shape[1:])
        else:
            _sums_against_basis(values, out[:, some])


def _sums_against_basis(values: Array, out: Array) -> None:
    """Fill `out` with `fourier.real_basis`ᵀ `values`, which are overwritten."""
    count, modes = len(values), np.arange(1, len(out) // 2 + 1)
    # With the default norm, NumPy transforms single precision in double, and ten times slower.
    spectrum = np.fft.fft(values, axis=0, norm="forward", out=values)
    up, down = spectrum[modes % count], spectrum[-modes % count]
    np.multiply(spectrum[0], count, out=out[0])
    np.multiply(up + down, count * 0.5**0.5, out=out[1::2])
    np.multiply(up - down, count * 0.5**0.5 * 1j, out=out[2::2])


def by_medium(region: int, walls: Iterable[tuple[Wall, Array, Array]]) -> Array:
    """The change of the field with a region's log index and log density.

    `walls` are the region's, each with the Cauchy data (u, f) of the sources and (w, g) of the
    receivers. The changes are the area integrals 2k²/ρ ∬ u w and 1/ρ ∬ ∇u·∇w − k² u w. Rellich's
    identity and Green's turn them into

        ∮ x·ν (ρ f g − ∂ₛu ∂ₛw/ρ + k² u w/ρ) + x·τ (∂ₛu g + f ∂ₛw) ds   and   ∮ u g ds.
    """
    by_index, by_density, origin = [], [], None
    for wall, (u, f), (w, g) in walls:
        k, rho, sign, _ = wall.sides[region]
        curve = wall.curve
        origin = curve.points.mean() if origin is None else origin
        x = -sign * ((curve.points - origin) / curve.normal)[:, None]
        along_u, along_w = along(curve, u), along(curve, w)
        products = [
            (x.real * rho * f + x.imag * along_u, g),
            (x.imag * f - x.real * along_u / rho, along_w),
            (x.real * k**2 / rho * u, w),
        ]
        by_index.append(integral(wall, products))
        by_density.append(integral(wall, [(-sign * u, g)]))
    return np.sum([by_index, by_density], axis=1)
