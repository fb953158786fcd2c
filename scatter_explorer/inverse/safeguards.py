"""The safeguarded Newton step: Levenberg and Marquardt's, with a weak preference for smoothness.

It lowers χ² + αE. χ² weighs each frequency by its noise and by what the model still leaves
unexplained there, and E = |Γ| ∮ κ² ds / 4π² is the bending energy, which has no units and is 1
for a circle. Where the waves see the curve well the data decide; in a shadow E keeps it smooth.
"""

import os

import numpy as np
from scipy import linalg

from ..arrays import Array
from ..geometry import fourier
from ..geometry.curve import Curve
from .fit import Fit


def T(name, default):
    return float(os.environ.get(name, default))


#: α, in units of χ².
BENDING = T("BEND", 0.3)
# A misfit beyond the noise is no independent error of each value. However many receivers see
# it, it is worth about this many values.
_INDEPENDENT = T("EFF", 80.0)
# The longest update, in radians of phase and as a fraction of |Γ|/2π.
_PHASE, _FRACTION = T("PHASE", 0.7), T("FRAC", 0.25)
_DAMP = T("DAMP", 300.0)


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

    Along the curve δκ = −p″ − κ²p, and δ(ds) = κp ds.
    """
    radius = curve.perimeter / (2 * np.pi)
    bends, basis = _bends(curve), fourier.real_basis(len(curve), bandlimit)
    change = basis * (fourier.basis_modes(bandlimit) ** 2 - bends[:, None] ** 2 / 2)
    change += np.outer(bends, bends @ basis / (2 * len(curve)))
    change /= radius
    return change.T @ change / len(curve), -bends @ change / len(curve)


class Safeguards:
    """The method for one task. The restraint eases while steps succeed."""

    def __init__(self) -> None:
        self._last: _Restrained | None = None

    def __call__(self, fit: Fit) -> "_Restrained":
        eased = self._last.restraint / T("EASE", 2) if self._last else _DAMP
        self._last = _Restrained(fit, max(eased, T("LEAST", 10)))
        return self._last


class _Restrained:
    def __init__(self, fit: Fit, restraint: float) -> None:
        task, modes = fit.task, 2 * fit.task.bandlimit + 1
        self._fit, self._weights = fit, weights(fit)
        pairs = list(zip(self._weights, fit.normal_equations, strict=True))
        self._matrix = sum(weight * gram for weight, (gram, _) in pairs)
        self._slope = sum(weight * slope for weight, (_, slope) in pairs)
        matrix, slope = bending_equations(fit.curve, task.bandlimit)
        self._matrix[:modes, :modes] += BENDING * matrix
        self._slope[:modes] += BENDING * slope

        radius = fit.curve.perimeter / (2 * np.pi)
        self._longest = min(_PHASE / task.wavenumber, _FRACTION * radius)
        order = fourier.basis_modes(task.bandlimit) / (1 + task.wavenumber * radius * T("M0", 0.5))
        shape = (1 + order**2) ** T("SOB", 1) / self._longest**2
        self._metric = np.append(shape, np.power(fit.boundary.unknown_scales(), -2.0))
        self.restraint = restraint
        self._objective = self.objective(fit)

    def objective(self, fit: Fit) -> float:
        return float(self._weights @ fit.residuals**2) + BENDING * bending_energy(fit.curve)

    def update(self, rejections: int) -> Array:
        modes, count = 2 * self._fit.task.bandlimit + 1, len(self._fit.curve)
        if rejections:
            self.restraint *= 4
        while True:
            matrix = self._matrix + np.diag(self.restraint * self._metric)
            change = linalg.cho_solve(linalg.cho_factor(matrix, check_finite=False), self._slope)
            length = abs(fourier.from_real_basis(change[:modes], count)).max() / self._longest
            if length <= 1:
                return change
            self.restraint *= max(2, length**2)

    def objection(self, trial: Fit) -> str | None:
        if self.objective(trial) < self._objective:
            return None
        worse = trial.residual >= self._fit.residual
        return "it fits the data worse" if worse else "it wiggles more than the data warrant"
