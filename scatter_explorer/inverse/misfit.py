"""The data misfit: which values count, with what weight, and how the residual changes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._support.arrays import Array
from ..data.measurements import Frequency

# Entries of the largest block of a Jacobian that is held at once.
_BLOCK = 2**22


@dataclass(frozen=True, eq=False)
class Comparison:
    """A computed field beside the values measured at one frequency."""

    frequency: Frequency
    #: What the instrument would read, shaped like the values.
    predicted: Array
    #: The factor by which a change of the computed field enters `predicted`.
    gain: complex = 1.0

    @cached_property
    def residual(self) -> Array:
        """r: measured less predicted, as a real vector relative to the data's norm."""
        return self.frequency.misfit(self.predicted)

    @cached_property
    def adjoint(self) -> Array:
        """The array a with δ‖r‖² = −2 Re Σ ā δu, for any change δu of the computed field."""
        frequency, values = self.frequency, self.frequency.values
        if frequency.phaseless:
            values = values * np.exp(1j * np.angle(self.predicted))
        return np.nan_to_num(values - self.predicted) * (np.conj(self.gain) / frequency.norm**2)

    def normal_equations(
        self, derivative: Callable[[slice], Array], unknowns: int
    ) -> tuple[Array, Array]:
        """JᵀJ and Jᵀr, where −J is the Jacobian of r.

        `derivative` gives the change of the computed field with each unknown, for some sources.
        """
        sources, receivers = self.predicted.shape
        stride = max(1, _BLOCK // (receivers * unknowns))
        gram, gradient, done = np.zeros((unknowns, unknowns)), np.zeros(unknowns), 0
        for first in range(0, sources, stride):
            some = slice(first, first + stride) if stride < sources else slice(None)
            rows = self.frequency.linearized(self.predicted, derivative(some), some).astype(float)
            gram += rows @ rows.T
            gradient += rows @ self.residual[done : done + rows.shape[1]]
            done += rows.shape[1]
        return gram, gradient


@dataclass(frozen=True)
class DataMisfit:
    """Least squares on the measured values, or on their moduli if that is all there is."""

    def compare(self, frequency: Frequency, field: Array) -> Comparison:
        return Comparison(frequency, field)
