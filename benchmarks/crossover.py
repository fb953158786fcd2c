"""Where HODLR overtakes dense LU: python benchmarks/crossover.py

Each cell is the dense solver's time over HODLR's, for assembling, factorizing and solving for 32
sources on the aircraft. A star marks the cells in which "auto" takes HODLR.
"""

import sys
from functools import partial

import numpy as np
from reporting import header, machine, row, seconds, targets

import scatter_explorer as se
from scatter_explorer._support.threads import blas_threads
from scatter_explorer.forward.resolution import points_per_wavelength
from scatter_explorer.forward.solution import Discretization, Solution
from scatter_explorer.linalg.solvers import hodlr_is_quicker

SIZES = (480, 640, 800, 1024, 1280, 1600, 2048)
#: Tolerances, and for each the points per wavelength, from about the fewest that it allows.
CASES = {1e-3: (4, 8, 32), 1e-6: (5.5, 10, 32), 1e-12: (8, 16, 160)}
SHAPE = se.shapes.aircraft()


def solve(wavenumber: float, how: Discretization) -> None:
    with blas_threads():
        Solution(se.Scene([SHAPE]), wavenumber, how).densities(se.Directions(np.arange(32)))


def main() -> int:
    machine()
    header("Tolerance", "Points per wavelength", *(f"N = {size:,}" for size in SIZES))
    worst = 1.0
    for tolerance, densities in CASES.items():
        for per_wavelength in densities:
            cells = []
            for size in SIZES:
                k = 2 * np.pi * size / per_wavelength / SHAPE.perimeter
                how = partial(Discretization, tolerance=tolerance, points=size)
                dense, hodlr = (
                    seconds(partial(solve, k, how(solver=solver)), budget=0.1, repeats=2)
                    for solver in ("dense", "hodlr")
                )
                chosen = hodlr_is_quicker(
                    size, size / per_wavelength * points_per_wavelength(tolerance)
                )
                worst = max(worst, (hodlr if chosen else dense) / min(dense, hodlr))
                cells.append(f"{dense / hodlr:.2f}" + "\\*" * chosen)
            row([f"{tolerance:g}", per_wavelength, *cells])
    target = '"auto" within 1.5 times the quicker solver'
    return targets((target, f"{worst:.2f} times at worst", worst < 1.5))


if __name__ == "__main__":
    sys.exit(main())
