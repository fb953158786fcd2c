"""A body's boundary as the solver sees it: its points, its densities and its equations.

In a region with wavenumber k and density ρ, Green's representation of the total field is

    u = u_inc + Σ σ (D u − ρ S f)

over the region's walls, with f the flux, σ = 1 where the region is outside the wall and −1 where
it is inside, and u_inc only in the background. An equation on a wall is α times the value of that
identity plus β times its normal derivative, summed over the regions on its two sides.
"""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Array
from ..scene.scene import Scene
from .kernels import Blend
from .quadrature import quadrature

#: The background is None, and any other region has the number of the body that it fills.
Region = int | None


class Side(NamedTuple):
    """The region on one side of a wall: k, ρ and σ, and (α, β) for each of the wall's equations."""

    wavenumber: complex
    density: complex
    sign: int
    equations: list[tuple[complex, complex]]


class Wall:
    """The Cauchy data are a sum of layers: u = Σ a ψ and f = Σ b ψ, with (a, b) in `terms`.

    A wall that waves cannot pass has one density and Burton and Miller's equation, which for u = 0
    is the paper's equation for ∂u/∂ν. An interface has two densities and Müller's two equations,
    in which the singular parts of T, and of S, cancel. Neither has spurious resonances. Densities
    and equations are scaled to have no units, and a diagonal of about one half.
    """

    def __init__(self, scene: Scene, number: int, k: float, count: int) -> None:
        body, self.outside = scene[number], scene.outside(number)
        self.material, self.rule = body.material, quadrature(body.curve, count)
        self.curve, self.weights = self.rule.curve, self.rule.sources[4]

        (index, density), inside = self.outside, self.material.medium
        eta = max(abs(k * index), 2 * np.pi / body.curve.perimeter)
        value, flux = self.material.cauchy(k, count)
        self.sides: dict[Region, Side] = {}
        self.terms: list[tuple[complex, complex]]
        #: Where the material varies along the wall: the factors from the density to the layers.
        self.profile: Array | None = None
        if inside is None:
            equations: list[tuple[complex, complex]] = [(-1j, 1 / eta)]
            if isinstance(value, np.ndarray) or isinstance(flux, np.ndarray):
                unit = 1 / np.maximum(abs(value), abs(density * flux) / eta).max()
                self.terms = [(unit, 0), (0, unit)]
                self.profile = np.array(np.broadcast_arrays(value, flux))
            else:
                unit = 1 / max(abs(value), abs(density * flux) / eta)
                self.terms = [(unit * value, unit * flux)]
            self._units = [float(unit)]
        else:
            share = abs(density) / (abs(density) + abs(inside.density))
            equations = [(1 - share, 0), (0, share / eta)]
            within: list[tuple[complex, complex]] = [(share, 0), (0, share / eta)]
            self.sides[number] = Side(k * inside.index, inside.density, -1, within)
            self._units = [1, eta / abs(density)]
            self.terms = [(value, 0), (0, self._units[1] * flux)]
        self.sides[scene.parents[number]] = Side(k * index, density, 1, equations)
        self.densities = len(equations)

    def __len__(self) -> int:
        return len(self.weights)

    def potentials(self, region: Region) -> list[Blend]:
        """For each layer, the kernel that gives its part of the field in a region."""
        _, density, sign, _ = self.sides[region]
        return [Blend(-sign * density * b, sign * a) for a, b in self.terms]

    def layers(self, densities: Array) -> Array:
        """The layers, from the solver's densities: by layer, point and station."""
        if self.profile is None:
            return densities
        return self.profile[:, :, None].astype(densities.dtype) * densities

    def cauchy(self, densities: Array) -> Array:
        """The field and its flux: by kind, point and station."""
        terms = np.transpose(self.terms).astype(densities.dtype)
        return np.tensordot(terms, self.layers(densities), axes=1)

    def unscaled(self, densities: Array) -> Array:
        """The solver's densities as the material defines them."""
        parts = [each * unit for each, unit in zip(densities, self._units, strict=True)]
        return parts[0] if len(parts) == 1 else np.array(parts)
