"""The paper's examples at full size, by its plain algorithm and by the safeguarded one.

python benchmarks/presets.py [NAME ...] [--seeds N] [--paper-points]

Both methods get the same data. The plain one has the preset's settings, and the safeguarded one
has no options at all. Times are the inversion's alone, in processor seconds.
"""

import argparse
import math
import time
from statistics import median

from reporting import header, machine, row

import scatter_explorer as se
from scatter_explorer.experiments.presets import PRESETS
from scatter_explorer.forward.resolution import FEWEST_POINTS
from scatter_explorer.warmup import warm_up

COLUMNS = ("fits", "steps", "seconds")


def paper_points(experiment):
    """N₁ = ⌈10k|Γ|⌉ for the star and ⌈20k|Γ|⌉ for the others, but enough for Alpert's rule."""
    density = 10 if experiment.shape == "star" else 20
    return lambda k, curve: max(math.ceil(density * k * curve.perimeter), FEWEST_POINTS)


def measure(data, truth, options):
    began = time.process_time()
    result = se.reconstruct(data, **options)
    seconds = time.process_time() - began
    steps = sum(step.iteration > 0 for step in result.steps)
    return se.shape_error(truth, result.curve), result.verdict.fits, steps, seconds


def cells(runs):
    errors, fits, steps, seconds = zip(*runs, strict=True)
    error, fitted = f"{median(errors):.2g}", "yes" if fits[0] else "no"
    if len(runs) > 1:
        error += f" ({min(errors):.2g}–{max(errors):.2g})"
        fitted = f"{sum(fits)} of {len(runs)}"
    return error, fitted, f"{median(steps):.0f}", f"{median(seconds):.1f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(PRESETS))
    parser.add_argument(
        "--seeds", type=int, default=1, metavar="N", help="give medians over N draws of the noise"
    )
    parser.add_argument(
        "--paper-points",
        action="store_true",
        help="give the plain algorithm the paper's N₁ quadrature points (slow)",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(PRESETS):
        parser.error(f"no preset {min(unknown)}; choose from {', '.join(PRESETS)}")
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")

    warm_up()
    machine()
    header("Preset", "Plain: shape error", *COLUMNS, "Safeguarded: shape error", *COLUMNS)
    for name in arguments.names or PRESETS:
        experiment, plain, safeguarded = se.preset(name), [], []
        options = experiment.options()
        if arguments.paper_points:
            options["points"] = paper_points(experiment)
        for seed in range(arguments.seeds):
            data = experiment.changed(seed=seed).simulate()
            plain.append(measure(data, experiment.curve, options))
            safeguarded.append(measure(data, experiment.curve, {}))
        row([f"`{name}`", *cells(plain), *cells(safeguarded)])


if __name__ == "__main__":
    main()
