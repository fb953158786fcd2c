"""Continuation in frequency with safeguarded steps, and the joint fit at its end."""

from dataclasses import replace

from ..geometry.filter import band_limit
from ..scene.scene import Body, Scene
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


def fit_to_noise(iterate: Iterate, stage: str) -> Moves:
    """The discrepancy factor allows for the error of the noise level's own estimate."""
    return gauss_newton(iterate, LevenbergMarquardt(), stage, discrepancy=1.02)


def continuation(schedule: Schedule, iterate: Iterate, stage: str) -> Moves:
    for indices in schedule:
        if stage == "climbing" and can_skip(iterate, indices[0]):
            continue
        chosen = MISFIT if iterate.misfits_plainly else CONTINUATION
        iterate = iterate_on(iterate.problem, indices, iterate.scene, regularization=chosen)
        iterate = yield from fit_to_noise(iterate, stage)
    return iterate


def restart(schedule: Schedule, iterate: Iterate, stage: str) -> Moves:
    """Continuation from the iterate's scene, less the wiggles that a misfit leaves on it."""
    problem, scene = iterate.problem, iterate.scene
    modes = problem.size(scene, schedule[0][-1]) * 0.7 + 2
    while modes < max(iterate.subproblem.bandlimits):
        smooth = Scene(Body(band_limit(each.curve, modes, modes), each.material) for each in scene)
        if problem.objection(smooth) is None:
            iterate = iterate_on(problem, schedule[0], smooth)
            break
        modes *= 1.5
    return continuation(schedule, iterate, stage)


def joint_fit(iterate: Iterate) -> Moves:
    """Fit frequencies from the whole range together, which averages their noise."""
    problem = iterate.problem
    if not iterate.misfits_plainly:
        iterate = judged(problem, iterate.scene, regularization=JOINT_FIT)
    stall = 0.01
    if iterate.misfits_plainly:
        iterate, stall = judged(problem, iterate.scene, regularization=MISFIT), 0.03
    return gauss_newton(iterate, LevenbergMarquardt(), "polishing", discrepancy=0, stall=stall)


def refine(iterate: Iterate) -> Moves:
    """For data cleaner than the floor: lower the floor and add modes while that pays."""
    problem, chosen = iterate.problem, JOINT_FIT
    indices = spread(problem, problem.last, 4, 0.55)
    while (
        iterate.subproblem.floor > 1.5 * iterate.subproblem.noise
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
