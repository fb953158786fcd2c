"""Alpert's hybrid Gauss–trapezoidal rule of order 16 for a logarithmic singularity.

With spacing h and the singularity at 0, the integral of a periodic f is

    h Σ_{j=10}^{N−10} f(jh) + h Σ_p w_p (f(x_p h) + f(−x_p h)).

B. K. Alpert, SIAM J. Sci. Comput. 20 (1999), 1551–1584.
"""

import math
from functools import lru_cache

import numpy as np

from .._support.arrays import Array

_TABLE = np.array(
    [
        (8.371529832014113e-04, 3.190919086626234e-03),
        (1.239382725542637e-02, 2.423621380426338e-02),
        (6.009290785739468e-02, 7.740135521653088e-02),
        (1.805991249601928e-01, 1.704889420286369e-01),
        (4.142832599028031e-01, 3.029123478511309e-01),
        (7.964747731112430e-01, 4.652220834914617e-01),
        (1.348993882467059e00, 6.401489637096768e-01),
        (2.073471660264395e00, 8.051212946181061e-01),
        (2.947904939031494e00, 9.362411945698647e-01),
        (3.928129252248612e00, 1.014359775369075e00),
        (4.957203086563112e00, 1.035167721053657e00),
        (5.986360113977494e00, 1.020308624984610e00),
        (6.997957704791519e00, 1.004798397441514e00),
        (7.999888757524622e00, 1.000395017352309e00),
        (8.999998754306120e00, 1.000007149422537e00),
    ]
)
#: The trapezoidal rule starts this many points from the singularity.
GAP = 10
#: The extra nodes on both sides, in units of h, and their weights.
NODES = np.concatenate([-_TABLE[::-1, 0], _TABLE[:, 0]])
WEIGHTS = np.concatenate([_TABLE[::-1, 1], _TABLE[:, 1]])

# A wide stencil costs little, and keeps the density accurate at few points per wavelength.
_HALF_STENCIL = 16
#: The correction reaches this many points to either side of the diagonal.
REACH = GAP - 2 + _HALF_STENCIL
OFFSETS = np.arange(-REACH, REACH + 1)


def _interpolation(node: float) -> Array:
    """Lagrange's weights on `OFFSETS`, from the stencil centred on the node."""
    stencil = math.floor(node) + np.arange(1 - _HALF_STENCIL, _HALF_STENCIL + 1)
    spans = stencil[:, None] - stencil + np.eye(len(stencil))
    factors = np.where(np.eye(len(stencil), dtype=bool), 1, (node - stencil) / spans)
    weights = np.zeros(len(OFFSETS))
    weights[stencil + REACH] = factors.prod(axis=1)
    return weights


def _second_difference() -> Array:
    """Central weights on `OFFSETS` for h² f″(0)."""
    side = [
        -2 * (-1) ** j / j**2 * math.comb(2 * REACH, REACH + j) / math.comb(2 * REACH, REACH)
        for j in range(1, REACH + 1)
    ]
    return np.array([*side[::-1], -2 * math.fsum(side), *side])


#: Takes values at `OFFSETS` to values at `NODES`.
INTERPOLATION = np.array([_interpolation(node) for node in NODES])


@lru_cache(maxsize=64)
def finite_part_correction(count: int) -> Array:
    """Weights on `OFFSETS` that mend the rule for the kernel 1/(4 sin²(t/2)).

    Hadamard's finite part of the integral of f(t)/(4 sin²(t/2)) is, to spectral accuracy,
    h Σ_{j≠0} (f(jh) − f(0))/(4 sin²(jh/2)) + h f″(0)/2. This is that, less Alpert's sum.
    """
    h = 2 * np.pi / count
    inside = (abs(OFFSETS) < GAP) & (OFFSETS != 0)
    weights = _second_difference() / (2 * h)
    weights[inside] += h / (4 * np.sin(OFFSETS[inside] * h / 2) ** 2)
    weights[REACH] -= h * (count**2 - 1) / 12
    return weights - (h * WEIGHTS / (4 * np.sin(NODES * h / 2) ** 2)) @ INTERPOLATION
