"""The boundary integrals of a source's wave times a receiver's, which make up a Jacobian."""

from collections.abc import Iterable

import numpy as np

from .._support.arrays import Array
from .._support.compiled import compiled
from ..geometry import fourier
from ..scene.material import Products, along
from .elementary import like, times
from .wall import Wall

# Entries of the largest intermediate array.
_CHUNK = 2**17


def integral(wall: Wall, products: Products) -> Array:
    """Σ ∫ f g ds for each source and receiver."""
    first, *rest = ((f * wall.weights[:, None]).astype(g.dtype).T @ g for f, g in products)
    return sum(rest, first)


def integrals_by_mode(wall: Wall, products: Products, out: Array) -> None:
    """Fill `out` with Σ ∫ p f g ds for each p of `fourier.real_basis`, source and receiver.

    The cosines see the integrand's even part and the sines its odd part, on half the points. At
    the bandlimits of an inversion, those two matrix products are quicker than FFTs.
    """
    count, (modes, sources, receivers) = len(wall), out.shape
    first, second = (np.array(each, out.dtype, order="C") for each in zip(*products, strict=True))
    rows = out.reshape(modes, -1).view(out.real.dtype)
    basis = fourier.real_basis(count, modes // 2)[: count // 2 + 1].T.astype(rows.dtype, order="C")
    stride = max(1, _CHUNK // (count * receivers))
    for start in range(0, sources, stride):
        parts = np.zeros((2, count // 2 + 1, min(stride, sources - start), receivers), out.dtype)
        _fold(first, second, wall.weights, start, parts)
        even, odd = parts.reshape(2, count // 2 + 1, -1).view(rows.dtype)
        some = rows[:, 2 * start * receivers :][:, : even.shape[1]]
        np.matmul(basis[0], even, out=some[0])
        np.matmul(basis[1::2], even, out=some[1::2])
        np.matmul(basis[2::2], odd, out=some[2::2])


@compiled
def _fold(first: Array, second: Array, weights: Array, start: int, parts: Array) -> None:
    """Add the sum and the difference of the weighted products at the points j and −j to `parts`."""
    count = len(weights)
    for j in range(parts.shape[1]):
        mirror = count - j if j else 0
        here = like(first[0, 0, 0].real, weights[j])
        there = like(here, 0 if mirror == j else weights[mirror])
        for p in range(len(first)):
            for s in range(parts.shape[2]):
                f, g = (
                    times(first[p, j, start + s], here),
                    times(first[p, mirror, start + s], there),
                )
                for r in range(parts.shape[3]):
                    one, other = f * second[p, j, r], g * second[p, mirror, r]
                    parts[0, j, s, r] += one + other
                    parts[1, j, s, r] += one - other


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
