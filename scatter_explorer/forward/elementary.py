"""Elementary functions without branches or library calls, so that loops vectorize.

Each works in the precision of its argument.
"""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from .._support.compiled import inlined, intrinsic

#: Coefficients, highest power first: those for double precision, and the fewer for single.
Polynomial = tuple[tuple[float, ...], tuple[float, ...]]


def _taylor(coefficient: Callable[[int], float], double: int, single: int) -> Polynomial:
    terms = tuple(coefficient(n) for n in reversed(range(double)))
    return terms, terms[-single:]


_SINE = _taylor(lambda n: (-1) ** n / math.factorial(2 * n + 1), 9, 5)
_COSINE = _taylor(lambda n: (-1) ** n / math.factorial(2 * n), 9, 5)
_ARTANH = _taylor(lambda n: 2 / (2 * n + 1), 10, 4)
_EXPONENTIAL = _taylor(lambda n: 1 / math.factorial(n), 14, 8)
# π/2 in three parts, the first two so short that their multiples are exact (Cody and Waite).
_HALF_PI = (1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LOG_TWO = math.log(2)


def _convert(typing_context: Any, model: Any, number: Any) -> tuple[Any, Any]:
    """The number in the model's precision. A bare constant would make single precision double."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[1], number, model)

    return model(model, number), emit


def _horner(typing_context: Any, tables: Any, x: Any) -> tuple[Any, Any]:
    """Horner's rule as straight code: a loop would block the vectorizer."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        which = int(x.bitwidth == 32)
        table = [builder.extract_value(arguments[0], [which, i]) for i in range(len(tables[which]))]
        total, *rest = (context.cast(builder, each, tables[which].dtype, x) for each in table)
        for coefficient in rest:
            product = builder.fmul(total, arguments[1], flags=["contract"])
            total = builder.fadd(product, coefficient, flags=["contract"])
        return total

    return x(tables, x), emit


like = cast(Callable[[float, Any], float], intrinsic(_convert))
polynomial = cast(Callable[[Polynomial, float], float], intrinsic(_horner))


@inlined
def times(z: complex, factor: float) -> complex:
    """Two multiplications, where Numba would promote the factor and make four."""
    return complex(z.real * factor, z.imag * factor)


@inlined
def cos_sin(x: float) -> tuple[float, float]:
    """cos x and sin x, to the spacing of x; in double precision to rounding for |x| up to 1e6."""
    quarters = np.floor(x * like(x, 2 / np.pi) + like(x, 0.5))
    r = x - quarters * like(x, _HALF_PI[0])
    r = r - quarters * like(x, _HALF_PI[1]) - quarters * like(x, _HALF_PI[2])
    cosine, sine = polynomial(_COSINE, r * r), r * polynomial(_SINE, r * r)
    quadrant = quarters - like(x, 4) * np.floor(quarters * like(x, 0.25))
    odd = (quadrant == like(x, 1)) | (quadrant == like(x, 3))
    sign = like(x, 1) if quadrant < like(x, 2) else like(x, -1)
    return sign * (-sine if odd else cosine), sign * (cosine if odd else sine)


@inlined
def log(x: float) -> float:
    """The logarithm of a positive normal number, from x = 2^e m with √½ ≤ m < √2."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = like(x, np.int64(bits - (exponent << 52)).view(np.float64))
    s = (mantissa - like(x, 1)) / (mantissa + like(x, 1))
    return like(x, np.int32(exponent)) * like(x, _LOG_TWO) + s * polynomial(_ARTANH, s * s)


@inlined
def decay(x: float) -> float:
    """exp(−x) for x ≥ 0, to the spacing of x, and no less than exp(−700). In double precision."""
    x = min(x, 700.0)
    halvings = np.floor(x / _LOG_TWO + 0.5)
    power = np.int64((1023 - np.int64(halvings)) << 52).view(np.float64)
    return power * polynomial(_EXPONENTIAL, halvings * _LOG_TWO - x)
