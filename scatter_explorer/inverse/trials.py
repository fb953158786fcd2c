"""Unseen fits to the low frequencies, by which a suspicion is tested before it is voiced."""

from dataclasses import replace

import numpy as np

from ..scene.material import Material
from ..scene.scene import as_scene
from .continuation import continuation
from .discrepancy import COARSE, explains
from .gauss_newton import last_move
from .initial.discs import best_start
from .iterate import Iterate
from .problem import Effort, Problem
from .rules import Damping
from .schedule import iterate_on, ladder
from .search import glance
from .search.cloud.segmentation import patches

#: Up to this many wavelengths round, one body has no local minima to speak of.
LOW_SIZE = 3.5
# Whatever the noise, a trial that leaves more has explained nothing.
_HOPELESS = 0.5


def quick_fit(problem: Problem, material: Material) -> Iterate:
    """One body of this material. It costs about a third of an ordinary run."""
    fit = _start(problem, material)
    indices: tuple[int, ...] = ()
    for top in [0, *ladder(problem, 0, 1.5)]:
        enough = problem.size(fit.scene, top) > LOW_SIZE or not succeeds(fit)
        if enough and len(indices) >= (2 if fit.residual > _HOPELESS else 4):
            break
        indices = (*indices[-3:], top)
        fit = last_move(continuation([indices], fit, "comparing")).after
    return fit


def unexplained(problem: Problem, material: Material, *, clouds: bool = True) -> float:
    """The share of the low frequencies that neither one body explains, nor any cloud."""
    fit = quick_fit(problem, material)
    cloud = glance(fit.problem) if clouds and not succeeds(fit) else None
    return min(fit.residual, cloud.residual if cloud else np.inf)


def materials_seen(problem: Problem) -> set[str]:
    """Their names, in a cloud that explains the low frequencies; none if there is no such cloud."""
    if (cloud := glance(problem)) and is_explained(cloud.residual, problem):
        return {material.name for _, material in patches(cloud)}
    return set()


def is_explained(left: float, problem: Problem) -> bool:
    """Whether no more is `unexplained` than rightly read data leave."""
    return bool(left <= min(np.hypot(COARSE, problem.noise.levels[0]), _HOPELESS))


def succeeds(fit: Iterate) -> bool:
    """Whether a trial explains its data, as far as a curve of few modes can be asked to."""
    near = explains(fit, max(fit.subproblem.floor, 1.3 * fit.subproblem.noise))
    return near and is_explained(fit.residual, fit.problem)


def _start(problem: Problem, material: Material) -> Iterate:
    """From the data, with none of the user's settings and at no cost to the run's effort."""
    start = best_start(problem.data[0], problem.centre, material, problem.misfit)
    own = replace(
        problem,
        effort=Effort(),
        bandlimit=None,
        points=None,
        damping=Damping(),
        max_steps=8,
        tolerance=max(problem.tolerance, 0.01),
    )
    return iterate_on(own, (0,), as_scene(start.curve, start.boundary))
