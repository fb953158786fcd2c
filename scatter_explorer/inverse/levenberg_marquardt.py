"""The safeguarded step: Levenberg and Marquardt's, on a Tikhonov functional.

It lowers χ² + αE, where χ² = Σ w ‖r‖² over the frequencies and E is the bending energy. Where the
waves see a curve well the data decide; in a shadow E keeps it smooth. The step solves

    (JᵀWJ + α BᵀB + μM) p = JᵀWr − α Bᵀe,

with M a Sobolev norm and μ the Levenberg–Marquardt parameter (Nocedal and Wright, "Numerical
Optimization", section 10.3).
"""

import numpy as np

from .._support.arrays import Array
from .._support.lapack import routine
from .contact import contacts
from .gauss_newton import Move, Rejection, damping_factors, trial
from .iterate import Iterate
from .parameters import Parameters

# μ is the price in χ² of a step that fills the trust region: at first, and at the least. The least
# keeps modes that no wave sees from drifting by more than a third of that region.
_FIRST_MU, _LEAST_MU = 300.0, 10.0
# So small a part of the trust region turns an echo's phase by a third of a radian, at one spot.
_SHORT = 0.25
# Closing a gap by a tenth too much costs as much as the whole step would gain.
_STIFF = 100.0


class LevenbergMarquardt:
    """The steps on one subproblem. μ halves after a success, and grows fourfold on a rejection.

    `bold` steps are for a plain misfit, whose whole χ² is less than the first μ. They also pool the
    variances, or a frequency that a wrong curve happens to fit would hold it fast.
    """

    def __init__(self, *, bold: bool = False) -> None:
        self._bold, self._mu = bold, _LEAST_MU if bold else _FIRST_MU

    def __call__(self, iterate: Iterate) -> Move:
        weights, alpha = iterate.weights, iterate.subproblem.bending
        if self._bold:
            weights = 2 / (1 / weights + np.mean(1 / weights))
        data, prior = iterate.normal_equations(weights), iterate.parameters.bending_equations()
        matrix, gradient = data[0] + alpha * prior[0], data[1] + alpha * prior[1]

        def objective(each: Iterate) -> float:
            return float(weights @ each.residuals**2) + alpha * each.bending_energy

        rejected: tuple[Rejection, ...] = ()
        for factor in damping_factors(iterate):
            change, length = self._solve(matrix, gradient, iterate.parameters)
            if self._bold:
                change, length = self._kept_apart(
                    matrix, gradient, iterate.parameters, change, length
                )
            change *= factor
            outcome = trial(iterate, change)
            if isinstance(outcome, Iterate):
                if (gain := objective(iterate) - objective(outcome)) > 0:
                    self._mu = max(self._mu / 2, _LEAST_MU)
                    if factor * length < _SHORT:
                        outcome.inherit(iterate)
                    return Move(iterate, outcome, factor, change, rejected, gain)
                worse = outcome.residual >= iterate.residual
                why = "it fits the data worse" if worse else "it wiggles more than the data warrant"
                outcome = Rejection(outcome.scene, why)
            rejected += (outcome,)
            self._mu *= 4
        return Move(iterate, iterate, rejected=rejected)

    def _kept_apart(
        self, matrix: Array, gradient: Array, parameters: Parameters, change: Array, length: float
    ) -> tuple[Array, float]:
        """The step again, with a stiff spring for each of the `contacts` that it breaks."""
        rows, bounds = contacts(parameters)
        held = np.zeros(len(rows), bool)
        for _ in range(3):
            if not (broken := (rows @ change < bounds - 0.05) & ~held).any():
                break
            held |= broken
            stiffness = _STIFF * max(self._mu, float(gradient @ change))
            change, length = self._solve(
                matrix + stiffness * rows[held].T @ rows[held],
                gradient + stiffness * bounds[held] @ rows[held],
                parameters,
            )
        return change, length

    def _solve(self, matrix: Array, gradient: Array, parameters: Parameters) -> tuple[Array, float]:
        """The step and its length, with μ raised until it lies within the trust region."""
        metric = parameters.metric()
        while True:
            _, change, failed = routine("posv")(matrix + np.diag(self._mu * metric), gradient)
            if failed:  # μ is lost in the rounding of exact data.
                self._mu *= 100
                continue
            if (length := parameters.length(change)) <= 1:
                return change, length
            self._mu *= max(2, length**2)
