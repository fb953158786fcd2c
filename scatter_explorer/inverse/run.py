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
from ..scene.impedance import Impedance
from ..scene.material import Material
from ..scene.materials import as_material
from .continuation import safeguarded_run
from .fit import Problem
from .focusing import focus
from .newton import Move
from .noise import Noise, estimate_noise
from .options import Keywords, Options
from .plain import plain_fit, plain_run
from .records import Result, Step
from .start import best_start
from .tasks import safeguarded_fit
from .uncertainty import uncertainty
from .verdict import verdict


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
                band = uncertainty(move.after)
                step = replace(step, verdict=verdict(move.after, band), uncertainty=band)
        yield step
        if last:
            return
        index += 1


def _moves(data: Measurements, options: Options) -> Iterator[Move]:
    start, plain, place = options.start, options.method == "plain", 0
    boundary, centre = as_material(options.boundary), focus(data)
    if options.noise is None:
        noise = estimate_noise(data, centre)
    else:
        noise = Noise(levels=np.full(len(data), options.noise))
    problem = Problem(data, noise, options, centre)

    if isinstance(start, Step):
        curve, boundary = start.curve, _carried(boundary, start.boundary)
        k = data.wavenumbers
        done = k <= start.wavenumber if start.stopped else k < start.wavenumber
        place = min(int(done.sum()), problem.last)
    elif isinstance(start, Curve):
        curve = start
    elif start == "disc" or (start == "auto" and plain):
        curve = shapes.disc()
    else:
        best = best_start(data[0], centre, boundary)
        curve, boundary = best.curve, best.boundary
    if reason := problem.objection(curve):
        raise InputError(f"The starting curve cannot be used: {reason}.")

    fit = (
        plain_fit(problem, place, curve, boundary)
        if plain
        else safeguarded_fit(problem, (place,), curve, boundary)
    )
    if not isinstance(start, Step):
        yield Move(stage="starting", before=fit, after=fit)
    yield from plain_run(fit) if plain else safeguarded_run(fit)


def _carried(asked: Material, reached: Material) -> Material:
    """A resumed run keeps the impedance recovered so far, if it is still to be recovered."""
    unknown = all(isinstance(each, Impedance) and each.unknown for each in (asked, reached))
    return reached if unknown else asked


def _record(move: Move, index: int) -> Step:
    before, after, task = move.before, move.after, move.after.task
    return Step(
        index=index,
        curve=after.curve,
        boundary=after.boundary,
        stage=move.stage,
        wavenumbers=tuple(each.wavenumber for each in task.frequencies),
        frequency=task.places[-1],
        iteration=move.iteration,
        bandlimit=task.bandlimit,
        damping=move.damping,
        residual=after.residual,
        residual_before=before.residual,
        noise=task.noise,
        predicted=after.fields[-1],
        origin=before.curve,
        update=np.zeros(len(before.curve), complex) if move.update is None else move.update,
        rejected=move.rejected,
        singular_values=move.singular_values,
        stopped=move.stopped,
    )
