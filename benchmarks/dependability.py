"""Default settings on random shapes, scenes, drawings and slender bodies.

    python benchmarks/dependability.py [FAMILY …] [--first SEED] [--count N]

The method's constants were chosen on seeds below 1,000, so the default seeds are fresh.
"""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from random_obstacles import FAMILIES, measurements, random_obstacle
from random_scenes import random_case
from reporting import header, machine, row, targets

import scatter_explorer as se
from scatter_explorer._support.threads import usable_cores
from scatter_explorer.data.simulation import with_noise
from scatter_explorer.studies.measures import counterparts

PLAIN = "The paper's plain algorithm"
HELPED = "Plain, with our start and `perimeter` bandlimit"
#: The share that must have the right count and materials, and a shape error of 0.05 at most.
AIMS = {"scene": 0.9, "letter": 0.9, "stroke": 0.9, "slender": 0.95}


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


def single_shapes(pool: ProcessPoolExecutor, seeds: range) -> list[tuple[str, str, bool]]:
    results = dict(zip(seeds, pool.map(outcomes, seeds), strict=True))
    header("Method", "Error ≤ 0.03", "Median", "Worst", "“Fits”", "“Fits”, but error > 0.1")
    good, misled = tally("Default", [each["Default"] for each in results.values()])
    for place, family in enumerate(FAMILIES):
        if runs := [each["Default"] for seed, each in results.items() if seed % 4 == place]:
            tally(f"… {family}", runs)
    for name in (HELPED, PLAIN):
        tally(name, [each[name] for each in results.values()])
    return [
        ("97% reach shape error ≤ 0.03", f"{good:.1%}", good >= 0.97),
        ("At most 1% above 0.1 with “fits”", f"{misled:.1%}", misled <= 0.01),
        aircraft(),
    ]


def searched(kind: str, seed: int) -> tuple[float, bool, bool, float]:
    """The shape error, whether the count and materials are right, the verdict, and the time."""
    truth, data = random_case(kind, seed)
    start = time.process_time()
    result = se.reconstruct(data)
    seconds = time.process_time() - start
    pairs = zip(truth, counterparts(truth, result.scene), strict=True)
    alike = all(found and found.material.name == true.material.name for true, found in pairs)
    alike = alike and len(truth) == len(result.scene)
    return se.shape_error(truth, result.scene), alike, result.verdict.fits, seconds


def family(pool: ProcessPoolExecutor, kind: str, seeds: range) -> list[tuple[str, str, bool]]:
    runs = pool.map(searched, [kind] * len(seeds), seeds)
    errors, alike, fits, seconds = map(np.array, zip(*runs, strict=True))
    right, misled = (errors <= 0.05) & alike, int(np.sum(fits & (errors > 0.1)))
    times = f"{np.median(seconds):.1f} {seconds.max():.0f}".split()
    row([kind, len(seeds), f"{right.mean():.0%}", f"{np.median(errors):.4f}", misled, *times])
    wrong = f"; wrong seeds {np.array(seeds)[~right].tolist()}" * (not right.all())
    return [
        (
            f"{kind}: {AIMS[kind]:.0%} right",
            f"{right.mean():.0%}{wrong}",
            right.mean() >= AIMS[kind],
        ),
        (f"{kind}: no “fits” above 0.1", str(misled), not misled),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", help=f"single, {', '.join(AIMS)}; by default all")
    parser.add_argument("--first", type=int, default=10_000)
    parser.add_argument("--count", type=int, help="200 single shapes, and 60 of each other family")
    arguments = parser.parse_args()
    chosen, first, found = arguments.families or ["single", *AIMS], arguments.first, []
    machine()
    with ProcessPoolExecutor(usable_cores()) as pool:
        if "single" in chosen:
            found += single_shapes(pool, range(first, first + (arguments.count or 200)))
        header("Family", "Cases", "Right", "Median error", "“Fits” above 0.1", "Median s", "Most")
        for kind in filter(chosen.__contains__, AIMS):
            found += family(pool, kind, range(first, first + (arguments.count or 60)))
    return targets(*found)


if __name__ == "__main__":
    sys.exit(main())
