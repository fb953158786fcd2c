"""H₀(φx) and φ H₁(φx) for batches of positive x, where φ = k/|k| belongs to an absorbing medium.

One medium has one φ, so these are functions of a real variable, with polynomials of their own.
Below x = 4 they are the power series in x² (DLMF 10.8):

    H₀ = a₀ + b₀ log x,   φ H₁ = x (a₁ + b₁ log x) − 2i/(πx).

Above, each is exp(iφx)/√x times a polynomial in 1/x, which interpolates SciPy's values.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from .._support.arrays import Array
from .._support.compiled import inlined
from .elementary import cos_sin, decay, log
from .hankel import LANES

# The series lose a factor I₀(x) to cancellation, and the interpolants need more terms as x falls.
_SPLIT, _TERMS = 4.0, 20
DAMPED_FIELDS = ("u", "p0", "p1", "p2", "p3")


@lru_cache(maxsize=32)
def polynomials(phase: complex) -> Array:
    """For (a₀, a₁), (b₀, b₁) and the interpolants: terms from the highest, by four real parts."""
    from scipy import special  # Slow to import, and only absorption needs it.

    m = np.arange(_TERMS)[::-1]
    j0 = (-(phase**2) / 4) ** m / special.factorial(m) ** 2
    j1 = phase**2 / 2 * j0 / (m + 1)
    psi, constant = special.digamma(m + 1), 1 + 2j / np.pi * np.log(phase / 2)
    a = j0 * (constant - 2j / np.pi * psi), j1 * (constant - 1j / np.pi * (2 * psi + 1 / (m + 1)))
    b = 2j / np.pi * j0, 2j / np.pi * j1
    u = np.cos(np.pi * (m + 0.5) / _TERMS)
    x = 2 * _SPLIT / (1 + u)
    values = [phase**order * special.hankel1e(order, phase * x) * np.sqrt(x) for order in (0, 1)]
    far = np.linalg.solve(np.vander(u), np.transpose(values)).T
    return np.ascontiguousarray(np.transpose([a, b, far], (0, 2, 1))).view(float)


@inlined
def damped_hankel(phase: complex, tables: Array, batch: Any, pole: bool) -> None:
    """Fill the batch's j0, y0, j1 and y1 with the real and imaginary parts, as `hankel` does."""
    small, residue = 0, 2 / np.pi * pole
    for i in range(LANES):
        small += batch.x[i] < _SPLIT
    for which in range(0 if small else 2, 3 if small < LANES else 2):
        for i in range(LANES):
            x = batch.x[i]
            batch.u[i] = 2 * _SPLIT / max(x, _SPLIT) - 1 if which == 2 else min(x, _SPLIT) ** 2
            batch.p0[i] = batch.p1[i] = batch.p2[i] = batch.p3[i] = 0
        for term in range(_TERMS):
            c0, c1 = tables[which, term, 0], tables[which, term, 1]
            c2, c3 = tables[which, term, 2], tables[which, term, 3]
            for i in range(LANES):
                u = batch.u[i]
                batch.p0[i], batch.p1[i] = batch.p0[i] * u + c0, batch.p1[i] * u + c1
                batch.p2[i], batch.p3[i] = batch.p2[i] * u + c2, batch.p3[i] * u + c3
        if which == 0:
            for i in range(LANES):
                x = batch.x[i]
                batch.j0[i], batch.y0[i] = batch.p0[i], batch.p1[i]
                batch.j1[i], batch.y1[i] = x * batch.p2[i], x * batch.p3[i] - residue / x
        elif which == 1:
            for i in range(LANES):
                x = batch.x[i]
                logarithm = log(x)
                batch.j0[i] += logarithm * batch.p0[i]
                batch.y0[i] += logarithm * batch.p1[i]
                batch.j1[i] += x * logarithm * batch.p2[i]
                batch.y1[i] += x * logarithm * batch.p3[i]
        else:
            for i in range(LANES):
                x = batch.x[i]
                cosine, sine = cos_sin(phase.real * x)
                size = decay(phase.imag * x) / np.sqrt(x)
                cosine, sine = size * cosine, size * sine
                if x >= _SPLIT:
                    batch.j0[i] = batch.p0[i] * cosine - batch.p1[i] * sine
                    batch.y0[i] = batch.p0[i] * sine + batch.p1[i] * cosine
                    batch.j1[i] = batch.p2[i] * cosine - batch.p3[i] * sine
                    batch.y1[i] = batch.p2[i] * sine + batch.p3[i] * cosine
                    batch.y1[i] += (2 / np.pi - residue) / x
