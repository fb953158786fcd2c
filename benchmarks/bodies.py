"""Time and memory from 1 to 12 bodies: python benchmarks/bodies.py [--most N]

The bodies are pebbles of radius 0.6 on a grid of step 2.2, all sound-soft or every other one of
glass. The data are 8 wavenumbers up to 4, with 8 directions and 64 receivers. Memory is the peak of
what Python and NumPy allocate, in a run of its own. It takes half a minute.
"""

import argparse
import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np
from reporting import header, machine, row, seconds, targets

import scatter_explorer as se
from scatter_explorer._support.threads import blas_threads
from scatter_explorer.geometry import fourier
from scatter_explorer.inverse.levenberg_marquardt import LevenbergMarquardt
from scatter_explorer.inverse.options import Options
from scatter_explorer.inverse.posing import problem_of
from scatter_explorer.inverse.problem import Problem
from scatter_explorer.inverse.schedule import JOINT_FIT, judged

Outcome = TypeVar("Outcome")
PLAN = {"wavenumbers": np.arange(1, 9) / 2, "directions": 8, "receivers": 64}


def pebbles(count: int, glass: bool) -> se.Scene:
    t, columns = fourier.grid(64), int(np.ceil(np.sqrt(count)))
    centres = np.array([2.2 * complex(*divmod(i, columns)) for i in range(count)])
    return se.Scene(
        se.Body(
            se.Curve(centre + 0.6 * (1 + 0.12 * np.cos(3 * t)) * np.exp(1j * (t + i))),
            se.Penetrable(1.5) if glass and i % 2 == 0 else "soft",
        )
        for i, centre in enumerate(centres - centres.mean())
    )


def cost(work: Callable[[], Outcome]) -> tuple[Outcome, float, list[str]]:
    """What the work returns, its seconds, and the cells for those and for its memory."""
    time = seconds(work, budget=0.2, repeats=1)
    tracemalloc.start()
    outcome = work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return outcome, time, [f"{time:.3f}", f"{peak / 1e6:.0f}"]


def joint_step(problem: Problem, scene: se.Scene) -> None:
    LevenbergMarquardt()(judged(problem, scene, regularization=JOINT_FIT))


def parts(counts: list[int]) -> tuple[str, str, bool]:
    header("Bodies", "Materials", "Simulation, s", "MB", "A step on all frequencies, s", "MB")
    growth = 0.0
    for glass in (False, True):
        times = []
        for count in counts:
            scene = pebbles(count, glass)
            data, _, first = cost(partial(se.simulate, scene, **PLAN))
            with blas_threads():
                _, time, second = cost(partial(joint_step, problem_of(data, Options()), scene))
            times.append(time)
            row([count, "mixed" if glass else "soft", *first, *second])
        growth = max(growth, times[-1] / times[0] / counts[-1] ** 2)
    target = "A step's time grows at most as the square of the bodies"
    return target, f"{growth:.2f} of that", growth <= 1


def inversions(counts: list[int]) -> tuple[str, str, bool]:
    header("Mixed bodies", "Inversion from discs, s", "MB", "Steps", "Shape error")
    errors = []
    for count in counts:
        scene = pebbles(count, True)
        discs = [se.shapes.disc(radius=0.5, centre=each.curve.centroid) for each in scene]
        start = se.Scene(map(se.Body, discs, scene.materials))
        result, _, cells = cost(partial(se.reconstruct, se.simulate(scene, **PLAN), start=start))
        errors.append(se.shape_error(scene, result.scene))
        row([count, *cells, len(result.steps), f"{errors[-1]:.4f}"])
    return "Shape errors ≤ 0.03", f"{max(errors):.4f} at worst", max(errors) <= 0.03


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most", type=int, default=12)
    counts = [each for each in (1, 2, 4, 8, 12) if each <= parser.parse_args().most]
    machine()
    se.reconstruct(se.simulate(pebbles(1, False), **PLAN))  # Loads the compiled code.
    return targets(parts(counts), inversions(counts))


if __name__ == "__main__":
    sys.exit(main())
