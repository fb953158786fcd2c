"""Writes scatter_explorer/forward/coefficients.py: python tools/fit_hankel.py > that file."""

from collections.abc import Callable

import mpmath as mp

mp.mp.dps = 60
SPLIT = 8


def small(order: int, second_kind: bool) -> Callable[[mp.mpf], mp.mpf]:
    def function(u: mp.mpf) -> mp.mpf:
        x = SPLIT * mp.sqrt((u + 1) / 2)
        value = mp.besselj(order, x)
        if second_kind:
            value = mp.bessely(order, x) - 2 / mp.pi * (mp.log(x) * value - order / x)
        return value / x**order

    return function


def large(order: int, imaginary: bool) -> Callable[[mp.mpf], mp.mpf]:
    def function(u: mp.mpf) -> mp.mpf:
        x = SPLIT / mp.sqrt((u + 1) / 2)
        value = mp.hankel1(order, x) * mp.sqrt(2 * x) / mp.expj(x - mp.pi * (2 * order + 1) / 4) / 2
        return value.imag * x if imaginary else value.real

    return function


# Each function, with its number of terms in double and in single precision.
FITS = {
    "J0": (small(0, False), 16, 11),
    "Y0": (small(0, True), 16, 11),
    "J1": (small(1, False), 16, 10),
    "Y1": (small(1, True), 16, 10),
    "P0": (large(0, False), 12, 3),
    "Q0": (large(0, True), 12, 3),
    "P1": (large(1, False), 12, 3),
    "Q1": (large(1, True), 12, 3),
}

if __name__ == "__main__":
    print('"""Polynomials for hankel.py, in two precisions. Written by tools/fit_hankel.py."""')
    print(f"\nSPLIT = {SPLIT}.0")
    for name, (function, *lengths) in FITS.items():
        print(f"{name} = (")
        for terms in lengths:
            print("    (")
            for coefficient in mp.chebyfit(function, [-1, 1], terms, asc=False):
                print(f"        {float(coefficient)!r},")
            print("    ),")
        print(")")
