"""The step generator."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Unpack

import numpy as np

from .._support.errors import InputError
from .._support.threads import blas_threads
from ..data.measurements import Measurements
from ..geometry import shapes
from ..geometry.curve import Curve
from ..scene.scene import Body, Scene, as_scene
from . import paper
from .assessment.noise import Noise, estimate_noise
from .assessment.uncertainty import uncertainty
from .assessment.verdict import verdict
from .gauss_newton import Move
from .initial.backpropagation import focus
from .initial.discs import best_start
from .iterate import Iterate
from .options import Keywords, Options
from .problem import Problem
from .records import Result, Step, Trial
from .rules import bandlimit_rule
from .schedule import iterate_on
from .search import safeguarded_run


def steps(data: Measurements, **options: Unpack[Keywords]) -> Iterator[Step]:
    """Yield the starting curve, and then every Newton step. Nothing is computed until asked for.

    The last step carries the verdict and the uncertainty. The options, all by keyword:

    boundary
        "soft", "hard", "impedance" (λ is recovered too), or an `Impedance`.
    method
        "safeguarded", or "plain" for the paper's algorithm.
    start
        "data" for a disc placed and sized from the data, "disc" for the unit disc, a `Curve`, or
        a `Step` of an earlier run to go on from. "auto" is "disc" for the plain method.
    bandlimit
        The highest mode of an update: "k" or "2k+1" as in the paper, "perimeter", a number, or a
        function of the wavenumber and the curve. "auto" leaves it to the method.
    damping
        A `Damping`.
    noise
        ‖noise‖/‖data‖. By default it is estimated from the data.
    roll_off
        The number of modes over which the curve's filter fades out.
    max_steps, tolerance
        A frequency ends after so many steps, or at this relative residual.
    solver, points
        "auto", "dense" or "hodlr"; and the quadrature points, as a number or a function like the
        bandlimit's. By default they follow the accuracy that the noise calls for.
    """
    if not isinstance(data, Measurements):
        raise InputError(f"The data must be Measurements, not {type(data).__name__}.")
    return _records(data, Options.of(options))


def reconstruct(data: Measurements, **options: Unpack[Keywords]) -> Result:
    """Run `steps`, with the same options, to its end."""
    return Result.of(list(steps(data, **options)))


def problem_of(data: Measurements, options: Options) -> Problem:
    centre = focus(data)
    if options.noise is None:
        noise = estimate_noise(data, centre)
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


def _records(data: Measurements, options: Options) -> Iterator[Step]:
    moves = _moves(data, options)
    index = options.start.index + 1 if isinstance(options.start, Step) else 0
    ahead: Move | None = None
    while True:
        # The limit on threads must not outlast a step: the caller's code runs between them.
        with blas_threads():
            move, ahead = ahead or next(moves), None
            step = _record(move, index)
            may_end = move.stopped and step.frequency == len(data) - 1
            if last := may_end and (ahead := next(moves, None)) is None:
                step = _assessed(step, move.after, options)
        yield step
        if last:
            return
        index += 1


def _moves(data: Measurements, options: Options) -> Iterator[Move]:
    problem, start, index = problem_of(data, options), options.start, 0
    if isinstance(start, Step):
        k = data.wavenumbers
        done = k <= start.wavenumber if start.stopped else k < start.wavenumber
        index = min(int(done.sum()), problem.last)
    scene = _first_scene(problem, options)
    if reason := problem.objection(scene):
        raise InputError(f"The starting curve cannot be used: {reason}.")

    if options.method == "plain":
        first = paper.at_frequency(problem, index, scene)
        rest = paper.recursive_linearization(first)
    else:
        first = iterate_on(problem, (index,), scene)
        rest = safeguarded_run(first, None if options.boundary == "auto" else options.material)
    if not isinstance(start, Step):
        yield Move(first, first, stage="starting")
    yield from rest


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
    best = best_start(problem.data[0], problem.centre, material)
    return as_scene(best.curve, best.boundary)


def _by_area(scene: Scene) -> list[int]:
    return sorted(range(len(scene)), key=lambda number: -scene[number].curve.area)


def _record(move: Move, index: int) -> Step:
    before, after, subproblem = move.before, move.after, move.after.subproblem
    largest, *others = _by_area(after.scene)
    origin = before.scene[largest].curve
    pushes = 0 if move.change is None else before.parameters.displacements(move.change)[largest]
    return Step(
        index=index,
        curve=after.scene[largest].curve,
        boundary=after.scene[largest].material,
        others=tuple(after.scene[each] for each in others),
        stage=move.stage,
        remark=move.remark,
        wavenumbers=tuple(each.wavenumber for each in subproblem.frequencies),
        frequency=subproblem.indices[-1],
        iteration=move.iteration,
        bandlimit=subproblem.bandlimits[largest],
        damping=move.damping,
        residual=after.residual,
        residual_before=before.residual,
        noise=subproblem.noise,
        predicted=after.comparisons[-1].predicted,
        origin=origin,
        update=pushes * origin.normal,
        rejected=tuple(Trial(each.scene[largest].curve, each.reason) for each in move.rejected),
        singular_values=before.singular_values if move.iteration else np.empty(0),
        stopped=move.stopped,
    )


def _assessed(step: Step, last: Iterate, options: Options) -> Step:
    found, order = uncertainty(last), _by_area(last.scene)
    return replace(
        step,
        verdict=verdict(last, found, options),
        uncertainty=found.bands[order[0]],
        other_uncertainties=tuple(found.bands[each] for each in order[1:]),
        covariances=tuple(found.covariances[each] for each in order),
    )
