"""Where to trust the outline: the linearized effect of the noise on it."""

import numpy as np
from scipy import linalg

from ..arrays import Array
from ..geometry import fourier
from .fit import Fit
from .safeguards import BENDING, bending_equations, weights


def uncertainty(fit: Fit) -> Array:
    """One standard deviation along the normal, at each point of the curve.

    The covariance is (JᵀWJ + P)⁻¹. Where the data say nothing, the prior P leaves what a smooth
    curve of this size could do, so a shadow shows as a wide band and not as a frozen one.
    """
    bandlimit, curve = fit.task.bandlimit, fit.curve
    modes, radius = 2 * bandlimit + 1, curve.perimeter / (2 * np.pi)
    precision = fit.weighted_equations(weights(fit))[0]
    prior = np.full(len(precision), 1e-2)
    prior[:modes] = 1 / (0.25 * radius) ** 2
    if not fit.task.problem.data.fixes_position:
        # The position is fixed by convention, so the band is that of the shape alone.
        shifts = fourier.real_basis(len(curve), bandlimit).T @ curve.normal.view(float).reshape(
            -1, 2
        )
        shifts /= np.linalg.norm(shifts, axis=0)
        precision[:modes, :modes] += precision.diagonal()[:modes].max() * shifts @ shifts.T
    precision += np.diag(prior)
    precision[:modes, :modes] += BENDING * bending_equations(curve, bandlimit)[0]
    # Exact data can make the matrix singular to rounding; its own size then sets the least.
    precision += np.diag(1e-13 * precision.diagonal())
    lower = linalg.cholesky(precision, lower=True)
    factor = linalg.solve_triangular(lower, np.eye(len(lower)), lower=True)
    return np.linalg.norm(fourier.from_real_basis(factor.T[:modes], len(curve)), axis=1)
