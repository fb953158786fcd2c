"""Whether "where to measure next" beats a random choice, on random obstacles.

    python benchmarks/next_measurement.py [--count 100] [--first 0]

Each obstacle is recovered from one to three waves in random directions, with 10% noise and up to
eight wavelengths round. Then one measurement is added and the inversion starts afresh: the
suggested one, and one drawn at random from the same candidates. Each is judged by its true shape
error. The second row offers directions only, so that both add the same number of values.
"""

import argparse
import sys
from functools import partial

import numpy as np
from random_obstacles import random_obstacle
from reporting import header, row, targets
from scipy import stats

import scatter_explorer as se
from scatter_explorer.inverse.assessment.next_measurement import ranked_measurements

CHOICES = ("Directions and frequencies", "Directions only")


def trial(seed: int) -> list[list[float]] | None:
    """For each of CHOICES: the error before, after the suggestion, and after a random choice."""
    curve, random = random_obstacle(seed)[1], np.random.default_rng([seed, 1])
    instrument = partial(se.simulate, curve, noise=0.1, seed=seed)
    data = instrument(
        wavenumbers=np.arange(1, 11) * 0.8 * 2 * np.pi / curve.perimeter,
        directions=random.uniform(0, 2 * np.pi, random.integers(1, 4)),
    )
    result = se.reconstruct(data, boundary="soft")
    if result.verdict.outcome == "failed":
        return None
    ranked, errors = ranked_measurements(result, data), {}

    def after(offer):
        if offer not in errors:
            found = se.reconstruct(offer.measure(instrument), boundary="soft")
            errors[offer] = se.shape_error(curve, found.scene)
        return errors[offer]

    shuffled = [ranked[each] for each in random.permutation(len(ranked))]
    waves = [[each for each in order if each.direction is not None] for order in (ranked, shuffled)]
    before = se.shape_error(curve, result.scene)
    return [[before, after(best[0]), after(lot[0])] for best, lot in ((ranked, shuffled), waves)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--first", type=int, default=0)
    arguments = parser.parse_args()
    trials = map(trial, range(arguments.first, arguments.first + arguments.count))
    errors = np.array([each for each in trials if each])
    print(f"{len(errors)} of {arguments.count} first runs did not fail, and get a suggestion.")
    header("Candidates", "Median error before", "Suggested", "Random", "Wins", "Ratio of errors")
    checks = []
    for name, table in zip(CHOICES, errors.transpose(1, 2, 0), strict=True):
        gains = np.log(table[1] / table[2])
        low, high = np.exp(stats.ttest_1samp(gains, 0).confidence_interval())
        ratio = f"{np.exp(gains.mean()):.2f} ({low:.2f} to {high:.2f})"
        medians = (f"{each:.4f}" for each in np.median(table, axis=1))
        row([name, *medians, f"{(gains < 0).sum()} to {(gains > 0).sum()}", ratio])
        checks.append((f"{name}: the ratio's 95% interval lies below 1", ratio, high < 1))
    return targets(*checks)


if __name__ == "__main__":
    sys.exit(main())
