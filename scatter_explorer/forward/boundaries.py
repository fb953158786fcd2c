"""Boundary conditions.

A condition says how the one unknown density gives the total field's values u and ∂u/∂ν on the
boundary, and how the measured field changes with the shape and with the condition's own unknowns.
"""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from .._support.arrays import Array
from .._support.errors import one_of, real_number
from ..geometry import fourier
from ..geometry.curve import Curve

#: Pairs (f, g) that stand for the sum of ∫ f g ds, f for each source and g for each receiver.
Products = list[tuple[Array, Array]]

_LARGEST_IMPEDANCE = 1000.0


class Boundary(ABC):
    """In the derivatives, `u` is the density for the sources and `w` that for the receivers."""

    @abstractmethod
    def cauchy(self, k: float) -> tuple[complex, complex]:
        """The factors that take the density to u and to ∂u/∂ν."""

    @abstractmethod
    def shape_derivative(self, k: float, curve: Curve, u: Array, w: Array) -> Products:
        """The change of the field is these integrals with the normal displacement as weight."""

    def unknown_derivatives(self, k: float, u: Array, w: Array) -> list[Products]:
        """The change of the field with each of the condition's own unknowns."""
        return []

    def moved(self, change: Array) -> "Boundary":
        """The condition after a change of its unknowns."""
        return self

    def unknown_scales(self) -> list[float]:
        """For each unknown, a change that alters the field about as much as it can."""
        return []

    def guesses(self) -> list["Boundary"]:
        """The conditions from which to choose a start."""
        return [self]


@dataclass(frozen=True)
class SoundSoft(Boundary):
    """u = 0. The density is ∂u/∂ν."""

    def cauchy(self, k: float) -> tuple[complex, complex]:
        return 0, 1

    def shape_derivative(self, k: float, curve: Curve, u: Array, w: Array) -> Products:
        return [(-u, w)]


@dataclass(frozen=True)
class Impedance(Boundary):
    """∂u/∂ν + ikλu = 0 with a constant λ = `value`; λ = 0 is sound-hard. The density is u.

    An inversion recovers λ with the shape if `unknown` is set; `value` is then one first guess.
    """

    value: float = 1.0
    _: KW_ONLY
    unknown: bool = False

    def __post_init__(self) -> None:
        value = real_number("impedance", self.value, at_least=0, at_most=_LARGEST_IMPEDANCE)
        object.__setattr__(self, "value", value)

    def cauchy(self, k: float) -> tuple[complex, complex]:
        return 1, -1j * k * self.value

    def shape_derivative(self, k: float, curve: Curve, u: Array, w: Array) -> Products:
        """∫ p (∂ₛu ∂ₛw + (k² (λ² − 1) + ikλκ) u w) ds, with κ the curvature."""
        weight = k**2 * (self.value**2 - 1) + 1j * k * self.value * curve.curvature
        along_u, along_w = (fourier.derivative(f) / curve.speed[:, None] for f in (u, w))
        return [(along_u, along_w), (weight[:, None] * u, w)]

    def unknown_derivatives(self, k: float, u: Array, w: Array) -> list[Products]:
        return [[(1j * k * u, w)]] if self.unknown else []

    def moved(self, change: Array) -> "Impedance":
        value = np.clip(self.value + change.sum(), 0, _LARGEST_IMPEDANCE)
        return replace(self, value=float(value))

    def unknown_scales(self) -> list[float]:
        return [1 + self.value] if self.unknown else []

    def guesses(self) -> list[Boundary]:
        values = dict.fromkeys([self.value, 0.1, 0.4, 2.5, 8.0]) if self.unknown else [self.value]
        return [replace(self, value=value) for value in values]


BOUNDARIES: dict[str, Boundary] = {
    "soft": SoundSoft(),
    "hard": Impedance(0.0),
    "impedance": Impedance(1.0, unknown=True),
}


def as_boundary(boundary: str | Boundary) -> Boundary:
    """The condition of that name. By name alone, an impedance is 1 and yet to be recovered."""
    if isinstance(boundary, Boundary):
        return boundary
    return BOUNDARIES[one_of("boundary", boundary, BOUNDARIES)]
