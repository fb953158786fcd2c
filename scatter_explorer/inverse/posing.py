"""From the data and the options to a problem, and to its first iterate."""

import numpy as np

from .._support.errors import InputError
from ..data.measurements import Measurements
from ..geometry import shapes
from ..geometry.curve import Curve
from ..scene.scene import Body, Scene, as_scene
from . import paper
from .initial.backpropagation import focus
from .initial.discs import best_start
from .iterate import Iterate
from .noise import Noise, estimate_noise
from .options import Options
from .problem import Problem
from .records import Step
from .rules import bandlimit_rule
from .schedule import iterate_on


def problem_of(data: Measurements, options: Options, trusted: int | None = None) -> Problem:
    """The noise is estimated on the first `trusted` frequencies, by default on all."""
    centre = focus(data)
    if options.noise is None:
        noise = estimate_noise(data, centre, trusted)
    else:
        noise = Noise(levels=np.full(len(data), options.noise))
    return Problem(
        data=data,
        noise=noise,
        centre=centre,
        bandlimit=bandlimit_rule(options.bandlimit),
        roll_off=options.roll_off,
        solver=options.solver,
        points=options.points,
        damping=options.damping,
        max_steps=options.max_steps,
        tolerance=options.tolerance,
    )


def first_iterate(problem: Problem, options: Options) -> Iterate:
    start, index = options.start, 0
    if isinstance(start, Step):
        k = problem.data.wavenumbers
        done = k <= start.wavenumber if start.stopped else k < start.wavenumber
        index = min(int(done.sum()), problem.last)
    scene = _first_scene(problem, options)
    if reason := problem.objection(scene):
        raise InputError(f"The starting curve cannot be used: {reason}.")
    if options.method == "plain":
        return paper.at_frequency(problem, index, scene)
    return iterate_on(problem, (index,), scene)


def _first_scene(problem: Problem, options: Options) -> Scene:
    start, material = options.start, options.material
    if isinstance(start, Step | Scene):
        scene = start if isinstance(start, Scene) else start.scene
        # What was recovered so far is kept, if it is still to be recovered.
        return Scene(
            body
            if options.boundary == "auto"
            or (
                body.material.name == material.name
                and body.material.unknown_scales()
                and material.unknown_scales()
            )
            else Body(body.curve, material)
            for body in scene
        )
    if isinstance(start, Curve):
        return as_scene(start, material)
    if start == "disc" or (start == "auto" and options.method == "plain"):
        return as_scene(shapes.disc(), material)
    best = best_start(problem.data[0], problem.centre, material, problem.misfit)
    return as_scene(best.curve, best.boundary)
