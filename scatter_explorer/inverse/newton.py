"""Damped Newton steps on one task. A method supplies the updates and judges the trials."""

from collections import deque
from collections.abc import Callable, Generator
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from .._support.arrays import Array
from ..forward.resolution import points_wanted
from ..geometry import fourier
from ..geometry.curve import Curve
from ..geometry.distances import moved_onto
from ..geometry.filter import band_limit
from .fit import Fit, Task
from .records import Stop, Trial

# A step gives up once its trials are this much shorter than the first, or this many.
_SHORTEST, _MOST_TRIALS = 1 / 100, 24
# A whole update that lowers the residual by less than this fraction has stalled.
_STALL = 0.02
# An update is negligible if it turns the phase of a reflected wave by less, in radians.
_NEGLIGIBLE = 1e-8
# A trial this many times longer than its origin is far outside the linearization's reach.
_RUNAWAY = 2.0


class Proposal(Protocol):
    """A method's view of one step from a fit."""

    def update(self, rejections: int) -> Array:
        """The undamped change of the unknowns, after so many rejected trials."""

    def objection(self, trial: Fit) -> str | None:
        """Why the trial is no improvement, if it is not."""


Method = Callable[[Fit], Proposal]


@dataclass(frozen=True, kw_only=True, eq=False)
class Move:
    """One step from a fit to the next, or the reason for staying. It becomes a `Step`."""

    stage: str
    before: Fit
    after: Fit
    iteration: int = 0
    damping: float = 0.0
    update: Array | None = None
    rejected: tuple[Trial, ...] = ()
    singular_values: Array = field(default_factory=lambda: np.empty(0))
    stopped: Stop | None = None


#: Yields moves, and returns the last fit.
Moves = Generator[Move, None, Fit]


def newton(
    fit: Fit, method: Method, stage: str, *, enough: float = 1.0, stall: float = _STALL
) -> Moves:
    """Step until there is a reason to stop; `enough` is the residual sought, in noise levels."""
    options = fit.task.problem.options

    def reached(fit: Fit) -> Stop | None:
        if fit.residual <= enough * fit.task.noise:
            return Stop.NOISE
        tolerance = max(options.tolerance, enough * fit.task.floor)
        return Stop.TOLERANCE if fit.residual <= tolerance else None

    if stopped := reached(fit):
        yield Move(stage=stage, before=fit, after=fit, stopped=stopped)
        return fit
    for iteration in range(1, options.max_steps + 1):
        move = _step(fit, method(fit), stage)
        stopped = reached(move.after) or _stuck(move, stall)
        if iteration == options.max_steps:
            stopped = stopped or Stop.STEP_LIMIT
        yield replace(move, iteration=iteration, stopped=stopped)
        fit = move.after
        if stopped:
            break
    return fit


def last_fit(moves: Moves) -> Fit:
    """Make the moves unseen."""
    return deque(moves, maxlen=1)[0].after


def _stuck(move: Move, stall: float) -> Stop | None:
    if move.update is None:
        return Stop.REJECTED
    if 2 * move.before.task.wavenumber * abs(move.update).max() < _NEGLIGIBLE * move.damping:
        return Stop.SMALL_UPDATE
    if move.after.residual > (1 - stall * move.damping) * move.before.residual:
        return Stop.STALLED
    return None


def _step(fit: Fit, proposal: Proposal, stage: str) -> Move:
    task, curve = fit.task, fit.curve
    damping, modes = task.problem.options.damping, 2 * task.bandlimit + 1
    stay = Move(stage=stage, before=fit, after=fit, singular_values=fit.singular_values)
    rejected: list[Trial] = []
    while len(rejected) < _MOST_TRIALS and damping.shrink ** len(rejected) >= _SHORTEST:
        factor = damping.factor(task.wavenumber, len(rejected))
        change = factor * proposal.update(len(rejected))
        update = fourier.from_real_basis(change[:modes], len(curve)) * curve.normal
        trial, reason = _filtered(task, curve, Curve(curve.points + update))
        if reason is None:
            after = Fit(task, trial, fit.boundary.moved(change[modes:]))
            reason = proposal.objection(after)
        if reason is None:
            return replace(
                stay, after=after, damping=factor, update=update, rejected=tuple(rejected)
            )
        rejected.append(Trial(trial, reason))
    return replace(stay, rejected=tuple(rejected))


def _filtered(task: Task, origin: Curve, moved: Curve) -> tuple[Curve, str | None]:
    """The moved curve after the filter, by arclength, and why it is of no use if it is not."""
    problem = task.problem
    if not moved.is_simple():
        return moved, "it crosses itself"
    if moved.perimeter > _RUNAWAY * origin.perimeter:
        return moved, "it runs away"
    curve = band_limit(moved.by_arclength(task.samples), task.passband, problem.options.roll_off)
    if not problem.data.fixes_position:
        curve = moved_onto(curve, origin)
    if reason := problem.objection(curve):
        return curve, reason
    now, before = (points_wanted(each, task.wavenumber, task.accuracy) for each in (curve, origin))
    pinching = now > max(task.most_points(curve), before)
    return curve, "it nearly touches itself" if pinching else None
