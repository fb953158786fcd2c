"""Ways of trying again when the outline does not fit. Each starts from a fit and ends on one."""

from collections.abc import Iterator

import numpy as np

from ..scene.scene import as_scene
from .cavities import deepened
from .continuation import continuation, restart
from .gauss_newton import Move, Moves, gauss_newton
from .iterate import Iterate
from .levenberg_marquardt import LevenbergMarquardt
from .problem import Problem
from .records import Stop
from .schedule import CORNERS, Schedule, judged, spread


def add_detail(best: Iterate) -> Moves:
    """Widen the band if little is left to explain, as happens where the outline has corners."""
    if best.residual > 3 * max(best.subproblem.noise, best.subproblem.floor):
        return best
    iterate = judged(best.problem, best.scene, regularization=CORNERS)
    return (yield from gauss_newton(iterate, LevenbergMarquardt(), "adding detail", discrepancy=0))


def deepen_hollow(best: Iterate) -> Moves:
    """Jump to the deepened outline that fits best, if there is a hollow to deepen."""
    problem = best.problem
    guesses = (
        judged(problem, as_scene(curve, best.scene[0].material))
        for curve in deepened(best.scene.curve, best.subproblem.wavenumber)
        if len(best.scene) == 1 and problem.objection(as_scene(curve)) is None
    )
    guess = min(guesses, key=lambda each: each.score, default=None)
    if guess is None:
        return best
    yield Move(guess, guess, stage="deepening a hollow", stopped=Stop.STALLED)
    return (yield from continuation(_in_threes(problem, 0.35), guess, "deepening a hollow"))


def go_back(best: Iterate, lowest: float) -> Moves:
    """Climb again from a lower frequency, which now sees a far better first curve."""
    schedule: Schedule = [(index,) for index in _ladder(best.problem, lowest)]
    return restart(schedule, best, "going back")


def fit_together(best: Iterate, lowest: float, stage: str = "fitting several together") -> Moves:
    """A curve half a wavelength off can fit one frequency, but not three."""
    return restart(_in_threes(best.problem, lowest), best, stage)


def walk(best: Iterate, seed: int) -> Moves:
    """A random walk that drifts upward, after Askham, Borges, Hoskins and Rachh."""
    random, rungs = np.random.default_rng(seed), _ladder(best.problem, 0.1)

    def path() -> Iterator[int]:
        rung = int(random.integers(1 + len(rungs) // 3))
        yield rung
        while rung < len(rungs) - 1:
            rung = abs(rung + (1 if random.random() < 0.75 else -1))
            yield rung

    return restart([(rungs[rung],) for rung in path()], best, "walking at random")


def _in_threes(problem: Problem, lowest: float) -> Schedule:
    return [spread(problem, top, 3, 0.6) for top in _ladder(problem, lowest)]


def _ladder(problem: Problem, lowest: float) -> list[int]:
    """Frequencies from a fraction of the highest up, leaving out those needlessly close."""
    wavenumbers = problem.data.wavenumbers / problem.data[-1].wavenumber
    rungs = [int(np.argmin(abs(wavenumbers - lowest)))]
    for index in range(rungs[0] + 1, problem.last + 1):
        gap = wavenumbers[index] - wavenumbers[rungs[-1]]
        if gap >= min(0.049, 0.15 * wavenumbers[index]) or index == problem.last:
            rungs.append(index)
    return rungs
