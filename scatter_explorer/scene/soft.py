"""The sound-soft (Dirichlet) boundary: a metal under TM waves."""

from dataclasses import dataclass

from .._support.arrays import Array
from ..geometry.curve import Curve
from .material import BACKGROUND, Material, Medium, Products


@dataclass(frozen=True)
class SoundSoft(Material):
    """u = 0. The density is the flux."""

    @property
    def name(self) -> str:
        return "soft"

    def describe(self) -> str:
        return "sound-soft"

    def cauchy(self, k: float, count: int = 1) -> tuple[complex, complex]:
        return 0, 1

    def shape_derivative(
        self, k: float, curve: Curve, u: Array, w: Array, outside: Medium = BACKGROUND
    ) -> Products:
        """−∫ p ∂u/∂ν ∂w/∂ν ds/ρ."""
        return [(-outside.density * u, w)]
