"""Where to trust the outline: the linearized effect of the noise, and of what no wave sees."""

from dataclasses import dataclass

import numpy as np

from ..._support.arrays import Array
from ..._support.lapack import routine
from ..iterate import Iterate

# A prior that is best for the lit parts is too hopeful for a shadow, by about this factor.
_ROUGHER = 4.0


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """For each body: one standard deviation along the normal, and its material's covariance."""

    bands: tuple[Array, ...]
    covariances: tuple[Array, ...]
    #: How many of the unknowns the data decide, and not the prior: tr AF.
    freedom: float


def uncertainty(iterate: Iterate, fisher: Array | None = None) -> Uncertainty:
    """With Fisher's information F = JᵀWJ and the prior P, the covariance is A (F + P′) A.

    Here A = (F + P)⁻¹. The first part is the spread over the noise. The second is what the prior
    may have put in the truth's place, so that a shadow shows as a wide band and not as a frozen
    one. P′ is a multiple of P on the modes that waves resolve where they reach; finer detail is
    unknown everywhere. A `fisher` that is given stands for other data, and is overwritten.
    """
    parameters, subproblem = iterate.parameters, iterate.subproblem
    if fisher is None:
        fisher = iterate.information()
    prior = np.diag(parameters.spreads() ** -2.0)
    prior += subproblem.bending * parameters.bending_equations()[0]
    both = fisher + prior
    if not iterate.problem.data.fixes_position:
        # The position is fixed by convention, so the band is that of the shape alone.
        shifts = np.linalg.qr(parameters.translations())[0]
        both += both.diagonal()[parameters.of_shape].max() * shifts @ shifts.T
    # Exact data can make the matrix singular to rounding.
    both += np.diag(1e-13 * both.diagonal())
    inverse = routine("potrs")(np.linalg.cholesky(both), np.eye(len(both)), lower=True)[0]
    freedom = float((inverse * fisher).sum())
    for block in parameters:
        resolved = 2 * int(subproblem.wavenumber * block.radius + 3) + 1
        low = slice(block.shape.start, min(block.shape.stop, block.shape.start + resolved))
        fisher[low, low] += _ROUGHER**2 * prior[low, low]
    return Uncertainty(
        tuple(
            np.sqrt(np.maximum((gains @ fisher * gains).sum(axis=1), 0))
            for gains in parameters.displacements(inverse)
        ),
        tuple(inverse[each.material] @ fisher @ inverse[:, each.material] for each in parameters),
        freedom,
    )
