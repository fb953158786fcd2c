"""The scattering problem of one scene at one wavenumber."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from .._support import limits
from .._support.arrays import Array
from .._support.errors import one_of, real_number, whole_number
from ..linalg.solvers import SOLVERS, factorize
from ..scene.scene import Scene
from .derivatives import by_medium, integral, integrals_by_mode
from .kernels import Blend, kernel_matrices, sites
from .operator import BlockOperator
from .resolution import FEWEST_POINTS, body_sizes, counts_needed, points_per_wavelength
from .stations import Directions, Stations
from .wall import Region, Wall

# Entries of the largest matrix between targets and a wall that is held at once.
_ENTRIES_AT_ONCE = 2**17


@dataclass(frozen=True, kw_only=True)
class Discretization:
    """The accuracy asked for, the solver, and each body's points if the user fixes them."""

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


def unknowns_of(scene: Scene, counts: Sequence[int]) -> int:
    """The size of the system with so many points on each body."""
    pairs = zip(scene.materials, counts, strict=True)
    return sum(2 * count if each.medium else count for each, count in pairs)


def flops_of(scene: Scene, counts: Sequence[int]) -> float:
    """About the work of a solution: that of a complex LU."""
    return 8 / 3 * unknowns_of(scene, counts) ** 3


class Solution:
    """One factorization, which serves every source, every receiver and the derivative.

    `points` gives each body's count. Otherwise they follow from the tolerance, and then `stations`
    must hold the line sources and point receivers, as x + iy, unless those are far from the bodies.
    """

    def __init__(
        self,
        scene: Scene,
        wavenumber: float,
        discretization: Discretization,
        *,
        points: Sequence[int] | None = None,
        stations: Array | None = None,
    ) -> None:
        self.scene, self.wavenumber = scene, wavenumber
        tolerance, sizes = discretization.tolerance, body_sizes(scene, wavenumber)
        hypersingular = [not each.vanishes for each in scene.materials]
        if all(hypersingular) and max(sizes) < 1:
            # Small bodies that are not soft scatter weakly: what cancellation leaves over.
            weakness = max(sizes) ** (2 if any(each.medium for each in scene.materials) else 1)
            tolerance = max(tolerance * weakness, min(tolerance, 1e-13))
        if points is None and discretization.points:
            points = [discretization.points] * len(scene)
            whole_number("The number of points on all bodies", sum(points), at_most=limits.POINTS)
        elif points is None:
            points = counts_needed(scene, wavenumber, tolerance, stations)
        self.walls = [Wall(scene, i, wavenumber, count) for i, count in enumerate(points)]

        # Rounding errors grow with the phase across the scene, and with T's condition number,
        # which is about the number of points per wavelength.
        apart = max(abs(each.points[0] - scene.curves[0].points[0]) for each in scene.curves)
        conditions = (
            n / max(s, 1) for n, s, t in zip(points, sizes, hypersingular, strict=True) if t
        )
        growth = max(*sizes, wavenumber * apart, *conditions)
        # On a vanishingly small body, (kr)² would underflow.
        single = tolerance >= 1e-4 * max(1, growth / 30) and min(sizes) > 1e-9
        self._dtype = np.complex64 if single else np.complex128

        operator = BlockOperator(self.walls, self._dtype)
        waves = sum(wall.densities * size for wall, size in zip(self.walls, sizes, strict=True))
        least = points_per_wavelength(tolerance) * waves
        self._factors = factorize(operator, discretization.solver, tolerance, least)
        self._offsets = operator.offsets
        self._densities: dict[tuple[Stations, bool], list[Array]] = {}

    def densities(self, stations: Stations, receiving: bool = False) -> list[Array]:
        """For each wall, the solver's unknowns: by density, point and station.

        The waves are those of sources, or those that receivers would send.
        """
        key = stations, receiving and isinstance(stations, Directions)
        if key not in self._densities:
            self._densities[key] = self._solved(self._incident(stations, receiving))
        return self._densities[key]

    def cauchy(self, stations: Stations, receiving: bool = False) -> list[tuple[Array, Array]]:
        """For each body, u and ∂u/∂ν just outside, at its wall's points (rows) for each station."""
        pairs = zip(self.walls, self.densities(stations, receiving), strict=True)
        found = [(wall.cauchy(densities), wall.outside.density) for wall, densities in pairs]
        return [(data[0], density * data[1]) for data, density in found]

    def field(self, sources: Stations, receivers: Stations) -> Array:
        """The scattered field for each source (rows) at each receiver (columns)."""
        field = np.zeros((len(sources), len(receivers)), complex)
        for wall, layers in self._layers(None, sources):
            for (value, slope, _, _), layer in zip(wall.potentials(None), layers, strict=True):
                waves = receivers.received(
                    self.wavenumber, wall.rule.sources, value, slope, self._dtype
                )
                field += layer.T @ waves
        return field

    def derivative(
        self, sources: Stations, receivers: Stations, bandlimits: Sequence[int]
    ) -> Array:
        """The Jacobian of `field`: by unknown, source and receiver.

        Each body in turn has the columns of `fourier.real_basis` up to its bandlimit as normal
        displacements, and then its material's unknowns.
        """
        sent, received = self.densities(sources), self.densities(receivers, True)
        return self._derivative(sent, received, bandlimits)

    def gradient(
        self, sources: Stations, receivers: Stations, bandlimits: Sequence[int], weights: Array
    ) -> Array:
        """`derivative` times the weights, summed over the sources and the receivers.

        This is the adjoint method: for each source, all receivers send their waves at once.
        """
        together = self._incident(receivers, True) @ weights.T.astype(self._dtype)
        changes = self._derivative(self.densities(sources), self._solved(together), bandlimits)
        return np.trace(changes, axis1=1, axis2=2)

    def _derivative(
        self, sent: list[Array], received: list[Array], bandlimits: Sequence[int]
    ) -> Array:
        k, modes = self.wavenumber, [2 * each + 1 for each in bandlimits]
        total = sum(modes) + sum(len(each.unknown_scales()) for each in self.scene.materials)
        out: Array = np.empty((total, sent[0].shape[2], received[0].shape[2]), self._dtype)
        row = 0
        for number, wall in enumerate(self.walls):
            material, u, w = (
                wall.material,
                wall.unscaled(sent[number]),
                wall.unscaled(received[number]),
            )
            products = material.shape_derivative(k, wall.curve, u, w, wall.outside)
            integrals_by_mode(wall, products, out[row : row + modes[number]])
            row += modes[number]
            changes = [integral(wall, each) for each in material.unknown_derivatives(k, u, w)]
            if rates := material.medium_derivatives():
                by_index, by_density = by_medium(
                    number,
                    (
                        (each, each.cauchy(sent[i]), each.cauchy(received[i]))
                        for i, each in enumerate(self.walls)
                        if number in each.sides
                    ),
                )
                changes += [rate.index * by_index + rate.density * by_density for rate in rates]
            for change in changes:
                out[row] = change
                row += 1
        return out

    def waves_at(
        self, points: Array, stations: Stations, receiving: bool = False, gradient: bool = False
    ) -> Array:
        """The total field at points x + iy (rows) for each station; zero where waves cannot enter.

        With `gradient` a first axis holds the field, ∂/∂x and ∂/∂y. This is the plain trapezoidal
        rule, quick and rough: within a spacing or two of a wall its values mean nothing.
        """
        out: Array = np.zeros((3 if gradient else 1, len(points), len(stations)), self._dtype)
        regions = np.full(len(points), -1)
        for number in np.argsort([-wall.curve.area for wall in self.walls]):
            outline = shapely.polygons(self.walls[number].curve.ring(len(self.walls[number])))
            regions[shapely.contains_xy(outline, points.real, points.imag)] = number
        stride = max(16, _ENTRIES_AT_ONCE // max(map(len, self.walls)))
        for number in np.unique(regions).tolist():
            if number < 0 or self.walls[number].material.medium:
                inside = np.flatnonzero(regions == number)
                for some in np.split(inside, range(stride, len(inside), stride)):
                    region = None if number < 0 else number
                    for part, direction in enumerate((0, 1, 1j)[: len(out)]):
                        at = sites(points[some], direction)
                        out[part, some] = self._waves(region, at, part > 0, stations, receiving)
        return out if gradient else out[0]

    def radiate(self, data: Array, receivers: Stations) -> Array:
        """The radiating field of one impenetrable body, one row for each column of boundary data.

        The data are the field's values on a sound-soft curve, and otherwise those of
        −(∂u/∂ν + ikλu). For sound-soft this solves the paper's combined field equation
        (½ + D − iηS) φ = data, whose matrix is the transpose of ours up to arclength weights.
        """
        (wall,) = self.walls
        right = wall.unscaled((data * wall.weights[:, None])[None]).astype(self._dtype)
        density = self._factors.solve(right, transposed=True)
        return (density.T @ self._incident(receivers, True)).astype(complex)

    def _solved(self, right: Array) -> list[Array]:
        solved = self._factors.solve(right)
        return [
            solved[first:last].reshape(wall.densities, len(wall), -1)
            for wall, (first, last) in zip(self.walls, pairwise(self._offsets), strict=True)
        ]

    def _incident(self, stations: Stations, receiving: bool) -> Array:
        """The equations' right sides."""
        wave, parts = stations.received if receiving else stations.sent, []
        for wall in self.walls:
            if None in wall.sides:
                for weights in wall.sides[None].equations:
                    parts.append(wave(self.wavenumber, wall.rule.targets, *weights, self._dtype))
            else:
                parts.append(np.zeros((wall.densities * len(wall), len(stations)), self._dtype))
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _layers(
        self, region: Region, stations: Stations, receiving: bool = False
    ) -> list[tuple[Wall, Array]]:
        """The walls of a region, each with its layers."""
        pairs = zip(self.walls, self.densities(stations, receiving), strict=True)
        return [(wall, wall.layers(each)) for wall, each in pairs if region in wall.sides]

    def _waves(
        self, region: Region, at: Array, slope: bool, stations: Stations, receiving: bool
    ) -> Array:
        """Green's representation at `sites` of a region, or its derivative along their normals."""
        total: Array = np.zeros((at.shape[1], len(stations)), self._dtype)
        if region is None:
            wave = stations.received if receiving else stations.sent
            total += wave(self.wavenumber, at, not slope, slope, self._dtype)
        for wall, layers in self._layers(region, stations, receiving):
            k, blends = wall.sides[region].wavenumber, wall.potentials(region)
            if slope:
                blends = [Blend(adjoint=s, hypersingular=d) for s, d, _, _ in blends]
            kernels = kernel_matrices(k, blends, at, wall.rule.sources, self._dtype, nearby=True)
            for kernel, layer in zip(kernels, layers, strict=True):
                total += kernel @ layer
        return total
