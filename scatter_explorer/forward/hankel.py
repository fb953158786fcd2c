"""The Hankel functions H₀ and H₁ of the first kind, for batches of positive arguments.

Below x = 8, with polynomials in x²:

    J₀ = j₀,  Y₀ = y₀ + (2/π) J₀ log x,  J₁ = x j₁,  Y₁ = x y₁ + (2/π) (J₁ log x − 1/x).

Above, with polynomials in 1/x²:

    Hₙ = (pₙ + i qₙ/x) √(2/x) exp(i(x − nπ/2 − π/4)).
"""

from typing import Any

import numpy as np

from .._support.compiled import inlined
from .coefficients import J0, J1, P0, P1, Q0, Q1, SPLIT, Y0, Y1
from .elementary import cos_sin, like, log, polynomial

#: A batch is one record whose fields hold this many values each, in single or double precision.
#: With a fixed length and fixed offsets the compiler knows that the fields do not overlap, and
#: makes pure vector code.
LANES = 32
FIELDS = ("x", "j0", "y0", "j1", "y1")


@inlined
def hankel(batch: Any, pole: bool) -> None:
    """Fill the batch's j0, y0, j1 and y1 from its x. Without its `pole`, y1 is Y₁ + 2/(πx)."""
    one = like(batch.x[0], 1)
    split, two_over_pi = like(one, SPLIT), like(one, 2 / np.pi)
    residue = like(one, pole) * two_over_pi
    small = 0
    for i in range(LANES):
        small += batch.x[i] < split
    if small < LANES:
        for i in range(LANES):
            x = max(batch.x[i], split)
            inverse = one / x
            u = like(x, 2 * SPLIT**2) * inverse * inverse - one
            p0, q0 = polynomial(P0, u), polynomial(Q0, u) * inverse
            p1, q1 = polynomial(P1, u), polynomial(Q1, u) * inverse
            cosine, sine = cos_sin(x)
            root = np.sqrt(inverse)
            real, imag = root * (cosine + sine), root * (sine - cosine)
            batch.j0[i], batch.y0[i] = p0 * real - q0 * imag, p0 * imag + q0 * real
            batch.j1[i], batch.y1[i] = p1 * imag + q1 * real, q1 * imag - p1 * real
            batch.y1[i] += (two_over_pi - residue) * inverse
    if small:
        for i in range(LANES):
            x = min(batch.x[i], split)
            u = like(x, 2 / SPLIT**2) * x * x - one
            logarithm = two_over_pi * log(x)
            j0, j1 = polynomial(J0, u), x * polynomial(J1, u)
            y0 = polynomial(Y0, u) + logarithm * j0
            y1 = x * polynomial(Y1, u) + logarithm * j1 - residue / x
            if x < split:
                batch.j0[i], batch.y0[i], batch.j1[i], batch.y1[i] = j0, y0, j1, y1
