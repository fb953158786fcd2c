"""The paper's Table 1, and its targets: python benchmarks/table1.py

The boundary data on the star are those of (i/4) H₀(k|x|), a source inside it. The combined field
equation is solved, and the field at (10, 8) is compared with the source's own. A time covers
assembly, factorization, the solve and the evaluation. Each case runs in a fresh process, whose peak
memory is reported. The paper does not say whether its errors are absolute or relative; both of ours
are held to its figure.
"""

import argparse
import math
import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from reporting import header, machine, row, seconds, targets
from scipy.special import hankel1

import scatter_explorer as se
from scatter_explorer.forward.solution import Discretization, Solution

#: For each k, the paper's seconds and error with the dense solver, and then with HODLR.
PAPER = {
    1: ((0.17, 7.711837e-13), (0.72, 7.715468e-13)),
    2: ((0.57, 1.764748e-12), (1.64, 1.766015e-12)),
    4: ((2.08, 3.097516e-12), (3.80, 3.094913e-12)),
    8: ((7.19, 1.988648e-12), (7.91, 2.120391e-12)),
    16: ((33.48, 2.298391e-11), (17.20, 2.303258e-11)),
    32: ((314.83, 1.957544e-11), (37.91, 1.939017e-11)),
    64: (None, (95.44, 3.924397e-11)),
    128: (None, (278.49, 9.649962e-11)),
}
POINTS_PER_K = 360
TARGET = 10 + 8j
#: The growth of the time is measured at the wavenumber for which the smaller size is the paper's.
GROWTH_SIZES = (4608, 9216, 18432, 46080)
GROWTH_K = GROWTH_SIZES[0] / POINTS_PER_K


class Outcome(NamedTuple):
    seconds: float
    absolute: float
    relative: float
    gigabytes: float


def field(k: float, points: int, solver: str) -> complex:
    solution = Solution(
        se.Scene([se.shapes.star()]), k, Discretization(solver=solver, points=points)
    )
    data = 0.25j * hankel1(0, k * abs(solution.walls[0].curve.points))
    return solution.radiate(data[:, None], se.Positions([TARGET]))[0, 0]


def measure(k: float, points: int, solver: str) -> Outcome:
    field(1, 360, solver)  # Loads the compiled code.
    found = []
    time = seconds(lambda: found.append(field(k, points, solver)), budget=0, repeats=1)
    exact = 0.25j * hankel1(0, k * abs(TARGET))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    return Outcome(time, abs(found[0] - exact), abs(found[0] / exact - 1), gigabytes)


def apart(k: float, points: int, solver: str, repeats: int = 3) -> Outcome:
    """The quickest of several processes. Within one, only small cases would reuse their memory."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        return min(pool.submit(measure, k, points, solver).result() for _ in range(repeats))


def table(largest: int) -> list[tuple[str, str, bool]]:
    header(
        "k", "N", "Solver", "Seconds", "Paper's seconds", "Absolute error", "Relative error",
        "Paper's error", "Peak GB",
    )  # fmt: skip
    ours, share = {}, 0.0
    for k in (k for k in PAPER if k <= largest):
        for solver, paper in zip(("dense", "hodlr"), PAPER[k], strict=True):
            if paper:
                ours[k, solver] = got = apart(k, POINTS_PER_K * k, solver, 3 if k <= 8 else 1)
                share = max(share, max(got.absolute, got.relative) / paper[1])
                errors = (f"{each:.1e}" for each in (got.absolute, got.relative, paper[1]))
                times = f"{got.seconds:.3g}", f"{paper[0]:.2f}"
                row([k, f"{POINTS_PER_K * k:,}", solver, *times, *errors, f"{got.gigabytes:.2f}"])
    results = [("No error above the paper's", f"at most {share:.2g} of it", share <= 1)]
    for k, claim, least in ((8, "ahead", 1), (32, "15 times faster", 15)):
        if k <= largest:
            ratio = ours[k, "dense"].seconds / ours[k, "hodlr"].seconds
            target = f"HODLR {claim} at N = {POINTS_PER_K * k:,}"
            results.append((target, f"{ratio:.1f} times", ratio >= least))
    if last := ours.get((max(PAPER), "hodlr")):
        results.append(("The last row under 4 GB", f"{last.gigabytes:.2f} GB", last.gigabytes < 4))
    return results


def growth() -> tuple[str, str, bool]:
    header(f"N at k = {GROWTH_K:g}", "Seconds", "Nanoseconds / (N log₂² N)")
    times = [apart(GROWTH_K, size, "hodlr").seconds for size in GROWTH_SIZES]
    bounds = [size * math.log2(size) ** 2 for size in GROWTH_SIZES]
    for size, time, bound in zip(GROWTH_SIZES, times, bounds, strict=True):
        row([f"{size:,}", f"{time:.3g}", f"{1e9 * time / bound:.0f}"])
    grown, allowed = times[-1] / times[0], bounds[-1] / bounds[0]
    return (
        f"Time grows at most as N log² N, {allowed:.1f} times",
        f"{grown:.1f} times",
        grown <= allowed,
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", type=int, default=max(PAPER), help="the last row's k")
    largest = parser.parse_args().largest
    machine()
    results = table(largest)
    return targets(*results, *([growth()] if largest >= max(PAPER) else []))


if __name__ == "__main__":
    sys.exit(main())
