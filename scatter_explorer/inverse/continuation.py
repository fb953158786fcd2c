"""Continuation in frequency with safeguarded steps, and the joint fit at its end."""

from dataclasses import replace

import numpy as np

from .discrepancy import hides_walls
from .gauss_newton import Moves, gauss_newton
from .iterate import Iterate
from .levenberg_marquardt import LevenbergMarquardt
from .schedule import (
    CONTINUATION,
    JOINT_FIT,
    MISFIT,
    Schedule,
    can_skip,
    iterate_on,
    judged,
    spread,
)

# The discrepancy factor allows for the error of the noise level's own estimate.
_DISCREPANCY = 1.02
# Up to so many wavelengths round its hull, a misfit is the model's, and no local minimum.
_SMALL = 7
# The weights α were chosen on data with less noise than this, and at least so many sources.
_USUAL_NOISE, _USUAL_SOURCES = 0.06, 4
# A step is worth its cost if it lowers χ² and the prior's term by so much for each frequency.
_GAIN = 0.7


def fit_to_noise(iterate: Iterate, stage: str) -> Moves:
    return gauss_newton(iterate, LevenbergMarquardt(), stage, discrepancy=_DISCREPANCY)


def continuation(schedule: Schedule, iterate: Iterate, stage: str) -> Moves:
    for indices in schedule:
        chosen = MISFIT if iterate.misfits_plainly else CONTINUATION
        chosen = replace(chosen, bending=chosen.bending * _strength(iterate))
        iterate = iterate_on(iterate.problem, indices, iterate.scene, regularization=chosen)
        iterate = yield from fit_to_noise(iterate, stage)
    return iterate


def _strength(iterate: Iterate) -> float:
    """The share of the climb's α that the data can bear.

    Under all of it, noisy data could dig no hollow, and step after step would wear a shadow away.
    """
    subproblem = iterate.subproblem
    error = max(subproblem.noise, subproblem.apparatus, _USUAL_NOISE)
    sources = min(len(subproblem.frequencies[-1].sources), _USUAL_SOURCES)
    return (_USUAL_NOISE / error * sources / _USUAL_SOURCES) ** 2


def climb(iterate: Iterate, *, resumed: bool = False) -> Moves:
    """Recursive linearization from the iterate's frequency, or the next if it is `resumed`.

    A first climb breaks off at two plain misfits in a row that cannot be blamed on the shape.
    """
    problem, start = iterate.problem, iterate.subproblem.indices[-1]
    doubtful = False
    for index in range(start + resumed, len(problem.data)):
        if index == start:
            iterate = yield from fit_to_noise(iterate, "climbing")
        elif can_skip(iterate, index):
            continue
        else:
            iterate = yield from continuation([(index,)], iterate, "climbing")
        if not iterate.misfits_plainly or resumed:
            doubtful = False
        elif doubtful:
            break
        else:
            hull = iterate.scene.curve.polygon.convex_hull.length
            doubtful = index == start or hull * iterate.subproblem.wavenumber < 2 * np.pi * _SMALL
    return iterate


def explore(
    iterate: Iterate,
    stage: str = "searching",
    *,
    steps: int = 10,
    discrepancy: float = _DISCREPANCY,
) -> Moves:
    """A few bold steps from a rough guess."""
    method = LevenbergMarquardt(bold=True)
    return gauss_newton(iterate, method, stage, discrepancy=discrepancy, most=steps)


def relax(iterate: Iterate, stage: str, *, steps: int = 12, bold: bool = True) -> Moves:
    """Steps go on at the noise level too, while the prior leads along curves that all fit."""
    method, least = LevenbergMarquardt(bold=bold), _GAIN * len(iterate.subproblem.indices)
    return gauss_newton(iterate, method, stage, discrepancy=0, least_gain=least, most=steps)


def joint_fit(iterate: Iterate) -> Moves:
    """Fit frequencies from the whole range together, which averages their noise."""
    problem = iterate.problem
    if not iterate.misfits_plainly:
        iterate = judged(problem, iterate.scene, regularization=JOINT_FIT)
    bold, stall = False, 0.01
    if iterate.misfits_plainly:
        iterate, bold, stall = judged(problem, iterate.scene, regularization=MISFIT), True, 0.03
    method = LevenbergMarquardt(bold=bold)
    return gauss_newton(iterate, method, "polishing", discrepancy=0, stall=stall)


def refine(iterate: Iterate) -> Moves:
    """For data cleaner than the floor: lower the floor and add modes while that pays."""
    problem, chosen = iterate.problem, JOINT_FIT
    # A cavity that is tuned to a few frequencies goes out of tune at the others.
    hidden = hides_walls(iterate.scene)
    indices = iterate.subproblem.indices if hidden else spread(problem, problem.last, 4, 0.55)
    while (
        iterate.subproblem.floor > 1.5 * max(iterate.subproblem.noise, iterate.subproblem.apparatus)
        and iterate.residual > problem.tolerance
    ):
        before = iterate.residual
        chosen = replace(chosen, per_wavelength=chosen.per_wavelength + 0.7)
        floor = max(iterate.subproblem.noise, min(iterate.subproblem.floor, before) / 10)
        iterate = iterate_on(problem, indices, iterate.scene, regularization=chosen, floor=floor)
        iterate = yield from gauss_newton(
            iterate, LevenbergMarquardt(), "polishing", discrepancy=0, stall=0.1
        )
        if iterate.residual > before / 2:
            break
    return iterate
