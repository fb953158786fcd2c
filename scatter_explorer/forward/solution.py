"""The scattering problem on one curve at one wavenumber."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._support import limits
from .._support.arrays import Array
from .._support.errors import InputError, one_of, real_number, whole_number
from ..linalg.solvers import SOLVERS, factorize
from ..scene.material import Products
from ..scene.scene import Scene
from .kernels import Blend, sites
from .nystrom import NystromMatrix
from .resolution import FEWEST_POINTS, points_needed, wavelengths_round
from .stations import Stations

# Entries of the largest intermediate array of a Jacobian.
_CHUNK = 2**16


@dataclass(frozen=True, kw_only=True)
class Discretization:
    """The accuracy asked for, the solver, and the number of points if the user fixes it."""

    tolerance: float = 1e-12
    solver: str = "auto"
    points: int | None = None

    def __post_init__(self) -> None:
        real_number("tolerance", self.tolerance, at_least=1e-15, at_most=0.1)
        one_of("solver", self.solver, SOLVERS)
        if self.points is not None:
            most = limits.DENSE_POINTS if self.solver == "dense" else limits.POINTS
            points = whole_number("points", self.points, at_least=FEWEST_POINTS, at_most=most)
            object.__setattr__(self, "points", points)


class Solution:
    """One factorization, which serves every source, every receiver and the derivative.

    Green's representation u = u_inc + Du − S ∂u/∂ν gives, on the boundary and for any condition,

        (½ + S′ − iηS) ∂u/∂ν − (T + iη(½ − D)) u = ∂u_inc/∂ν − iη u_inc.

    With u = 0 this is the paper's equation for ∂u/∂ν; otherwise it is Burton and Miller's. It has
    no spurious resonances for η > 0.
    """

    def __init__(
        self,
        scene: Scene,
        wavenumber: float,
        discretization: Discretization,
        *,
        points: Sequence[int] | None = None,
    ) -> None:
        if len(scene) > 1 or scene[0].material.medium:
            raise InputError("The solver takes one impenetrable body.")
        curve, boundary = scene[0].curve, scene[0].material
        tolerance = discretization.tolerance
        size = wavelengths_round(curve, wavenumber)
        value, slope = boundary.cauchy(wavenumber)
        if value and size < 1:
            # A small hard obstacle scatters weakly: its field is what cancellation leaves over.
            tolerance = max(tolerance * size, min(tolerance, 1e-13))
        count = (
            points[0]
            if points
            else discretization.points or points_needed(curve, wavenumber, tolerance)
        )
        self.curve = curve = curve.resampled(count)
        self.wavenumber, self.boundary = wavenumber, boundary
        self._eta = eta = wavenumber / min(size, 1)
        self._weights = curve.speed * (2 * np.pi / count)
        self._sites = sites(curve.points, curve.normal)
        self._dtype = _precision(tolerance, size, count, hypersingular=bool(value))
        blend = Blend(-1j * eta * slope, 1j * eta * value, slope, -value)
        matrix = NystromMatrix(
            curve, wavenumber, (slope - 1j * eta * value) / 2, blend, self._dtype
        )
        self._factors = factorize(matrix, discretization.solver, tolerance)
        self._densities: dict[Stations, Array] = {}

    def density(self, sources: Stations) -> Array:
        """The density at the curve's points (rows) for each source (columns)."""
        if sources not in self._densities:
            right = sources.sent(self.wavenumber, self._sites, -1j * self._eta, 1, self._dtype)
            self._densities[sources] = self._factors.solve(right)
        return self._densities[sources]

    def field(self, sources: Stations, receivers: Stations) -> Array:
        """The scattered field for each source (rows) at each receiver (columns)."""
        value, slope = self.boundary.cauchy(self.wavenumber)
        waves = receivers.received(self.wavenumber, self._sites, -slope, value, self._dtype)
        return (self._weighted(self.density(sources)).T @ waves).astype(complex)

    def derivative(
        self, sources: Stations, receivers: Stations, bandlimits: Sequence[Array | int]
    ) -> Array:
        """The change of `field` for each column of normal displacements at the curve's points.

        A bandlimit b stands for the columns of `fourier.real_basis`, and is quicker, by FFT.
        The first axis counts the displacements, followed by the boundary condition's unknowns.
        """
        k, u = self.wavenumber, self.density(sources)
        w = self._factors.solve(receivers.received(k, self._sites, -1j * self._eta, 1, self._dtype))
        parts = [
            self._integrals(self.boundary.shape_derivative(k, self.curve, u, w), bandlimits[0])
        ]
        for products in self.boundary.unknown_derivatives(k, u, w):
            parts.append(self._integrals(products, 0))
        return np.concatenate(parts) if len(parts) > 1 else parts[0]

    def radiate(self, data: Array, receivers: Stations) -> Array:
        """The radiating field whose boundary data are the columns of `data`, one row for each.

        The data are the field's values on a sound-soft curve, and otherwise those of
        −(∂u/∂ν + ikλu). For sound-soft this solves the paper's combined field equation
        (½ + D − iηS) φ = data, whose matrix is the transpose of ours up to arclength weights.
        """
        density = self._factors.solve(self._weighted(data), transposed=True)
        waves = receivers.received(self.wavenumber, self._sites, -1j * self._eta, 1, self._dtype)
        return (density.T @ waves).astype(complex)

    def _weighted(self, values: Array) -> Array:
        return (values * self._weights[:, None]).astype(self._dtype)

    def _integrals(self, products: Products, weights: Array | int) -> Array:
        """Σ ∫ weight f g ds for each weight, source and receiver."""
        pairs: Products = [
            (self._weighted(f), g.astype(self._dtype, order="C")) for f, g in products
        ]
        (count, sources), receivers = pairs[0][0].shape, pairs[0][1].shape[1]
        if isinstance(weights, np.ndarray):
            weights = weights.astype(np.finfo(self._dtype).dtype)
            rows = weights.shape[1]
        else:
            rows = 2 * weights + 1
        out: Array = np.empty((rows, sources, receivers), self._dtype)
        stride = max(1, _CHUNK // (count * receivers))
        for start in range(0, sources, stride):
            some = slice(start, start + stride)
            first, *rest = (f[:, some, None] * g[:, None, :] for f, g in pairs)
            values = np.ascontiguousarray(sum(rest, first))
            if isinstance(weights, np.ndarray):
                sums = weights.T @ values.reshape(count, -1).view(weights.dtype)
                out[:, some] = sums.view(self._dtype).reshape(rows, *values.shape[1:])
            else:
                _sums_against_basis(values, out[:, some])
        return out


def _sums_against_basis(values: Array, out: Array) -> None:
    """Fill `out` with `fourier.real_basis`ᵀ `values`, which are overwritten."""
    count, modes = len(values), np.arange(1, len(out) // 2 + 1)
    # With the default norm, NumPy transforms single precision in double, and ten times slower.
    spectrum = np.fft.fft(values, axis=0, norm="forward", out=values)
    up, down = spectrum[modes % count], spectrum[-modes % count]
    np.multiply(spectrum[0], count, out=out[0])
    np.multiply(up + down, count * 0.5**0.5, out=out[1::2])
    np.multiply(up - down, count * 0.5**0.5 * 1j, out=out[2::2])


def _precision(tolerance: float, size: float, count: int, *, hypersingular: bool) -> type:
    """Single precision, where its rounding errors stay well below the tolerance.

    They grow with the phase across the obstacle, and with T's condition number, which is about the
    number of points per wavelength. On a vanishingly small obstacle, (kr)² would underflow.
    """
    growth = max(size, count / max(size, 1) if hypersingular else 0)
    return (
        np.complex64 if tolerance >= 1e-4 * max(1, growth / 30) and size > 1e-9 else np.complex128
    )
