"""A homogeneous medium that waves pass through: glass, plastic, a fluid."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from .._support.arrays import Array
from .._support.errors import InputError, one_of, real_number, shown
from ..geometry.curve import Curve
from .material import BACKGROUND, Material, Medium, Products, Quantity, along, standard_errors

#: The least and the most of each quantity. They hold steel in water, and water in air, both ways.
RANGES = {"index": (0.05, 20.0), "absorption": (0.0, 20.0), "density": (1e-4, 1e4)}
_TE = "TE"


@dataclass(frozen=True)
class Penetrable(Material):
    """The wavenumber inside is `index` × k, and ∂u/∂ν inside is `density` × that outside.

    An absorbing body's index has a positive imaginary part. For a dielectric, index = √ε; TM waves
    have density 1, and `density="TE"` keeps it at index². An inversion recovers the quantities
    named in `unknown`, among "index", "absorption" and "density"; True means the index alone.

    >>> Penetrable(1.5 + 0.1j, density=2).describe()
    'penetrable, index 1.5, absorption 0.1, density 2'
    """

    index: Any
    _: KW_ONLY
    density: Any = 1.0
    unknown: Any = ()

    def __post_init__(self) -> None:
        index, absorption = self.index, 0.0
        if isinstance(index, complex | np.complexfloating):
            index, absorption = index.real, _checked("absorption", index.imag)
        index = _checked("index", index)
        object.__setattr__(self, "index", complex(index, absorption) if absorption else index)
        if not (isinstance(self.density, str) and self.density == _TE):
            object.__setattr__(self, "density", _checked("density", self.density))

        names = self.unknown
        if isinstance(names, bool):
            names = ["index"] * names
        elif isinstance(names, str):
            names = [names]
        if not isinstance(names, list | tuple | set):
            raise InputError(f"unknown must be True, False or a list of names, not {shown(names)}.")
        names = {one_of("quantity", each, RANGES) for each in names}
        if "density" in names and self.density == _TE:
            raise InputError("With TE waves the density is index², and not an unknown of its own.")
        object.__setattr__(self, "unknown", tuple(each for each in RANGES if each in names))

    @property
    def name(self) -> str:
        return "penetrable"

    @property
    def absorption(self) -> float:
        return float(self.index.imag)

    @property
    def medium(self) -> Medium:
        return Medium(self.index, self.index**2 if self.density == _TE else self.density)

    def describe(self) -> str:
        words = [f"penetrable, index {self.index.real:.3g}"]
        if self.absorption:
            words.append(f"absorption {self.absorption:.2g}")
        if self.density != 1:
            words.append("TE waves" if self.density == _TE else f"density {self.density:.3g}")
        return ", ".join(words)

    def cauchy(self, k: float, count: int = 1) -> tuple[complex, complex]:
        return 1, 1

    def shape_derivative(
        self, k: float, curve: Curve, u: Array, w: Array, outside: Medium = BACKGROUND
    ) -> Products:
        """∫ p [(∂ₛu ∂ₛw − k²n² u w)/ρ − ρ f g] ds, outside less inside; f and g are the fluxes."""
        (n, rho), (inner_n, inner_rho) = outside, self.medium
        products = [(k**2 * (inner_n**2 / inner_rho - n**2 / rho) * u[0], w[0])]
        if rho != inner_rho:
            products.append(((1 / rho - 1 / inner_rho) * along(curve, u[0]), along(curve, w[0])))
            products.append(((inner_rho - rho) * u[1], w[1]))
        return products

    def medium_derivatives(self) -> list[Medium]:
        tied = 2 * (self.density == _TE)
        changes = {
            "index": Medium(1 / self.index, tied / self.index),
            "absorption": Medium(1j / self.index, 1j * tied / self.index),
            "density": Medium(0, 1 / self.medium.density),
        }
        return [changes[name] for name in self.unknown]

    def unknown_scales(self) -> list[float]:
        # A third of the index turns the phase across a body of one wavelength by a few radians.
        third = abs(self.index) / 3
        return [self.density if name == "density" else third for name in self.unknown]

    def moved(self, change: Array) -> "Penetrable":
        values = {"index": self.index.real, "absorption": self.absorption, "density": self.density}
        for name, step in zip(self.unknown, change.tolist(), strict=True):
            values[name] = min(max(values[name] + step, RANGES[name][0]), RANGES[name][1])
        index = complex(values["index"], values["absorption"])
        return replace(self, index=index, density=values["density"])

    def guesses(self) -> list[Material]:
        if "index" not in self.unknown:
            return [self]
        indices = dict.fromkeys([self.index.real, 1.15, 2.0, 0.7])
        return [replace(self, index=complex(index, self.absorption)) for index in indices]

    def extensions(self) -> list[Material]:
        if not self.unknown:
            return []
        more = [each for each in ("density", "absorption") if each not in self.unknown]
        if self.density == _TE:
            more.remove("density")
        richer: list[Material] = [replace(self, unknown=(*self.unknown, each)) for each in more]
        return [replace(self, density=_TE), *richer] if "density" in more else richer

    def quantities(self, covariance: Array | None = None) -> dict[str, Quantity]:
        index, density = self.medium
        changes = np.array(self.medium_derivatives(), complex).reshape(-1, 2) * (index, density)
        gradients = changes[:, 0].real, changes[:, 0].imag, changes[:, 1].real
        found = {}
        for name, value, gradient in zip(
            RANGES, (index.real, index.imag, density.real), gradients, strict=True
        ):
            # Dividing by the index and multiplying again leaves rounding where there was nothing.
            error = standard_errors(gradient.round(12), covariance)
            found[name] = Quantity(float(value), None if error is None else float(error))
        return found

    def with_settings(self, settings: Mapping[str, Any]) -> "Penetrable":
        index = settings.get("index", self.index.real), settings.get("absorption", self.absorption)
        return Penetrable(complex(*index), density=settings.get("density", self.density))

    def stored(self) -> dict[str, Any]:
        return {**super().stored(), "index": self.index.real, "absorption": self.absorption}

    def restored(self, fields: Mapping[str, Any]) -> "Penetrable":
        rest = dict(fields)
        index = complex(*(_checked(name, rest.pop(name, None)) for name in ("index", "absorption")))
        return replace(self, index=index, **rest)


def _checked(name: str, value: object) -> float:
    return real_number(name, value, at_least=RANGES[name][0], at_most=RANGES[name][1])
