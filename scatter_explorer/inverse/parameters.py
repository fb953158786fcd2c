"""How one real vector stands for a change of a scene. Nothing else slices that vector."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._support.arrays import Array
from ..geometry import fourier
from ..geometry.curve import Curve
from ..scene.scene import Body, Scene
from .bending import bending_equations

# The trust region: a displacement times k, and as a fraction of |Γ|/2π. The first turns an echo's
# phase by 1.4 radians, which is as far as the linearization holds.
_PHASE, _FRACTION = 0.7, 0.25


class Block(NamedTuple):
    """One body's unknowns: its normal displacement in `fourier.real_basis`, then its material's."""

    body: Body
    bandlimit: int
    shape: slice
    material: slice

    @property
    def radius(self) -> float:
        """|Γ|/2π."""
        return self.body.curve.perimeter / (2 * np.pi)


class Parameters:
    """The unknowns of a scene whose curves are sampled by arclength, body after body."""

    def __init__(self, scene: Scene, bandlimits: Sequence[int], wavenumber: float) -> None:
        self._wavenumber, self._blocks, self.size = wavenumber, [], 0
        for body, bandlimit in zip(scene, bandlimits, strict=True):
            middle = self.size + 2 * bandlimit + 1
            end = middle + len(body.material.unknown_scales())
            self._blocks.append(
                Block(body, bandlimit, slice(self.size, middle), slice(middle, end))
            )
            self.size = end

    def __iter__(self) -> Iterator[Block]:
        return iter(self._blocks)

    @property
    def of_shape(self) -> Array:
        """Which unknowns are displacements."""
        mask = np.zeros(self.size, bool)
        for block in self:
            mask[block.shape] = True
        return mask

    def up_to(self, bandlimits: Sequence[int]) -> Array:
        """The places of the unknowns that remain under lower bandlimits."""
        places: list[int] = []
        for (_, _, shape, material), bandlimit in zip(self, bandlimits, strict=True):
            places += range(shape.start, shape.start + 2 * bandlimit + 1)
            places += range(material.start, material.stop)
        return np.array(places)

    def displacements(self, change: Array) -> list[Array]:
        """For each body, the normal displacement at its points; columns are kept."""
        return [fourier.from_real_basis(change[each.shape], len(each.body.curve)) for each in self]

    def moved(self, change: Array) -> Scene:
        """The scene after the change, neither filtered nor checked."""
        return Scene(
            Body(
                Curve(body.curve.points + push * body.curve.normal),
                body.material.moved(change[material]),
            )
            for (body, _, _, material), push in zip(self, self.displacements(change), strict=True)
        )

    def length(self, change: Array) -> float:
        """The largest displacement, as a fraction of the trust region."""
        pushes = zip(self, self.displacements(change), strict=True)
        return max(abs(push).max() / self._reach(block) for block, push in pushes)

    def metric(self) -> Array:
        """The diagonal of a Sobolev norm in which the trust region has about unit size.

        Ripples shorter than two wavelengths cost more, as their slope does.
        """
        diagonal = np.empty(self.size)
        for block in self:
            order = fourier.basis_modes(block.bandlimit) / (1 + self._wavenumber * block.radius / 2)
            diagonal[block.shape] = (1 + order**2) / self._reach(block) ** 2
            diagonal[block.material] = np.power(block.body.material.unknown_scales(), -2.0)
        return diagonal

    def bending_equations(self) -> tuple[Array, Array]:
        """The normal equations of the sum of the curves' bending energies."""
        matrix, gradient = np.zeros((self.size, self.size)), np.zeros(self.size)
        for body, bandlimit, shape, _ in self:
            matrix[shape, shape], gradient[shape] = bending_equations(body.curve, bandlimit)
        return matrix, gradient

    def spreads(self) -> Array:
        """A wide prior: the standard deviation of each unknown before any data are seen."""
        spreads = np.empty(self.size)
        for block in self:
            spreads[block.shape] = block.radius / 4
            spreads[block.material] = 10 * np.array(block.body.material.unknown_scales())
        return spreads

    def translations(self) -> Array:
        """Two columns: the changes that shift the whole scene in x and in y."""
        shifts = np.zeros((self.size, 2))
        for body, bandlimit, shape, _ in self:
            basis = fourier.real_basis(len(body.curve), bandlimit)
            shifts[shape] = basis.T @ body.curve.normal.view(float).reshape(-1, 2) / len(basis)
        return shifts

    @property
    def reach(self) -> float:
        """The largest displacement within the trust region."""
        return max(map(self._reach, self))

    def _reach(self, block: Block) -> float:
        return min(_PHASE / self._wavenumber, _FRACTION * block.radius)
