"""The Gauss–Newton iteration on one subproblem: trial scenes, and the rules for stopping."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from .._support.arrays import Array
from ..forward.resolution import counts_wanted
from ..geometry.curve import Curve, evenly_spaced, has_simple_polygon
from ..geometry.filter import band_limit
from ..scene.scene import Body, Scene
from .iterate import Iterate
from .records import Stop

# A step gives up once its trials are this much shorter than the first, or this many.
_SHORTEST, _MOST_TRIALS = 1 / 100, 24
# An update is negligible if it turns the phase of a reflected wave by less: radians, in the mean.
_NEGLIGIBLE = 1e-8
# A trial this many times longer than its origin is far outside the linearization's reach.
_RUNAWAY = 2.0
# For so rough a solver, the points that the filter needs are close enough to interpolate between.
_ROUGH = 1.5e-3


@dataclass(frozen=True, eq=False)
class Rejection:
    """A trial scene of no use; `reason` completes "Rejected because …"."""

    scene: Scene
    reason: str


@dataclass(frozen=True, eq=False)
class Move:
    """One step from an iterate to the next, or the reason for staying. It becomes a `Step`."""

    before: Iterate
    after: Iterate
    #: The damping factor, and the change of the parameters after damping; None if none was made.
    damping: float = 0.0
    change: Array | None = None
    rejected: tuple[Rejection, ...] = ()
    #: By how much it lowered χ² and the prior's term together.
    gain: float = 0.0
    stage: str = ""
    remark: str = ""
    #: Steps taken on this subproblem; 0 if nothing was linearized.
    iteration: int = 0
    stopped: Stop | None = None
    #: Other scenes that were found to explain the data.
    rivals: tuple[Scene, ...] = ()


#: Yields moves, and returns the last iterate.
Moves = Generator[Move, None, Iterate]


def gauss_newton(
    iterate: Iterate,
    step: Callable[[Iterate], Move],
    stage: str,
    *,
    discrepancy: float = 1.0,
    stall: float = 0.02,
    least_gain: float = np.inf,
    most: int | None = None,
) -> Moves:
    """Take steps until there is a reason to stop.

    Morozov's discrepancy principle stops at a residual of `discrepancy` times the noise. A whole
    step that lowers the residual by less than the fraction `stall` ends the iteration too, unless
    it has `least_gain`. So do `most` steps, or the user's limit.
    """
    if stopped := _converged(iterate, discrepancy):
        yield Move(iterate, iterate, stage=stage, stopped=stopped)
        return iterate
    most = min(iterate.problem.max_steps, most or iterate.problem.max_steps)
    for iteration in range(1, most + 1):
        move = step(iterate)
        stopped = _converged(move.after, discrepancy) or _stuck(move, stall, least_gain)
        if iteration == most:
            stopped = stopped or Stop.STEP_LIMIT
        yield replace(move, stage=stage, iteration=iteration, stopped=stopped)
        iterate = move.after
        if stopped:
            break
    return iterate


def last_move(moves: Iterator[Move]) -> Move:
    """Make the moves unseen."""
    return deque(moves, maxlen=1)[0]


def damping_factors(iterate: Iterate) -> Iterator[float]:
    """ρλˡ for l = 0, 1, …, as long as a step is worth trying."""
    damping, k = iterate.problem.damping, iterate.subproblem.wavenumber
    trials = takewhile(lambda each: damping.shrink**each >= _SHORTEST, range(_MOST_TRIALS))
    return (damping.factor(k, each) for each in trials)


def trial(iterate: Iterate, change: Array) -> Iterate | Rejection:
    """Move the curves along their normals, resample them by arclength, filter them, and solve."""
    subproblem, problem, origin = iterate.subproblem, iterate.problem, iterate.scene
    moved = iterate.parameters.moved(change)
    finer = 1 if subproblem.accuracy >= _ROUGH else 4
    fine = [each.resampled(finer * len(each)) for each in moved.curves]
    for before, after in zip(origin.curves, fine, strict=True):
        if not has_simple_polygon(after):
            return Rejection(moved, "it crosses itself")
        if after.perimeter > _RUNAWAY * before.perimeter:
            return Rejection(moved, "it runs away")
    curves = [
        band_limit(evenly_spaced(curve, samples), passband, problem.roll_off)
        for curve, samples, passband in zip(
            fine, subproblem.samples, subproblem.passbands, strict=True
        )
    ]
    if not problem.data.fixes_position:
        shift = _centroid(origin.curves) - _centroid(curves)
        curves = [Curve(each.points + shift) for each in curves]
    scene = Scene(map(Body, curves, moved.materials))
    if reason := problem.objection(scene):
        return Rejection(scene, reason)
    k, accuracy = subproblem.wavenumber, subproblem.accuracy
    wanted = np.array(counts_wanted(scene, k, accuracy))
    if (excess := wanted > subproblem.most_points(scene)).any() and (
        wanted > counts_wanted(origin, k, accuracy)
    )[excess].any():
        return Rejection(scene, "it nearly touches itself")
    return Iterate(subproblem, scene)


def _centroid(curves: "list[Curve] | tuple[Curve, ...]") -> complex:
    areas = [each.area for each in curves]
    return complex(np.average([each.centroid for each in curves], weights=areas))


def _converged(iterate: Iterate, discrepancy: float) -> Stop | None:
    if iterate.residual <= discrepancy * iterate.subproblem.noise:
        return Stop.NOISE
    tolerance = max(iterate.problem.tolerance, discrepancy * iterate.subproblem.floor)
    return Stop.TOLERANCE if iterate.residual <= tolerance else None


def _stuck(move: Move, stall: float, least_gain: float) -> Stop | None:
    if move.change is None:
        return Stop.REJECTED
    distance = np.linalg.norm(move.change[move.before.parameters.of_shape])
    if 2 * move.before.subproblem.wavenumber * distance < _NEGLIGIBLE * move.damping:
        return Stop.SMALL_UPDATE
    stalled = move.after.residual > (1 - stall * move.damping) * move.before.residual
    return Stop.STALLED if stalled and move.gain < least_gain * move.damping else None
