"""The impedance (Robin) boundary, of which the sound-hard (Neumann) one is a case."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from .._support import limits
from .._support.arrays import Array, frozen
from .._support.errors import InputError, real_number, whole_number
from ..geometry import fourier
from ..geometry.curve import Curve
from .material import BACKGROUND, Material, Medium, Products, Quantity, along, standard_errors

#: From here on a boundary is sound-soft to a thousandth.
LARGEST_IMPEDANCE = 1000.0
# Past this, the data cannot tell the modes of λ from those of the shape.
_MOST_EXTENDED = 8


@dataclass(frozen=True)
class Impedance(Material):
    """∂u/∂ν + ikλu = 0 with λ = `value`; λ = 0 is sound-hard. The density is u.

    A λ that varies is given by samples at equal steps of the curve's parameter, such as one for
    each of its points. An inversion recovers λ with the shape if `unknown` is set, in Fourier
    modes up to `bandlimit`; `value` is then one first guess.
    """

    value: Any = 1.0
    _: KW_ONLY
    unknown: bool = False
    bandlimit: int = 0

    def __post_init__(self) -> None:
        given = self.value
        if isinstance(given, list | tuple | np.ndarray):
            samples = frozen("The impedance", given, float)
            if samples.ndim != 1 or not 0 < len(samples) <= limits.POINTS:
                raise InputError(
                    f"The impedance must be a number, or a flat list of 1 to {limits.POINTS}."
                )
            varies = _checked(samples.min()) < _checked(samples.max())
            value = tuple(samples.tolist()) if varies else float(samples[0])
        else:
            value = _checked(given)
        object.__setattr__(self, "value", value)
        bandlimit = whole_number("bandlimit", self.bandlimit, at_most=limits.BANDLIMIT)
        object.__setattr__(self, "bandlimit", bandlimit)

    @property
    def name(self) -> str:
        return "impedance" if self.value or self.unknown else "hard"

    @property
    def varies(self) -> bool:
        return isinstance(self.value, tuple)

    def sampled(self, count: int) -> Array:
        """λ at `count` equal steps of the curve's parameter."""
        return fourier.resample(np.atleast_1d(self.value), count)

    def describe(self) -> str:
        if self.name == "hard":
            return "sound-hard"
        if not self.varies:
            return f"impedance λ = {self.value:.3g}"
        values = self.sampled(8 * len(self.value))
        return f"impedance λ from {max(values.min(), 0):.2g} to {values.max():.2g}"

    def cauchy(self, k: float, count: int = 1) -> tuple[Any, Any]:
        return 1, -1j * k * self._at(count)

    def bandwidth(self, tolerance: float) -> int:
        if not self.varies:
            return 0
        return fourier.bandwidth(np.array(self.value), tolerance * (1 + min(self.value)))

    def reversed(self) -> "Impedance":
        return replace(self, value=np.roll(np.atleast_1d(self.value)[::-1], 1))

    def shape_derivative(
        self, k: float, curve: Curve, u: Array, w: Array, outside: Medium = BACKGROUND
    ) -> Products:
        """∫ p (∂ₛu ∂ₛw + (k² (λ² − 1) + ikλκ) u w) ds in the background, with κ the curvature.

        Each point keeps its λ as it moves.
        """
        value, (n, rho) = self._at(len(curve)), outside
        weight = k**2 * (rho * value**2 - n**2 / rho) + 1j * k * value * curve.curvature
        return [(along(curve, u) / rho, along(curve, w)), (weight[:, None] * u, w)]

    def unknown_derivatives(self, k: float, u: Array, w: Array) -> list[Products]:
        """ik ∫ δλ u w ds, for each column δλ of `fourier.real_basis`."""
        if not self.unknown:
            return []
        modes = fourier.real_basis(len(u), self.bandlimit).T
        return [[(1j * k * mode[:, None] * u, w)] for mode in modes]

    def unknown_scales(self) -> list[float]:
        return [1 + float(np.mean(self.value))] * (2 * self.bandlimit + 1) if self.unknown else []

    def moved(self, change: Array) -> "Impedance":
        if len(change) <= 1 and not self.varies:
            value = np.clip(self.value + change.sum(), 0, LARGEST_IMPEDANCE)
            return replace(self, value=float(value))
        if not len(change):
            return self
        count = max(len(change), np.size(self.value))
        values = self.sampled(count) + fourier.from_real_basis(change, count)
        mean, variation = np.clip(values.mean(), 0, LARGEST_IMPEDANCE), values - values.mean()
        # Clipping would make corners, so the variation shrinks until it is within the range.
        fine = fourier.resample(variation, 8 * count)
        for room, reach in ((mean, -fine.min()), (LARGEST_IMPEDANCE - mean, fine.max())):
            if reach > room:
                variation *= room / reach
        return replace(self, value=np.clip(mean + variation, 0, LARGEST_IMPEDANCE))

    def guesses(self) -> list[Material]:
        values = dict.fromkeys([self.value, 0.1, 0.4, 2.5, 8.0]) if self.unknown else [self.value]
        return [replace(self, value=value) for value in values]

    def extensions(self) -> list[Material]:
        if not self.unknown or self.bandlimit >= _MOST_EXTENDED:
            return []
        return [replace(self, bandlimit=max(2, 2 * self.bandlimit))]

    def quantities(self, covariance: Array | None = None) -> dict[str, Quantity]:
        """The mean of λ."""
        if self.name == "hard":
            return {}
        error = math.sqrt(covariance[0, 0]) if self.unknown and covariance is not None else None
        return {"impedance": Quantity(float(np.mean(self.value)), error)}

    def profiles(self, count: int, covariance: Array | None = None) -> dict[str, Quantity]:
        if not self.varies:
            return {}
        modes = fourier.real_basis(count, self.bandlimit) * self.unknown
        return {"impedance": Quantity(self.sampled(count), standard_errors(modes, covariance))}

    def with_settings(self, settings: Mapping[str, Any]) -> "Impedance":
        return self if self.name == "hard" else Impedance(settings.get("impedance", self.value))

    def _at(self, count: int) -> Any:
        return self.sampled(count) if self.varies else self.value


def _checked(value: object) -> float:
    return real_number("impedance", value, at_least=0, at_most=LARGEST_IMPEDANCE)
