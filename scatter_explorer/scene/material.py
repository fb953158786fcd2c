"""What every material tells the solver, the inversion and the reader.

The Cauchy data on a boundary are the total field u and its flux (1/ρ) ∂u/∂ν, where ρ is the
density of the medium; both pass through an interface unchanged. Indices and densities are relative
to the background, also for a body that lies inside another.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Array
from ..geometry import fourier
from ..geometry.curve import Curve

#: Pairs (f, g) that stand for the sum of ∫ f g ds, f for each source and g for each receiver.
Products = list[tuple[Array, Array]]


class Medium(NamedTuple):
    """What fills a region. Its wavenumber is `index` times the background's."""

    index: complex = 1.0  # type: ignore[assignment]  # It hides the tuple's method.
    density: complex = 1.0


BACKGROUND = Medium()


class Quantity(NamedTuple):
    """A value, or values along a curve, with the standard error if it was recovered."""

    value: Any
    error: Any = None


@dataclass(frozen=True)
class Material(ABC):
    """A boundary condition, or a medium that waves enter. Subclasses are frozen dataclasses.

    In the derivatives, `u` is the solver's density for the sources (columns) at the curve's points
    (rows), and `w` that for the receivers. A material with a medium has two, stacked on a first
    axis: the field and its flux.
    """

    @property
    @abstractmethod
    def name(self) -> str:
        """Its key in `MATERIALS`."""

    @abstractmethod
    def describe(self) -> str:
        """A few words for people, with its values."""

    # What the solver asks.

    @property
    def medium(self) -> Medium | None:
        """What is inside, or None if waves cannot enter."""
        return None

    @abstractmethod
    def cauchy(self, k: float, count: int = 1) -> tuple[Any, Any]:
        """The factors from the density to u and to the flux: numbers, or one for each point."""

    @cached_property
    def vanishes(self) -> bool:
        """Whether u = 0 on the wall, which then has no double layer and no hypersingular kernel."""
        return not np.any(self.cauchy(1.0)[0])

    def bandwidth(self, tolerance: float) -> int:
        """The highest Fourier mode of its variation along the curve."""
        return 0

    def reversed(self) -> "Material":
        """The same material, for a curve that runs the other way from the same first point."""
        return self

    @abstractmethod
    def shape_derivative(
        self, k: float, curve: Curve, u: Array, w: Array, outside: Medium = BACKGROUND
    ) -> Products:
        """The Fréchet derivative: these integrals, with the normal displacement as weight."""

    def unknown_derivatives(self, k: float, u: Array, w: Array) -> list[Products]:
        """The change of the field with each unknown of the surface."""
        return []

    def medium_derivatives(self) -> list[Medium]:
        """The change of log index and of log density with each unknown of the medium."""
        return []

    # What the inversion asks. The unknowns are real: the surface's, and then the medium's.

    def unknown_scales(self) -> list[float]:
        """For each unknown, a change that alters the field about as much as it can."""
        return []

    def moved(self, change: Array) -> "Material":
        """The material after a change of its unknowns, kept within its physical range."""
        return self

    def guesses(self) -> list["Material"]:
        """The materials from which to choose a start."""
        return [self]

    def extensions(self) -> list["Material"]:
        """The next richer models of this material, to try where it does not explain the data."""
        return []

    def quantities(self, covariance: Array | None = None) -> dict[str, Quantity]:
        """Its numbers by the names of their settings, with errors from its unknowns' covariance."""
        return {}

    def profiles(self, count: int, covariance: Array | None = None) -> dict[str, Quantity]:
        """The quantities that vary along the curve, at `count` equal steps of its parameter."""
        return {}

    # How it is set and stored.

    def with_settings(self, settings: Mapping[str, Any]) -> "Material":
        """A fully known material of this kind, from the settings that `quantities` names."""
        return self

    def stored(self) -> dict[str, Any]:
        """Its form in JSON, from which `material_from` restores it."""
        return {"kind": self.name, **asdict(self)}

    def restored(self, fields: Mapping[str, Any]) -> "Material":
        """A material of this kind with the stored fields."""
        return replace(self, **fields)


def along(curve: Curve, values: Array) -> Array:
    """∂/∂s of each column."""
    return fourier.derivative(values) / curve.speed[:, None]


def standard_errors(gradients: Array, covariance: Array | None) -> Any:
    """Of the functions of the unknowns that have these gradients (rows); None if all is known."""
    if covariance is None or not np.any(gradients):
        return None
    return np.sqrt(np.maximum(((gradients @ covariance) * gradients).sum(axis=-1), 0))
