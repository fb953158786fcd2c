"""Where to trust the outline: the linearized effect of the noise, and of what no wave sees."""

import numpy as np
from scipy import linalg

from .._support.arrays import Array
from ..geometry import fourier
from .fit import Fit
from .safeguards import bending_equations, weights

# A prior that is best for the lit parts is too hopeful for a shadow, by about this factor.
_ROUGHER = 2.5


def uncertainty(fit: Fit) -> Array:
    """One standard deviation along the normal, at each point of the curve.

    With F = JᵀWJ and the prior P, the covariance is (F + P)⁻¹ (F + P′) (F + P)⁻¹.
    Its first part is the spread over the noise. The second is what the prior may have put in the
    truth's place, so that a shadow shows as a wide band and not as a frozen one. P′ is a multiple
    of P on the modes that waves resolve where they reach; finer detail is unknown everywhere.
    """
    task, curve = fit.task, fit.curve
    modes, radius = 2 * task.bandlimit + 1, curve.perimeter / (2 * np.pi)
    seen = fit.weighted_equations(weights(fit))[0]
    spreads = np.append(np.full(modes, radius / 4), 10 * np.array(fit.boundary.unknown_scales()))
    prior = np.diag(spreads**-2.0)
    prior[:modes, :modes] += task.bending * bending_equations(curve, task.bandlimit)[0]
    both = seen + prior
    if not task.problem.data.fixes_position:
        # The position is fixed by convention, so the band is that of the shape alone.
        normals = curve.normal.view(float).reshape(-1, 2)
        shifts = linalg.orth(fourier.real_basis(len(curve), task.bandlimit).T @ normals)
        both[:modes, :modes] += both.diagonal()[:modes].max() * shifts @ shifts.T
    # Exact data can make the matrix singular to rounding.
    both += np.diag(1e-13 * both.diagonal())
    inverse = linalg.cho_solve(linalg.cho_factor(both), np.eye(len(both), modes))
    gains = fourier.from_real_basis(inverse.T, len(curve))
    low = slice(min(modes, 2 * int(task.wavenumber * radius + 3) + 1))
    seen[low, low] += _ROUGHER**2 * prior[low, low]
    return np.sqrt(np.maximum((gains @ seen * gains).sum(axis=1), 0))
