"""Unseen fits to the low frequencies, by which a suspicion is tested before it is voiced."""

from dataclasses import replace

import numpy as np

from ..data.measurements import Measurements
from ..scene.material import Material
from ..scene.scene import Scene, as_scene
from .continuation import continuation
from .discrepancy import explains
from .gauss_newton import last_iterate
from .initial.discs import best_start
from .iterate import Iterate
from .problem import Effort, Problem
from .rules import Damping
from .schedule import iterate_on, spread
from .search import safeguarded_run

#: Up to this many wavelengths round, one body has no local minima to speak of.
LOW_SIZE = 3.5
# A search needs about this many to tell the bodies and their materials.
_MIDDLE_SIZE = 6.0


def quick_fit(problem: Problem, material: Material) -> Iterate:
    """One body of this material. It costs about a third of an ordinary run."""
    low, scene = _low_part(problem, material, LOW_SIZE, 4)
    schedule = [tuple(range(count + 1)) for count in range(len(low.data))]
    return last_iterate(continuation(schedule, iterate_on(low, (0,), scene), "comparing"))


def searched_fit(problem: Problem, stated: Material | None, first: Material) -> Iterate:
    """Whatever bodies the search finds."""
    low, scene = _low_part(problem, first, _MIDDLE_SIZE, 5)
    return last_iterate(safeguarded_run(iterate_on(low, (0,), scene), stated))


def succeeds(fit: Iterate) -> bool:
    """Whether a trial explains its data, as far as a curve of few modes can be asked to."""
    return explains(fit, max(fit.subproblem.floor, 1.3 * fit.subproblem.noise))


def confirms(fit: Iterate, own: Iterate) -> bool:
    """Whether a trial is so much better than the run's own that it cannot be chance."""
    return not succeeds(own) and (succeeds(fit) or fit.score < min(0.5 * own.score, 0.25))


def _low_part(
    problem: Problem, material: Material, size: float, count: int
) -> tuple[Problem, Scene]:
    """A few frequencies, up to a size, with none of the user's settings; and a start for them."""
    data = problem.data
    start = best_start(data[0], problem.centre, material, problem.misfit)
    top = max(int(np.sum(data.wavenumbers * start.radius <= size)), min(count - 1, len(data))) - 1
    indices = spread(problem, top, count, 0.25)
    low = replace(
        problem,
        data=Measurements(data[index] for index in indices),
        noise=problem.noise.at(indices),
        effort=Effort(),
        bandlimit=None,
        points=None,
        damping=Damping(),
        max_steps=8,
        tolerance=max(problem.tolerance, 0.01),
    )
    return low, as_scene(start.curve, start.boundary)
