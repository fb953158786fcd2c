"""Sine, cosine and logarithm without branches or library calls, so that loops vectorize."""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import float64
from numba.core import cgutils
from numba.extending import intrinsic

from ..compiled import inlined

_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(8, -1, -1))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(8, -1, -1))
_ARTANH = tuple(2 / (2 * n + 1) for n in range(9, -1, -1))
# π/2 in three parts, the first two so short that their multiples are exact (Cody and Waite).
_HALF_PI = (1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LOG_TWO = math.log(2)


def _horner(typing_context: Any, coefficients: Any, x: Any) -> tuple[Any, Any]:
    """Horner's rule, highest power first, as straight code: a loop would block the vectorizer."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total, *rest = cgutils.unpack_tuple(builder, arguments[0])
        for coefficient in rest:
            product = builder.fmul(total, arguments[1], flags=["contract"])
            total = builder.fadd(product, coefficient, flags=["contract"])
        return total

    return float64(coefficients, float64), emit


polynomial = cast(Callable[[tuple[float, ...], float], float], intrinsic(_horner))


@inlined
def cos_sin(x: float) -> tuple[float, float]:
    """cos x and sin x, to rounding for |x| up to 1e6 and to the spacing of x beyond."""
    quarters = np.floor(x * (2 / np.pi) + 0.5)
    r = x - quarters * _HALF_PI[0] - quarters * _HALF_PI[1] - quarters * _HALF_PI[2]
    cosine, sine = polynomial(_COSINE, r * r), r * polynomial(_SINE, r * r)
    quadrant = quarters - 4 * np.floor(quarters / 4)
    odd, sign = (quadrant == 1) | (quadrant == 3), 1.0 if quadrant < 2 else -1.0
    return sign * (-sine if odd else cosine), sign * (cosine if odd else sine)


@inlined
def log(x: float) -> float:
    """The logarithm of a positive normal number, from x = 2^e m with √½ ≤ m < √2."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    return np.int32(exponent) * _LOG_TWO + s * polynomial(_ARTANH, s * s)
