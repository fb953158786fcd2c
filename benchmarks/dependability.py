"""Default settings on random shapes: python benchmarks/dependability.py [--first SEED] [--count N]

The method's constants were chosen on seeds below 1,000, so the default seeds are fresh.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from random_obstacles import FAMILIES, measurements, random_obstacle
from reporting import header, machine, row, targets

import scatter_explorer as se
from scatter_explorer._support.threads import usable_cores
from scatter_explorer.data.simulation import with_noise

PLAIN = "The paper's plain algorithm"
HELPED = "Plain, with our start and `perimeter` bandlimit"


def outcomes(seed: int) -> dict[str, tuple[float, bool]]:
    """The shape error and the verdict of each method."""
    curve = random_obstacle(seed)[1]
    # The paper's start and bandlimit assume a radius near 2 about the origin: grant it that.
    usual = se.Curve((curve.points - curve.centroid) * 4 * np.pi / curve.perimeter)
    data = measurements(curve, seed)
    runs = {
        "Default": (curve, se.reconstruct(data)),
        HELPED: (curve, se.reconstruct(data, method="plain", start="data", bandlimit="perimeter")),
        PLAIN: (usual, se.reconstruct(measurements(usual, seed), method="plain")),
    }
    return {
        name: (se.shape_error(true, result.curve), result.verdict.fits)
        for name, (true, result) in runs.items()
    }


def tally(label: str, runs: list[tuple[float, bool]]) -> tuple[float, float]:
    errors, fits = map(np.array, zip(*runs, strict=True))
    good, misled = np.mean(errors <= 0.03), np.mean((errors > 0.1) & fits)
    figures = (
        f"{good:.1%} {np.median(errors):.4f} {errors.max():.3f} {fits.mean():.1%} {misled:.1%}"
    )
    row([label, *figures.split()])
    return good, misled


def aircraft() -> tuple[str, str, bool]:
    shape = se.shapes.aircraft()
    clean = se.simulate(shape, wavenumbers=np.arange(1, 61) / 2, receivers=128, noise=0)
    curves = (se.reconstruct(with_noise(clean, 0.05, seed)).curve for seed in range(10, 20))
    errors = [se.shape_error(shape, curve) for curve in curves]
    good = sum(error <= 0.02 for error in errors)
    return (
        "Aircraft, 4 directions: ≤ 0.02 for 9 of 10 seeds",
        f"{good} of 10; {min(errors):.4f} to {max(errors):.4f}",
        good >= 9,
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=10_000)
    parser.add_argument("--count", type=int, default=200)
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.count)
    machine()
    with ProcessPoolExecutor(usable_cores()) as pool:
        results = dict(zip(seeds, pool.map(outcomes, seeds), strict=True))
    header("Method", "Error ≤ 0.03", "Median", "Worst", "“Fits”", "“Fits”, but error > 0.1")
    good, misled = tally("Default", [each["Default"] for each in results.values()])
    for place, family in enumerate(FAMILIES):
        if runs := [each["Default"] for seed, each in results.items() if seed % 4 == place]:
            tally(f"… {family}", runs)
    for name in (HELPED, PLAIN):
        tally(name, [each[name] for each in results.values()])
    return targets(
        ("97% reach shape error ≤ 0.03", f"{good:.1%}", good >= 0.97),
        ("At most 1% above 0.1 with “fits”", f"{misled:.1%}", misled <= 0.01),
        aircraft(),
    )


if __name__ == "__main__":
    sys.exit(main())
