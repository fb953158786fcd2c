"""The step generator."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Unpack

import numpy as np

from .._support.errors import InputError
from .._support.threads import blas_threads
from ..data.measurements import Measurements
from ..scene.scene import Scene
from . import paper
from .assessment.uncertainty import uncertainty
from .assessment.verdict import verdict
from .calibration.examination import Examination
from .calibration.supervision import calibrated_run
from .gauss_newton import Move
from .iterate import Iterate
from .options import Keywords, Options
from .posing import first_iterate
from .records import Result, Step, Stop, Trial
from .schedule import judged


def steps(data: Measurements, **options: Unpack[Keywords]) -> Iterator[Step]:
    """Yield the starting curve, and then every Newton step. Nothing is computed until asked for.

    The last step carries the verdict and the uncertainty. The options, all by keyword:

    boundary
        "auto" finds each body's material. Otherwise that of all: "soft", "hard", "impedance" or
        "penetrable", whose λ or index is recovered too, or an `Impedance` or a `Penetrable`.
    method
        "safeguarded", which also searches and calibrates, or "plain" for the paper's algorithm.
    start
        "data" for a disc placed and sized from the data, "disc" for the unit disc, a `Curve`, a
        `Scene`, or a `Step` of an earlier run to go on from. "auto" is "disc" for the plain method.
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


def _records(data: Measurements, options: Options) -> Iterator[Step]:
    with blas_threads():
        examination = Examination(data, options)
    moves = _moves(examination, options)
    index = options.start.index + 1 if isinstance(options.start, Step) else 0
    ahead: Move | None = None
    rivals: list[Scene] = []
    while True:
        # The limit on threads must not outlast a step: the caller's code runs between them.
        with blas_threads():
            move, ahead = ahead or next(moves), None
            step = step_of(move, index)
            rivals += move.rivals
            if last := _may_end(move) and (ahead := next(moves, None)) is None:
                step = _assessed(step, move.after, examination, options, rivals)
        yield step
        if last:
            return
        index += 1


def _moves(examination: Examination, options: Options) -> Iterator[Move]:
    """The last of them `_may_end` the run, however the method left off."""
    first = first_iterate(examination.problem, options)
    move = Move(first, first, stage="starting")
    if not isinstance(options.start, Step):
        yield move
    if options.method == "plain":
        moves = paper.recursive_linearization(first)
    else:
        moves = calibrated_run(first, examination, options)
    for move in moves:
        yield move
    if not _may_end(move):
        last = judged(move.after.problem, move.after.scene)
        yield Move(last, last, stage="stopping", remark=move.remark, stopped=Stop.STALLED)


def _may_end(move: Move) -> bool:
    """Only after such a move is the next computed ahead, to see whether there is one."""
    return bool(move.stopped) and move.after.subproblem.indices[-1] == move.after.problem.last


def _by_area(scene: Scene) -> list[int]:
    return sorted(range(len(scene)), key=lambda number: -scene[number].curve.area)


def step_of(move: Move, index: int) -> Step:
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


def _assessed(
    step: Step, last: Iterate, examination: Examination, options: Options, rivals: list[Scene]
) -> Step:
    found, order = uncertainty(last), _by_area(last.scene)
    return replace(
        step,
        verdict=verdict(last, found, examination, options, rivals),
        uncertainty=found.bands[order[0]],
        other_uncertainties=tuple(found.bands[each] for each in order[1:]),
        covariances=tuple(found.covariances[each] for each in order),
    )
