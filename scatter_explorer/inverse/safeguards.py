"""The safeguarded Newton step: Levenberg and Marquardt's, with a weak preference for smoothness.

It lowers χ² + αE. χ² weighs each frequency by its noise and by what the model still leaves
unexplained there, and E = |Γ| ∮ κ² ds / 4π² is the bending energy, which has no units and is 1
for a circle. Where the waves see the curve well the data decide; in a shadow E keeps it smooth.
"""

import numpy as np
from scipy import linalg

from .._support.arrays import Array
from ..geometry import fourier
from ..geometry.curve import Curve
from .fit import Fit

# A misfit beyond the noise is no independent error of each value. However many receivers see
# it, it is worth about this many values.
_INDEPENDENT = 80
# The longest update: times k, and as a fraction of |Γ|/2π. Beyond them, linearizing fails.
_PHASE, _FRACTION = 0.7, 0.25
# The price in χ² of an update that long all round the curve: at first, and at the least.
_FIRST_RESTRAINT, _LEAST_RESTRAINT = 300.0, 10.0


def weights(fit: Fit) -> Array:
    """At each frequency, one over the variance of an entry of the misfit."""
    noises = np.maximum(fit.task.noises, max(fit.task.floor, fit.task.accuracy))
    excess = np.maximum(fit.residuals**2 - noises**2, 0)
    return 1 / (noises**2 / fit.counts + excess / _INDEPENDENT)


def bending_energy(curve: Curve) -> float:
    return float(np.mean(_bends(curve) ** 2))


def _bends(curve: Curve) -> Array:
    """Values whose mean square is the bending energy."""
    return curve.curvature * np.sqrt(curve.speed * curve.speed.mean())


def bending_equations(curve: Curve, bandlimit: int) -> tuple[Array, Array]:
    """BᵀB and −Bᵀe, where e are the bends and B their change with each mode of a displacement p.

    Along a curve sampled by arclength, δκ = −p″ − κ²p and δ(ds) = κp ds.
    """
    bends, basis = _bends(curve), fourier.real_basis(len(curve), bandlimit)
    change = basis * (fourier.basis_modes(bandlimit) ** 2 - bends[:, None] ** 2 / 2)
    change += np.outer(bends, bends @ basis / (2 * len(curve)))
    change *= 2 * np.pi / curve.perimeter
    return change.T @ change / len(curve), -bends @ change / len(curve)


class Safeguards:
    """The method for one task. The restraint eases while steps succeed."""

    def __init__(self) -> None:
        self._last: _Restrained | None = None

    def __call__(self, fit: Fit) -> "_Restrained":
        eased = self._last.restraint / 2 if self._last else _FIRST_RESTRAINT
        self._last = _Restrained(fit, max(eased, _LEAST_RESTRAINT))
        return self._last


class _Restrained:
    """One step. Its restraint grows until the update is short enough, and with each rejection."""

    def __init__(self, fit: Fit, restraint: float) -> None:
        task, modes = fit.task, 2 * fit.task.bandlimit + 1
        self._fit, self._weights, self.restraint = fit, weights(fit), restraint
        self._matrix, self._slope = fit.weighted_equations(self._weights)
        matrix, slope = bending_equations(fit.curve, task.bandlimit)
        self._matrix[:modes, :modes] += task.bending * matrix
        self._slope[:modes] += task.bending * slope

        radius = fit.curve.perimeter / (2 * np.pi)
        self._longest = min(_PHASE / task.wavenumber, _FRACTION * radius)
        # A Sobolev norm: ripples shorter than two wavelengths cost more, as their slope does.
        order = fourier.basis_modes(task.bandlimit) / (1 + task.wavenumber * radius / 2)
        shape = (1 + order**2) / self._longest**2
        self._metric = np.append(shape, np.power(fit.boundary.unknown_scales(), -2.0))

    def update(self, rejections: int) -> Array:
        modes, count = 2 * self._fit.task.bandlimit + 1, len(self._fit.curve)
        if rejections:
            self.restraint *= 4
        while True:
            matrix = self._matrix + np.diag(self.restraint * self._metric)
            try:
                change = linalg.cho_solve(linalg.cho_factor(matrix), self._slope)
            except linalg.LinAlgError:  # The restraint is lost in the rounding of exact data.
                self.restraint *= 100
                continue
            length = abs(fourier.from_real_basis(change[:modes], count)).max() / self._longest
            if length <= 1:
                return change
            self.restraint *= max(2, length**2)

    def objection(self, trial: Fit) -> str | None:
        if self._objective(trial) < self._objective(self._fit):
            return None
        worse = trial.residual >= self._fit.residual
        return "it fits the data worse" if worse else "it wiggles more than the data warrant"

    def _objective(self, fit: Fit) -> float:
        chi_squared = float(self._weights @ fit.residuals**2)
        return chi_squared + fit.task.bending * bending_energy(fit.curve)
