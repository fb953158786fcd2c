"""The band's coverage on random obstacles, and their scatter beside the Cramér–Rao bound.

    python benchmarks/precision.py [--count 24] [--seeds 8]

Each obstacle is scaled to a perimeter of 10, which is 9.5 wavelengths at the highest frequency.
The other settings are the defaults. Only runs that fit count towards the coverage.
"""

import argparse
import sys

import numpy as np
from random_obstacles import random_obstacle
from reporting import header, row, targets

import scatter_explorer as se
from scatter_explorer.studies.measures import CLAIMED_COVERAGE

CASES = {
    "4 directions, 5% noise": {},
    "4 directions, 1% noise": {"noise": 0.01},
    "4 directions, 20% noise": {"noise": 0.2},
    "1 direction, 5% noise": {"directions": 1},
}
# What counts as near the claim.
LEAST = 0.88


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=24)
    parser.add_argument("--seeds", type=int, default=8)
    arguments = parser.parse_args()
    curves = (random_obstacle(seed)[1] for seed in range(arguments.count))
    shapes = [se.Curve((each.points - each.centroid) * 10 / each.perimeter) for each in curves]
    header("Data", "Runs that fit", "Coverage", "Scatter over bound, median", "Bias over scatter")
    checks = []
    for name, settings in CASES.items():
        result = se.study(vary={"shape": shapes}, seeds=arguments.seeds, progress=False, **settings)
        fits, found = result.verdict == "fits", se.scatter_and_bound(result)
        coverage = float(result.coverage.where(fits).mean())
        ratios = (
            np.nanmedian(each) for each in (found.scatter / found.bound, found.bias / found.scatter)
        )
        row([name, f"{fits.mean():.0%}", f"{coverage:.1%}", *(f"{each:.2f}" for each in ratios)])
        claim = f"{name}: coverage ≥ {LEAST:.0%} ({CLAIMED_COVERAGE:.0%} claimed)"
        checks.append((claim, f"{coverage:.1%}", coverage >= LEAST))
    return targets(*checks)


if __name__ == "__main__":
    sys.exit(main())
