"""The data misfit: which values count, with what weight, and how the residual changes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .._support.arrays import Array
from ..data.measurements import Frequency
from .background import Background
from .outliers import TAME, wild, without

# Entries of the largest block of a Jacobian that is held at once.
_BLOCK = 2**22
# A gain that is off its expected value by the fraction x adds this times x² to the squared
# residual. A tenth off then costs less than the usual noise, and a wrong sign more than any fit.
_TETHER = 0.1


@dataclass(frozen=True, eq=False)
class Comparison:
    """A computed field beside the values measured at one frequency."""

    #: The values that count.
    frequency: Frequency
    #: What the instrument would read, shaped like the values.
    predicted: Array
    #: The factor by which a change of the computed field enters `predicted`.
    gain: complex = 1.0
    #: Whether the gain was fitted, and the value to which it was tethered, if any.
    fitted: bool = False
    expected: complex | None = None
    background: Background | None = None

    @cached_property
    def residual(self) -> Array:
        """r: measured less predicted, as a real vector relative to the data's norm."""
        frequency = self.frequency
        if self.background is None:
            residual = frequency.misfit(self.predicted)
        else:
            residual = self._weighted(frequency.values - self.predicted)
            residual = residual[frequency.measured].view(float) / frequency.norm
        if self.expected is None:
            return residual
        strain = np.sqrt(_TETHER) * (1 - self.gain / self.expected)
        return np.append(residual, [strain.real, strain.imag])

    @property
    def unexplained(self) -> float:
        """‖measured − predicted − background‖/‖measured‖: the residual without its weights."""
        values = self.residual if self.expected is None else self.residual[:-2]
        return float(np.linalg.norm(values)) / (self._scale if self.background else 1)

    @cached_property
    def adjoint(self) -> Array:
        """The array a with δ‖r‖² = −2 Re Σ ā δu, for any change δu of the computed field."""
        frequency, values = self.frequency, self.frequency.values
        if frequency.phaseless:
            values = values * np.exp(1j * np.angle(self.predicted))
        difference = np.where(frequency.measured, values - self.predicted, 0)
        return self._weighted(self._weighted(difference)) * (np.conj(self.gain) / frequency.norm**2)

    def normal_equations(
        self, derivative: Callable[[slice], Array], unknowns: int
    ) -> tuple[Array, Array]:
        """JᵀJ and Jᵀr, where −J is the Jacobian of r.

        `derivative` gives the change of the computed field with each unknown, for some sources.
        A fitted gain follows each change, by Kaufman's form of variable projection.
        """
        sources, receivers = self.predicted.shape
        # A background ties the sources together.
        stride = sources if self.background else max(1, _BLOCK // (receivers * unknowns))
        size = unknowns + 2 * self.fitted
        gram, gradient, done = np.zeros((size, size)), np.zeros(size), 0
        for first in range(0, sources, stride):
            some = slice(first, first + stride) if stride < sources else slice(None)
            changes = derivative(some)
            if self.fitted:
                by_gain = np.multiply.outer([1, 1j], self.predicted[some])
                changes = np.concatenate([self.gain * changes, by_gain])
            rows = self.frequency.linearized(self.predicted, self._weighted(changes), some)
            gram += rows @ rows.T
            gradient += rows @ self.residual[done : done + rows.shape[1]]
            done += rows.shape[1]
        if not self.fitted:
            return gram, gradient
        stiffness = 0 if self.expected is None else _TETHER * abs(self.gain / self.expected) ** 2
        coupling, curvature = gram[:-2, -2:], gram[-2, -2] + stiffness
        return gram[:-2, :-2] - coupling @ coupling.T / max(curvature, 1e-300), gradient[:-2]

    def _weighted(self, values: Array) -> Array:
        if self.background is None:
            return values
        return self._scale * self.background.damped(values, self.frequency.measured)

    @cached_property
    def _scale(self) -> float:
        """So that no obstacle at all leaves a residual of 1, whatever the weights."""
        assert self.background is not None
        frequency = self.frequency
        damped = self.background.damped(frequency.values, frequency.measured)
        return frequency.norm / float(np.linalg.norm(damped))

    def with_best_gain(self, expected: complex | None) -> "Comparison":
        """The same with the gain that leaves the least residual. Moduli have a real one."""
        frequency, field = self.frequency, self.predicted / self.gain
        seen = abs(field) if frequency.phaseless else field
        model, values = (
            self._weighted(each)[frequency.measured] / frequency.norm
            for each in (seen, frequency.values)
        )
        overlap, power = np.vdot(model, values), np.vdot(model, model).real
        if expected is not None:
            overlap += _TETHER / np.conj(expected)
            power += _TETHER / abs(expected) ** 2
        gain = complex(overlap / power) if overlap else 1.0
        return replace(self, predicted=gain * field, gain=gain, fitted=True, expected=expected)


@dataclass(frozen=True, kw_only=True, eq=False)
class DataMisfit:
    """Least squares on the measured values, or on their moduli if that is all there is."""

    #: Whether each frequency has an unknown gain; and by wavenumber, what is known of it.
    fits_gains: bool = False
    expected_gains: Mapping[float, complex] = field(default_factory=dict)
    #: Whether values far from the computed field are set aside, and how far is not far.
    robust: bool = False
    tame: float = TAME
    backgrounds: Mapping[float, Background] = field(default_factory=dict)

    def compare(self, frequency: Frequency, field: Array) -> Comparison:
        found = self._compared(frequency, field)
        # Wild values spoil the first gain, which can hide the milder ones.
        for _ in range(self.robust * (1 + self.fits_gains)):
            kept = without(frequency, wild(frequency, found.predicted, self.tame))
            found = self._compared(kept, field)
        return found

    def _compared(self, frequency: Frequency, field: Array) -> Comparison:
        k = frequency.wavenumber
        found = Comparison(frequency, field, background=self.backgrounds.get(k))
        return found.with_best_gain(self.expected_gains.get(k)) if self.fits_gains else found
